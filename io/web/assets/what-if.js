// Tries a manoeuvre on a copy of the live model.

import { post, secondsOf } from "./api.js";
import { button, dropDown, fill, html, labelled, setChoices } from "./dom.js";
import { withDeviceStates } from "./equipment.js";
import { chance, envelopeCurves, extremeSpots, outcome, panel, peakName, peakOf, reason } from "./parts.js";
import { placeName } from "./profile.js";
import { RouteView } from "./route-view.js";
import { TrendRow } from "./trends.js";
import { amount, duration, timeOfDay } from "./units.js";

/** @import { Extreme, Forecast, State, Station } from "./api.js" */
/** @import { Scene } from "./parts.js" */

/** @typedef {{variable: string, from?: number, to: number, over?: number, at: number}} Move */

/**
 * Something that can be done to a device.
 * @typedef {object} Action
 * @property {string} label
 * @property {number} [to] the usual target in per cent, for an action that has one
 * @property {number} [over] the usual seconds, for an action that takes time
 * @property {(name: string, to: number, over: number, at: number, speed: number) => Move[]} moves where speed is a pump's at present
 */

/** @type {(quantity: string) => (name: string, to: number, over: number, at: number) => Move[]} */
const ramp = (quantity) => (name, to, over, at) => [{ variable: `${name}.${quantity}`, to, over, at }];

/** @type {Action[]} */
const VALVE_ACTIONS = [
  { label: "Close", over: 40, moves: (name, _to, over, at) => ramp("position")(name, 0, over, at) },
  { label: "Open", over: 40, moves: (name, _to, over, at) => ramp("position")(name, 1, over, at) },
  { label: "Move", to: 50, over: 40, moves: ramp("position") },
];

/** @type {Action[]} */
const PUMP_ACTIONS = [
  { label: "Stop at once", moves: (name, _to, _over, at) => [{ variable: `${name}.running`, to: 0, at }] },
  { label: "Ramp down and stop", over: 30, moves: (name, _to, over, at) => [...ramp("speed")(name, 0, over, at), { variable: `${name}.running`, to: 0, at: at + over }] },
  { label: "Start", to: 100, moves: (name, to, _over, at) => [...ramp("speed")(name, to, 0, at), { variable: `${name}.running`, to: 1, at }] },
  // A stopped pump's speed input may still hold its last setting, so the ramp says where it begins.
  { label: "Start on a ramp", to: 100, over: 30, moves: (name, to, over, at, from) => [{ variable: `${name}.speed`, from, to, over, at }, { variable: `${name}.running`, to: 1, at }] },
  { label: "Change speed", to: 80, over: 10, moves: ramp("speed") },
];

/**
 * @param {string} name
 * @param {number} most
 */
const numberField = (name, most) => html("input", { type: "number", name, min: 0, max: most, step: "any", value: 0, required: true, inputmode: "decimal" });

/** One device and what is done to it. */
class Step {
  #device;
  #action = dropDown([], () => this.#offerFields(), { name: "action", "aria-label": "Action" });
  #fields = { to: numberField("to", 150), over: numberField("over", 3600), at: numberField("at", 3600) };
  #actions = VALVE_ACTIONS;

  /**
   * @param {{name: string, kind: string}[]} devices
   * @param {number} first the index of the device to offer
   * @param {(() => void) | null} onRemove
   */
  constructor(devices, first, onRemove) {
    const offerActions = () => {
      const pump = devices[this.#device.selectedIndex].kind === "pump";
      this.#actions = pump ? PUMP_ACTIONS : VALVE_ACTIONS;
      this.#fields.to.max = pump ? "150" : "100";
      setChoices(this.#action, this.#actions.map(({ label }) => [label, label]));
      this.#offerFields();
    };
    this.#device = dropDown(devices.map(({ name }) => [name, name]), offerActions, { name: "device", "aria-label": "Device" });
    this.#device.selectedIndex = first;
    const { to, over, at } = this.#fields;
    this.element = html("div", { class: "controls step" },
      this.#device, this.#action, labelled("to", to, "%"), labelled("in", over, "s"), labelled("after", at, "s"), onRemove && button("Remove", onRemove));
    offerActions();
  }

  #offerFields() {
    const action = this.#actions[this.#action.selectedIndex];
    for (const key of /** @type {const} */ (["to", "over"])) {
      const field = this.#fields[key];
      field.value = String(action[key] ?? 0);
      field.closest("label")?.toggleAttribute("hidden", action[key] === undefined);
    }
  }

  /** @param {State["now"]["values"]} values */
  moves(values) {
    const { to, over, at } = this.#fields;
    const speed = Math.max(0, values[`${this.#device.value}.shaft_speed`] ?? 0);
    return this.#actions[this.#action.selectedIndex].moves(this.#device.value, to.valueAsNumber / 100, over.valueAsNumber, at.valueAsNumber, speed);
  }
}

export class WhatIfView {
  /** @type {Step[]} */
  #steps = [];
  #stepList = html("div", { class: "stack" });
  #run = html("button", { type: "submit", class: "primary", id: "try" }, "Try it");
  #verdict = html("div", { id: "what-if-result", "aria-live": "polite" });
  #station;
  #profile;
  #trends;
  #redraw;
  /** @type {Forecast | null} */
  #result = null;
  #message = "Choose a manoeuvre. It runs on a copy of the model, and never touches the plant.";
  #running = false;
  #edits = 0;
  /** @type {State["now"]["values"]} */
  #values = {};
  /** What was last drawn. @type {unknown[]} */
  #drawn = [];

  /**
   * @param {Station} station
   * @param {() => void} redraw
   */
  constructor(station, redraw) {
    this.#redraw = () => {
      this.#drawn = [];
      redraw();
    };
    this.#station = station;
    this.#profile = new RouteView(station.layout, this.#redraw);
    this.#trends = new TrendRow(station, this.#redraw);
    this.element = html("div", { class: "split reversed" },
      html("aside", {}, panel("Manoeuvre", [], this.#form(station)), panel("Result", [], this.#verdict)),
      html("div", { class: "plots" }, panel("Envelope of the manoeuvre", [this.#profile.controls], this.#profile.chart.element), this.#trends.element));
  }

  /** @param {Station} station */
  #form({ layout, scenarios }) {
    const devices = ["valve", "turbine", "pump"].flatMap((kind) => layout.links.filter((link) => link.kind === kind));
    const addStep = () => {
      const remove = () => {
        this.#steps = this.#steps.filter((other) => other !== step);
        step.element.remove();
      };
      const step = new Step(devices, this.#steps.length % devices.length, this.#steps.length > 0 ? remove : null);
      this.#steps.push(step);
      this.#stepList.append(step.element);
    };
    const own = html("fieldset", { class: "stack" }, this.#stepList, html("div", {}, button("Add a step", addStep)));
    /** @type {[string, string][]} */
    const choices = scenarios.map((name) => [name, `Scenario ${name}`]);
    const showOwn = () => {
      own.disabled = source.value !== "";
      own.hidden = own.disabled || devices.length === 0;
    };
    const source = dropDown(devices.length > 0 ? [["", "My own steps"], ...choices] : choices, showOwn, { name: "scenario", "aria-label": "Manoeuvre", hidden: choices.length === 0 });
    if (devices.length > 0) addStep();
    showOwn();
    const form = html("form", { class: "stack" }, source, own, this.#run);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#try(source.value ? { scenario: source.value } : { moves: this.#steps.flatMap((step) => step.moves(this.#values)) });
    });
    // A verdict must never stand beside a manoeuvre that it is not about.
    form.addEventListener("input", () => this.#withdraw());
    form.addEventListener("click", ({ target }) => target instanceof HTMLButtonElement && target !== this.#run && this.#withdraw());
    return form;
  }

  #withdraw() {
    this.#edits++;
    if (!this.#result) return;
    this.#result = null;
    this.#message = "The manoeuvre has changed. Try it again.";
    this.#redraw();
  }

  /** @param {object} request */
  async #try(request) {
    const edits = this.#edits;
    this.#result = null;
    this.#running = true;
    this.#message = "Running…";
    this.#redraw();
    try {
      const result = await post("what-if", request);
      this.#result = edits === this.#edits ? result : null;
      this.#message = "The manoeuvre has changed. Try it again.";
      this.#profile.picker.showPipe(mostTelling(result, this.#station));
    } catch (error) {
      this.#message = `It could not be tried: ${reason(error)}.`;
    }
    this.#running = false;
    this.#redraw();
  }

  /** @param {Scene} scene */
  draw(scene) {
    const { station, state, units } = scene;
    const { places } = station;
    const result = this.#result;
    this.#values = state?.now.values ?? {};
    this.#run.disabled = this.#running || !state;
    const picture = this.#profile.picture({
      places, units,
      curves: [...envelopeCurves(station, result?.detail, "Envelope"), ...(state?.heads ? [{ name: "Now", style: "grade", places, heads: state.heads }] : [])],
      spots: result ? extremeSpots(result, scene) : [],
    });
    this.#profile.chart.show(withDeviceStates(picture, scene));
    if (this.#drawn[0] === result && this.#drawn[1] === units) return;
    this.#drawn = [result, units];
    this.#trends.element.classList.toggle("idle", !result);
    this.#trends.drawTrace(scene, result?.detail?.trace ?? { times: [], values: {} });
    fill(this.#verdict, result ? describe(result, scene) : [html("p", { class: "faint" }, this.#message)]);
  }
}

/**
 * The pipe that breaks a limit or, where none does, whose head swings most.
 * @param {Forecast} result
 * @param {Station} station
 */
function mostTelling(result, { layout, places }) {
  const { risks, detail } = result;
  if (risks.includes("vapour")) return result.lowest?.pipe;
  if (risks.includes("overpressure")) return peakOf(result)?.pipe;
  const swings = detail?.high?.map((high, i) => high - (detail.low?.[i] ?? high)) ?? [];
  return layout.pipes[places.pipes[swings.indexOf(Math.max(...swings))]]?.name;
}

/**
 * @param {Forecast} result
 * @param {Scene} scene
 */
function describe(result, { station, units }) {
  /** @type {(title: string, text: string) => HTMLElement[]} */
  const entry = (title, text) => [html("dt", {}, title), html("dd", {}, text)];
  /** @type {(title: string, extreme: Extreme | null, value: number | null | undefined) => HTMLElement[]} */
  const extremeEntry = (title, extreme, value) => (extreme && value !== null
    ? entry(title, `${amount(value, units.pressure)}, ${placeName(extreme, units)}${extreme.after === undefined ? "" : `, after ${duration(extreme.after)}`}`)
    : []);
  const { lowest, vapour_probability: probability } = result;
  const highest = peakOf(result);
  const margin = highest?.margin ?? null;
  return [
    html("p", { class: `outcome ${result.verdict}` }, outcome(result)),
    html("dl", {},
      ...extremeEntry("Least vapour margin", lowest, lowest?.margin),
      ...extremeEntry(peakName(station), highest, highest?.pressure),
      ...(margin === null ? [] : entry("Rating", `${margin < 0 ? "Exceeded" : "Kept"} by ${amount(Math.abs(margin), units.pressure)}`)),
      ...(probability === null ? [] : entry("Probability of vapour", chance(probability))),
      ...(result.notes && result.risks.length > 0 ? entry("Also", result.notes.join("; ")) : []),
      ...entry("Assumes", result.assumes)),
    html("p", { class: "faint" }, `From the state at ${timeOfDay(secondsOf(result.time))}, for ${duration(result.horizon)}. Nothing was sent to the plant.`),
  ];
}
