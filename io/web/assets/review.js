// Looks back: trends over days from the store, the events, and their playback.

import { address, get, secondsOf, seriesOf, trendQuery } from "./api.js";
import { Chart } from "./chart.js";
import { button, dropDown, fill, html, setText } from "./dom.js";
import { Rows, attempt, panel, reason, spoken } from "./parts.js";
import { Playback } from "./playback.js";
import { placeName } from "./profile.js";
import { amount, dayAndTime, dimensionOf, duration } from "./units.js";

/** @import { Station, Transient, Trends } from "./api.js" */
/** @import { Scene } from "./parts.js" */

const HOUR = 3600;
/** @type {[string, number][]} */
const SPANS = [["10 min", 600], ["1 h", HOUR], ["24 h", 24 * HOUR], ["7 days", 168 * HOUR], ["30 days", 720 * HOUR]];
const POINTS = 1200;
const EXPORTED_POINTS = 20_000;
const PAGE = 30;

/** Two charts over one period, which ends now unless the operator has moved it. */
class LongTrends {
  #span = HOUR;
  /** @type {number | null} */
  #end = null;
  #now = Date.now() / 1000;
  /** @type {{trends: Trends, range: [number, number]} | null} */
  #loaded = null;
  #failure = "";
  #loadedAt = -Infinity;
  #requests = 0;
  #sensors;
  #charts;
  #redraw;
  #period = html("p", { class: "faint" });
  #download = html("a", { download: true }, "Export CSV");
  #spans = SPANS.map(([label, span]) => button(label, () => this.#move(span, null), { "data-span": span }));

  /**
   * @param {Station} station
   * @param {() => void} redraw
   */
  constructor(station, redraw) {
    this.#redraw = redraw;
    this.#sensors = new Set(station.variables.filter((v) => v.sensor).map((v) => v.name));
    const residuals = [...this.#sensors].map((name) => `${name}_residual`);
    const names = ["vapour_margin", "highest_pressure", "lowest_pressure", ...station.variables.map((v) => v.name), ...residuals];
    this.#charts = [0, 1].map((first) => {
      const choice = dropDown(names.map((name) => [name, spoken(name)]), () => this.#move(this.#span, this.#end), { class: "heading", "aria-label": "What this trend shows" });
      choice.selectedIndex = first;
      return { choice, chart: new Chart("long", ([from, to]) => this.#move(Math.max(to - from, 10), to)) };
    });
    const shift = (/** @type {number} */ share) => {
      const end = (this.#end ?? this.#now) + share * this.#span;
      this.#move(this.#span, end < this.#now ? end : null);
    };
    this.element = panel("Trends", [html("span", { class: "buttons" }, ...this.#spans), html("span", { class: "buttons" }, button("Earlier", () => shift(-0.8)), button("Later", () => shift(0.8))), this.#download],
      ...this.#charts.flatMap(({ choice, chart }) => [html("div", {}, choice), chart.element]), this.#period);
    this.element.id = "long-trends";
  }

  /**
   * @param {number} span
   * @param {number | null} end
   */
  #move(span, end) {
    this.#span = span;
    this.#end = end;
    this.#load();
  }

  /** @param {string} name */
  #withSensor(name) {
    return this.#sensors.has(name) ? [name, `${name}_measured`] : [name];
  }

  async #load() {
    const request = ++this.#requests;
    const end = this.#end ?? this.#now;
    /** @type {[number, number]} */
    const range = [Math.max(0, end - this.#span), end];
    const variables = [...new Set(this.#charts.flatMap(({ choice }) => this.#withSensor(choice.value)))];
    this.#loadedAt = performance.now();
    this.#download.href = address("trends", { ...trendQuery(variables, range, EXPORTED_POINTS), format: "csv" });
    let failure = "";
    const trends = await get("trends", trendQuery(variables, range, POINTS)).catch((error) => {
      failure = `The trend cannot be read: ${reason(error)}.`;
      return { interval: 0, series: {} };
    });
    if (request !== this.#requests) return;
    this.#failure = failure;
    this.#loaded = { trends, range };
    this.#redraw();
  }

  /**
   * Reads the trend again while it ends now, about as often as it gains a point.
   * @param {number} now
   */
  refresh(now) {
    this.#now = now;
    const due = this.#end === null || this.#failure ? Math.max(5, this.#span / POINTS) : Infinity;
    if (performance.now() - this.#loadedAt >= 1000 * due) this.#load();
  }

  /**
   * @param {Scene} scene
   * @param {Transient[]} events those that are listed
   */
  draw({ station, units }, events) {
    if (!this.#loaded) return;
    const { trends, range } = this.#loaded;
    this.#spans.forEach((choice, i) => choice.setAttribute("aria-pressed", String(SPANS[i][1] === this.#span)));
    const thinning = `Each point stands for ${duration(Math.max(1, trends.interval))}, and the band keeps every peak within it. Drag across a chart to look closer.`;
    setText(this.#period, this.#failure || `${dayAndTime(range[0])} to ${dayAndTime(range[1])}. ${thinning}`);
    for (const { choice, chart } of this.#charts) {
      const [name, measured] = this.#withSensor(choice.value);
      const series = seriesOf(trends, name);
      const sensor = measured ? [seriesOf(trends, measured)] : [];
      chart.show({
        title: spoken(name),
        x: { clock: true, range },
        y: { unit: units[dimensionOf(name)] },
        layers: [
          { name: "Least to greatest", style: "envelope", x: series.x, y: series.max, under: series.min },
          { name: spoken(name), style: "s0", x: series.x, y: series.value },
          ...sensor.map(({ x, value }) => ({ name: spoken(measured), style: "s2 measured", x, y: value })),
        ],
        limits: name === "vapour_margin" ? [{ value: station.layout.vapour_margin, label: "Alarm" }] : [],
        marks: events.filter(({ start }) => secondsOf(start) >= range[0] && secondsOf(start) <= range[1])
          .map(({ start, sequence }) => ({ value: secondsOf(start), label: `Event ${sequence}` })),
        empty: series.x.length > 0 ? undefined : this.#failure ? "Not available" : "Nothing was recorded",
      });
    }
  }
}

export class ReviewView {
  #trends;
  /** @type {Playback | null} */
  #playback = null;
  #stage = html("div", { class: "stage" });
  /** @type {Transient[]} */
  #events = [];
  #count = PAGE;
  #listedAt = -Infinity;
  #note = html("p", { class: "faint" });
  #more = button("Show earlier", () => {
    this.#count += PAGE;
    this.#list();
  }, { hidden: true });
  #rows = new Rows(html("ul", { class: "events" }), (sequence) => this.#eventRow(sequence));
  #redraw;
  /** The scene that was last drawn, or null when there is something new. @type {Scene | null} */
  #drawn = null;

  /**
   * @param {Station} station
   * @param {() => void} redraw
   */
  constructor(station, redraw) {
    this.#redraw = () => {
      this.#drawn = null;
      redraw();
    };
    this.#trends = new LongTrends(station, this.#redraw);
    this.#stage.append(this.#trends.element);
    const download = html("a", { href: address("events", { format: "csv", limit: 10_000 }), download: true }, "Export CSV");
    this.element = station.history
      ? html("div", { class: "split" }, this.#stage, html("aside", {}, panel("Events", [download], this.#rows.element, this.#note, this.#more)))
      : panel("Review", [], html("p", {}, "This agent keeps no history."));
  }

  /** @param {string} sequence */
  #eventRow(sequence) {
    const [title, cause, figures] = [html("b"), html("p", { class: "brief" }), html("small")];
    /** @type {Scene} */
    let latest;
    const play = button("Play", () => attempt("Opening the event", this.#play(sequence, latest)));
    const element = html("li", { "data-event": sequence }, html("div", {}, title, cause, figures), play);
    return {
      element,
      update: (/** @type {{event: Transient, scene: Scene}} */ { event, scene }) => {
        const { units } = scene;
        const alarms = (event.alarms ?? []).filter((kind) => ["vapour", "overpressure", "low_pressure"].includes(kind)).map((kind) => kind.replace("_", " "));
        const cavity = event.cavity_volume > 5e-4 ? ` · cavities ${amount(event.cavity_volume, units.volume)}` : "";
        latest = scene;
        element.classList.toggle("abnormal", alarms.length > 0);
        setText(title, `Event ${sequence}, ${dayAndTime(secondsOf(event.start))}`);
        setText(cause, [...alarms, duration(event.duration), event.cause].join(" · "));
        setText(figures, `Lowest ${amount(event.lowest.pressure, units.pressure)}, ${placeName(event.lowest, units)} · peak ${amount(event.highest.pressure, units.pressure)}${cavity}`);
      },
    };
  }

  /**
   * @param {string} sequence
   * @param {Scene} scene
   */
  async #play(sequence, scene) {
    /** @type {Transient} */
    const event = await get(`events/${sequence}`);
    if (!event.waveform?.frame_times?.length) throw new Error("its waveform is no longer in the store");
    this.#stageWith(new Playback(event, event.waveform, scene, () => this.#stageWith(null)));
    this.#stage.scrollIntoView({ block: "nearest" });
  }

  /** @param {Playback | null} playback */
  #stageWith(playback) {
    this.#playback?.stop();
    this.#playback = playback;
    fill(this.#stage, [(playback ?? this.#trends).element]);
    this.#redraw();
  }

  async #list() {
    this.#listedAt = performance.now();
    try {
      const events = await get("events", { limit: this.#count });
      const same = events.length === this.#events.length && events[0]?.sequence === this.#events[0]?.sequence;
      this.#events = events;
      this.#more.hidden = events.length < this.#count;
      setText(this.#note, events.length === 0 ? "None yet. A transient is listed once it has died away." : "");
      if (!same) this.#redraw();
    } catch (error) {
      setText(this.#note, `The events cannot be read: ${reason(error)}.`);
    }
  }

  /** @param {Scene} scene */
  draw(scene) {
    if (scene.state && scene.station.history) {
      if (!this.#playback) this.#trends.refresh(secondsOf(scene.state.time));
      if (performance.now() - this.#listedAt > 3000) this.#list();
    }
    if (this.#drawn?.units === scene.units) return;
    this.#drawn = scene;
    this.#rows.show(this.#events.map((event) => [String(event.sequence), { event, scene }]));
    if (this.#playback) this.#playback.draw(scene);
    else this.#trends.draw(scene, this.#events);
  }
}
