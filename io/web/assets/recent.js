// The last few minutes of the live trends.

import { get, secondsOf, seriesOf, trendQuery } from "./api.js";
import { search } from "./axes.js";
import { spoken } from "./parts.js";

/** @import { State, Station, Trends } from "./api.js" */
/** @import { Layer } from "./layers.js" */

const REFRESH = 5; // s between reads of the store
const GAP = 3; // s between states, beyond which the stream was broken

/**
 * Joins two sources. The stream gives a smooth line since the page was opened. The store gives what came
 * before that, and the extremes of every model step, so that a peak between two states still shows.
 */
export class Recent {
  /** How far back the trends go, in seconds. */
  span = 90;
  #station;
  /** @type {number[]} */
  #times = [];
  /** @type {State["now"]["values"][]} */
  #values = [];
  /** @type {Trends} */
  #stored = { interval: 1, series: {} };
  #storedAt = -Infinity;

  /** @param {Station} station */
  constructor(station) {
    this.#station = station;
  }

  /** @param {State} state */
  take(state) {
    const time = secondsOf(state.time);
    const last = this.#times[this.#times.length - 1];
    if (time === last) return;
    this.span = Math.min(1800, Math.max(this.span, 1.5 * (state.forecast?.horizon ?? 0)));
    const broken = time < last || time - last > GAP;
    const old = broken ? this.#times.length : search(this.#times, time - this.span);
    this.#times.splice(0, old);
    this.#values.splice(0, old);
    this.#times.push(time);
    this.#values.push(state.now.values);
    if (broken) this.expire();
  }

  /** Makes the next `refresh` read the store. */
  expire() {
    this.#storedAt = -Infinity;
  }

  /**
   * @param {string[]} variables
   * @param {number} time
   */
  async refresh(variables, time) {
    if (!this.#station.history || variables.length === 0 || time - this.#storedAt < REFRESH) return;
    this.#storedAt = time;
    const sensors = this.#station.variables.filter((v) => v.sensor && variables.includes(v.name)).map((v) => `${v.name}_measured`);
    try {
      this.#stored = await get("trends", trendQuery([...variables, ...sensors].slice(0, 16), [time - this.span - REFRESH, time], 300));
    } catch {
      // The stream alone still draws the trends, and the banner tells of a lost connection.
    }
  }

  /**
   * @param {string} variable
   * @param {string} style
   * @returns {Layer[]}
   */
  layers(variable, style) {
    const stored = seriesOf(this.#stored, variable);
    const layers = [{ style, x: stored.x, y: stored.max, under: stored.min }, this.#line(variable, style)];
    const measured = `${variable}_measured`;
    return this.#station.variables.some((v) => v.sensor && v.name === variable) ? [...layers, this.#line(measured, `${style} measured`)] : layers;
  }

  /**
   * @param {string} variable
   * @param {string} style
   */
  #line(variable, style) {
    const stored = seriesOf(this.#stored, variable);
    const x = stored.x.filter((time) => time < this.#times[0]);
    const y = stored.value.slice(0, x.length);
    if (this.#times[0] - x[x.length - 1] > GAP + this.#stored.interval) {
      x.push(this.#times[0]);
      y.push(null);
    }
    return { name: spoken(variable), style, x: [...x, ...this.#times], y: [...y, ...this.#values.map((values) => values[variable] ?? null)] };
  }
}
