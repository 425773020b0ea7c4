// Pieces that several views use.

import { byId, html, setText } from "./dom.js";
import { amount, duration } from "./units.js";

/** @import { Alarm, Detail, Extreme, Forecast, State, Station } from "./api.js" */
/** @import { Units } from "./units.js" */

/**
 * What a view draws from.
 * @typedef {object} Scene
 * @property {Station} station
 * @property {State | null} state null while the connection is lost
 * @property {Detail | null} detail
 * @property {Units} units
 */

/**
 * One tab of the page.
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(scene: Scene) => void} draw called for every state while the view is showing
 * @property {(scene: Scene) => void} [follow] called for every state, showing or not
 */

/**
 * @param {string} title
 * @param {import("./dom.js").Child[]} controls
 * @param {...import("./dom.js").Child} content
 */
export function panel(title, controls, ...content) {
  return html("section", { class: "panel" }, html("header", {}, html("h2", {}, title), html("span", { class: "controls" }, ...controls)), ...content);
}

let noticeTimer = 0;

/**
 * Waits for an action, and tells the operator if it failed.
 * @param {string} what such as "Acknowledging"
 * @param {Promise<unknown>} action
 */
export async function attempt(what, action) {
  try {
    await action;
    byId("notice").hidden = true;
  } catch (error) {
    setText(byId("notice"), `${what} failed: ${reason(error)}.`);
    byId("notice").hidden = false;
    clearTimeout(noticeTimer);
    noticeTimer = setTimeout(() => (byId("notice").hidden = true), 10_000);
  }
}

/** @param {unknown} error */
export function reason(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Keeps one element for each item of a list that changes, so that a button is not replaced under the pointer.
 * @template Item
 */
export class Rows {
  /** @type {Map<string, {element: HTMLElement, update: (item: Item) => void}>} */
  #rows = new Map();
  #make;

  /**
   * @param {HTMLElement} parent
   * @param {(key: string) => {element: HTMLElement, update: (item: Item) => void}} make
   */
  constructor(parent, make) {
    this.element = parent;
    this.#make = make;
  }

  /** @param {[string, Item][]} items each with its key */
  show(items) {
    const keys = new Set(items.map(([key]) => key));
    for (const [key, row] of this.#rows) {
      if (keys.has(key)) continue;
      row.element.remove();
      this.#rows.delete(key);
    }
    items.forEach(([key, item], i) => {
      const row = this.#rows.get(key) ?? this.#make(key);
      this.#rows.set(key, row);
      row.update(item);
      if (this.element.children[i] !== row.element) this.element.insertBefore(row.element, this.element.children[i] ?? null);
    });
  }
}

const RANKS = { high: 1, medium: 2, low: 3 };

/**
 * Shows a priority by number and shape as well as by colour.
 * @param {Alarm["priority"]} priority
 */
export function priorityMark(priority) {
  return html("span", { class: `priority ${priority}`, role: "img", "aria-label": `${priority} priority` }, String(RANKS[priority]));
}

/**
 * Alarms in the order in which they need the operator.
 * @param {Alarm[]} alarms
 */
export function byUrgency(alarms) {
  const weight = (/** @type {Alarm} */ alarm) => (alarm.shelved_until ? 100 : 0) + (alarm.active ? 0 : 10) + RANKS[alarm.priority];
  return [...alarms].sort((a, b) => weight(a) - weight(b) || Date.parse(b.raised_at) - Date.parse(a.raised_at));
}

/** @param {number} probability */
export function chance(probability) {
  return `${Math.round(100 * probability)}\u00a0%`;
}

/**
 * A prediction's verdict in a few words.
 * @param {Forecast} forecast
 */
export function outcome(forecast) {
  if (forecast.verdict === "blind") return "Unknown";
  const after = (/** @type {number | null} */ time) => (time === null ? "" : time < 0.5 ? " at once" : ` after ${duration(time)}`);
  const margin = forecast.lowest?.margin ?? 0;
  /** @type {Record<string, string>} */
  const words = {
    vapour: forecast.time_to_vapour === null && margin > 0.1 ? "too near vapour pressure" : `vapour pressure${after(forecast.time_to_vapour)}`,
    overpressure: `over the rating${after(forecast.time_to_overpressure)}`,
    low_pressure: "below the minimum pressure",
  };
  if (forecast.risks.length > 0) return `At risk: ${forecast.risks.map((risk) => words[risk]).join(", ")}`;
  return forecast.notes ? `Within the pressure limits, but ${forecast.notes.slice(0, 2).join(" and ")}` : "Within limits";
}

/**
 * A prediction's envelope, inside the ensemble's wider one if it has that.
 * @param {Station} station
 * @param {Detail | null | undefined} detail
 * @param {string} name
 * @returns {import("./profile.js").Curve[]}
 */
export function envelopeCurves({ places }, detail, name) {
  if (!detail?.low || !detail.high) return [];
  const envelope = { name, style: "envelope", places, heads: detail.high, under: detail.low, judged: true, predicted: true };
  if (!detail.band_low || !detail.band_high) return [envelope];
  return [{ name: "90 % band", style: "ensemble", places, heads: detail.band_high, under: detail.band_low }, envelope];
}

/**
 * The pressure that leaves least room under its pipe's rating.
 * @param {{highest: Extreme | null, nearest_rating?: Extreme} | null | undefined} extremes
 */
export function peakOf(extremes) {
  return extremes?.nearest_rating ?? extremes?.highest ?? null;
}

/**
 * What to call that pressure, since another may be higher where ratings differ.
 * @param {Station} station
 */
export function peakName({ layout: { pipes } }) {
  return pipes.every(({ rating }) => rating === pipes[0].rating) ? "Highest pressure" : "Worst for its rating";
}

/**
 * Marks the lowest and the highest pressure on a profile.
 * @param {{lowest: Extreme | null, highest: Extreme | null, nearest_rating?: Extreme}} extremes
 * @param {Scene} scene
 * @returns {import("./profile.js").Spot[]}
 */
export function extremeSpots(extremes, { station, units }) {
  const [lowest, highest] = [extremes.lowest, peakOf(extremes)];
  /** @type {(extreme: Extreme | null, word: string, least: number) => import("./profile.js").Spot[]} */
  const spot = (extreme, word, least) => extreme
    ? [{ ...extreme, label: `${word} ${amount(extreme.pressure, units.pressure)}`, below: extreme === lowest && (extreme.margin ?? 0) < least, style: (extreme.margin ?? Infinity) < least ? "abnormal" : "" }]
    : [];
  return [...spot(lowest, "Lowest pressure", station.layout.vapour_margin), ...spot(highest, peakName(station), 0)];
}

/**
 * The name of a variable as an operator would say it.
 * @param {string} variable
 */
export function spoken(variable) {
  const dot = variable.lastIndexOf(".");
  const quantity = variable.slice(dot + 1).replace(/_(measured|residual)$/, ", $1").replaceAll("_", " ").replace("npsh", "NPSH");
  return dot < 0 ? quantity[0].toUpperCase() + quantity.slice(1) : `${variable.slice(0, dot)} ${quantity}`;
}
