// Chooses an axis's range and ticks, and maps its values to pixels.

import { PLAIN, amount, day, dayAndTime, digits, significant, timeOfDay } from "./units.js";

/**
 * @typedef {object} Axis
 * @property {string} [label]
 * @property {import("./units.js").Unit} [unit]
 * @property {[number, number]} [range] in SI; without it the axis fits the data
 * @property {boolean} [clock] values are seconds since 1970, shown as local time
 * @property {boolean} [steady] keep the last range while the data fits it well, so that a live plot does not jump
 */

/** @typedef {{value: number, label: string}} Tick */

/** Maps between SI values and pixels. */
export class Scale {
  /**
   * @param {[number, number]} range
   * @param {number} start the pixel of the range's low end
   * @param {number} end
   */
  constructor([low, high], start, end) {
    this.low = low;
    this.high = high;
    this.start = start;
    this.end = end;
  }

  /** @param {number} value */
  pixel(value) {
    return this.start + ((value - this.low) / (this.high - this.low)) * (this.end - this.start);
  }

  /** @param {number} pixel */
  value(pixel) {
    return this.low + ((pixel - this.start) / (this.end - this.start)) * (this.high - this.low);
  }

  /** @param {number} value */
  holds(value) {
    return value >= this.low && value <= this.high;
  }
}

/**
 * The least and greatest of some lists.
 * @param {ArrayLike<number | null>[]} lists
 * @returns {[number, number]}
 */
export function extent(lists) {
  let low = Infinity;
  let high = -Infinity;
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (value === null) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : [0, 1];
}

/**
 * Leaves room around the data.
 * @param {[number, number]} data
 * @param {Axis} axis
 * @param {[number, number] | null} last the range drawn last time
 * @returns {[number, number]}
 */
export function roomFor([low, high], axis, last) {
  const span = Math.max(high - low, axis.unit?.least ?? 0) || Math.abs(high) || 1;
  if (axis.steady && last && low >= last[0] && high <= last[1] && span > 0.55 * (last[1] - last[0])) return last;
  const half = span * (axis.steady ? 0.6 : 0.55);
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/**
 * @param {Axis} axis
 * @param {[number, number]} range
 * @param {number} most how many ticks there is room for
 * @returns {Tick[]}
 */
export function ticks(axis, [low, high], most) {
  if (axis.clock) return clockTicks(low, high, most);
  const { factor } = axis.unit ?? PLAIN;
  const rough = ((high - low) * factor) / Math.max(most, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const decimals = Math.min(12, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const first = Math.ceil((low * factor) / step - 1e-9);
  const count = Math.floor((high * factor) / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => ({ value: ((first + i) * step) / factor, label: digits((first + i) * step, decimals) }));
}

const DAY = 86400;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY];

/**
 * @param {number} low
 * @param {number} high
 * @param {number} most
 */
function clockTicks(low, high, most) {
  const rough = (high - low) / Math.max(most, 2);
  const step = CLOCK_STEPS.find((candidate) => candidate >= rough) ?? Math.ceil(rough / DAY) * DAY;
  const zone = (/** @type {number} */ time) => -60 * new Date(1000 * time).getTimezoneOffset();
  const list = [];
  for (let local = Math.ceil((low + zone(low)) / step) * step; local - zone(local) <= high; local += step) {
    const value = local - zone(local - zone(local));
    list.push({ value, label: local % DAY === 0 ? day(value) : timeOfDay(value).slice(0, step < 60 ? 8 : 5) });
  }
  return list;
}

/**
 * One value of an axis, in words.
 * @param {Axis} axis
 * @param {number} value
 */
export function reading(axis, value) {
  if (axis.clock) return dayAndTime(value);
  return axis.unit ? amount(value, axis.unit) : significant(Number(value.toPrecision(4)));
}

/** @param {Axis} axis */
export function caption(axis) {
  const symbol = axis.unit?.symbol;
  return axis.label && symbol ? `${axis.label} (${symbol})` : (axis.label ?? symbol ?? "");
}

/**
 * The index of the first value at or above a target in a rising list, or the last index.
 * @param {ArrayLike<number>} list
 * @param {number} target
 */
export function search(list, target) {
  let low = 0;
  let high = list.length - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}
