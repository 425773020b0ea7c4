// The live view: the profile, the trends from the past into the forecast, and the side panels.

import { AlarmList } from "./alarms.js";
import { get, secondsOf } from "./api.js";
import { button, html, setText } from "./dom.js";
import { Equipment, Trust, withDeviceStates } from "./equipment.js";
import { chance, envelopeCurves, extremeSpots, outcome, panel, peakOf, Rows } from "./parts.js";
import { Recent } from "./recent.js";
import { RouteView } from "./route-view.js";
import { TrendRow } from "./trends.js";
import { amount } from "./units.js";

/** @import { Forecast, State, Station } from "./api.js" */
/** @import { Scene } from "./parts.js" */

const LEAST_STAY = 20_000; // ms on a route that the page chose itself

/** The contingencies, one of which may be shown on the profile in place of the forecast. */
class Contingencies {
  /** The one that is shown, with its detail. @type {Forecast | null} */
  shown = null;
  /** @type {string | null} */
  #chosen = null;
  #loadedAt = -Infinity;
  #rows;

  /**
   * @param {Station} station
   * @param {() => void} redraw
   */
  constructor(station, redraw) {
    this.#rows = new Rows(html("ul", { class: "contingencies" }), (name) => {
      const [verdict, figures] = [html("p"), html("small")];
      const toggle = button("Show", () => {
        this.#chosen = this.#chosen === name ? null : name;
        this.shown = null;
        this.#loadedAt = -Infinity;
        redraw();
      });
      const element = html("li", {}, html("div", {}, html("b", {}, name), verdict, figures), toggle);
      return {
        element,
        update: (/** @type {{forecast: Forecast | undefined, scene: Scene}} */ { forecast, scene }) => {
          element.classList.toggle("abnormal", forecast?.verdict === "at_risk");
          setText(verdict, forecast ? outcome(forecast) : "Unknown");
          setText(figures, forecast ? figuresOf(forecast, scene) : "");
          toggle.setAttribute("aria-pressed", String(this.#chosen === name));
        },
      };
    });
    this.element = panel("If this happened now", [], this.#rows.element);
    this.element.hidden = station.contingencies.length === 0;
  }

  /** @param {Scene} scene */
  draw(scene) {
    const latest = (/** @type {string | null} */ name) => scene.state?.contingencies.find(({ scenario }) => scenario === name);
    this.#rows.show(scene.station.contingencies.map((name) => [name, { forecast: latest(name), scene }]));
    const chosen = latest(this.#chosen);
    if (!chosen?.lowest) this.shown = null;
    else if (chosen.time !== this.shown?.time && performance.now() - this.#loadedAt > 2000) this.#load(this.#chosen ?? "");
  }

  /** @param {string} scenario */
  async #load(scenario) {
    this.#loadedAt = performance.now();
    const forecast = await get("forecast", { scenario }).catch(() => null); // the profile then shows the forecast
    if (scenario === this.#chosen) this.shown = forecast;
  }
}

/**
 * @param {Forecast} forecast
 * @param {Scene} scene
 */
function figuresOf({ lowest, highest, vapour_probability: probability }, { units }) {
  if (!lowest || !highest) return "";
  const likelihood = probability === null ? "" : ` · vapour ${chance(probability)} likely`;
  return `Margin ${amount(lowest.margin, units.pressure)} · peak ${amount(highest.pressure, units.pressure)}${likelihood}`;
}

export class LiveView {
  #profile;
  #trends;
  #recent;
  #contingencies;
  #panels;
  #time = Date.now() / 1000;
  #horizon = 60;
  #turnedAt = -Infinity;
  /** The pipe with the least margin, while the route does not pass it. @type {string | undefined} */
  #elsewhere;
  #goThere = button("", () => this.#profile.picker.showPipe(this.#elsewhere), { hidden: true });

  /**
   * @param {Station} station
   * @param {() => void} redraw
   */
  constructor(station, redraw) {
    this.#profile = new RouteView(station.layout, redraw);
    this.#recent = new Recent(station);
    this.#trends = new TrendRow(station, () => {
      this.#recent.expire();
      redraw();
    });
    this.#contingencies = new Contingencies(station, redraw);
    this.#panels = [new AlarmList(station, true), this.#contingencies, new Equipment(station), new Trust()];
    this.element = html("div", { class: "split" },
      html("div", { class: "plots" }, panel("Profile", [this.#goThere, this.#profile.controls], this.#profile.chart.element), this.#trends.element),
      html("aside", {}, ...this.#panels.map(({ element }) => element)));
  }

  /** @param {Scene} scene */
  follow({ state }) {
    if (state) this.#recent.take(state);
  }

  /** @param {Scene} scene */
  draw(scene) {
    for (const part of this.#panels) part.draw(scene);
    this.#drawProfile(scene);
    this.#drawTrends(scene);
  }

  /** @param {Scene} scene */
  #drawProfile(scene) {
    const { station, state, units } = scene;
    const { places } = station;
    const contingency = this.#contingencies.shown;
    const heads = state?.verdict === "blind" ? null : state?.heads;
    const extremes = contingency ?? (state?.forecast?.lowest ? state.forecast : state?.now);
    const envelope = envelopeCurves(station, contingency?.detail ?? scene.detail, contingency ? `Envelope of ${contingency.scenario}` : "Forecast envelope");
    const picture = this.#profile.picture({
      places, units,
      curves: heads ? [...envelope, { name: "Now", style: "grade", places, heads, judged: true }] : [],
      spots: heads && extremes ? extremeSpots(extremes, scene) : [],
    });
    this.#profile.chart.show({ ...withDeviceStates(picture, scene), empty: heads ? undefined : state ? "Blind: the pressures are unknown" : "Not live" });

    const pipe = extremes?.lowest?.pipe;
    this.#followTrouble(extremes, station);
    this.#elsewhere = this.#profile.picker.route.locate(pipe, 0) === null ? pipe : undefined;
    this.#goThere.hidden = this.#elsewhere === undefined;
    setText(this.#goThere, `The least margin is on ${pipe}: show it`);
  }

  /**
   * A screen on a wall has nobody to pick its route, so until somebody does it turns to where a limit is passed.
   * @param {Pick<Forecast, "lowest" | "highest" | "nearest_rating"> | undefined} extremes
   * @param {Station} station
   */
  #followTrouble(extremes, { layout }) {
    const { picker } = this.#profile;
    const [lowest, highest] = [extremes?.lowest, peakOf(extremes)];
    const trouble = (lowest?.margin ?? Infinity) < layout.vapour_margin ? lowest : (highest?.margin ?? Infinity) < 0 ? highest : null;
    if (!trouble || picker.touched || performance.now() - this.#turnedAt < LEAST_STAY) return;
    this.#turnedAt = performance.now();
    picker.showPipe(trouble.pipe);
  }

  /** @param {Scene} scene */
  #drawTrends(scene) {
    const { state } = scene;
    if (state) {
      this.#time = secondsOf(state.time);
      this.#horizon = state.forecast?.horizon || this.#horizon;
    }
    this.#trends.draw(scene, (variable, style) => [...this.#recent.layers(variable, style), ...ahead(state, scene, variable, style)], {
      x: { clock: true, range: [this.#time - this.#recent.span, this.#time + this.#horizon] },
      zones: [{ from: this.#time, label: !state ? "Not live" : state.forecast ? "Forecast" : "No forecast", style: "ahead" }],
    });
    if (state) this.#recent.refresh(this.#trends.variables, this.#time);
  }
}

/**
 * The forecast of one variable, from now on.
 * @param {State | null} state
 * @param {Scene} scene
 * @param {string} variable
 * @param {string} style
 */
function ahead(state, { detail }, variable, style) {
  const values = detail?.trace.values[variable];
  if (!state?.forecast || state.verdict === "blind" || !detail || !values) return [];
  const start = secondsOf(state.forecast.time);
  const x = detail.trace.times.map((time) => start + time);
  const first = Math.max(0, x.findLastIndex((time) => time <= secondsOf(state.time)));
  return [{ style: `${style} predicted`, x: x.slice(first), y: values.slice(first) }];
}
