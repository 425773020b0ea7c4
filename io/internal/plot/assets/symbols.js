// Draws the devices of a route in a row above its profile.

import { svg, textWidth } from "./dom.js";

/**
 * @typedef {object} Pin
 * @property {number} x along the route
 * @property {string} kind of element
 * @property {string} name
 * @property {string} [state] a few characters under the name
 * @property {boolean} [active] running or open
 */

/** The height of the row, in pixels. */
export const PIN_ROW = 62;

/** @type {Record<string, string>} */
const SYMBOLS = {
  reservoir: "M-10-8V8H10V-8M-10-3H10",
  outlet: "M-9-3H2V-7L10 0 2 7V3H-9Z",
  junction: "M-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  probe: "M0 9V3M-6-3a6 6 0 1 0 12 0a6 6 0 1 0-12 0M0-3l3-3",
  pump: "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0M-4-8 9 0-4 8",
  turbine: "M-9-4 9-9V9L-9 4Z",
  valve: "M-10-6V6L10-6V6ZM0 0V-8M-4-8H4",
  check_valve: "M-8-7V7L7 0ZM8-7V7",
  surge_tank: "M-5-10V9H5V-10M-5-3H5",
  feed_tank: "M-8-9V3H8V-9M-8-5H8M0 3V10M-3 7 0 10 3 7",
  air_vessel: "M-6-4a6 6 0 0 1 12 0V4a6 6 0 0 1-12 0ZM-6 0H6",
  air_valve: "M0 9V1M-6-8H6L0 1Z",
  relief_valve: "M-5 9H5L0 1 8-4V6L0 1M0 1V-2L-3-4 3-6-2-9",
};

/** The kinds that are dropped, in this order, until the rest fit. */
const EXPENDABLE = ["junction", "probe", "air_valve", "check_valve", "outlet", "reservoir"];

/**
 * Keeps both ends of a long name, since tags often differ only in their last characters.
 * @param {string} name
 */
function shorten(name) {
  const characters = [...name];
  return characters.length > 14 ? [...characters.slice(0, 7), "…", ...characters.slice(-6)].join("") : name;
}

/** @param {Pin} pin */
const widthOf = (pin) => Math.max(pin.state ? Math.max(46, textWidth(pin.state)) : 30, textWidth(shorten(pin.name)) + 10);

/**
 * Makes one symbol of the devices of a kind that stand at one place, such as a row of pumps.
 * @param {Pin[]} pins
 * @returns {Pin[]}
 */
function gathered(pins) {
  return pins.flatMap((pin) => {
    const row = pins.filter(({ x, kind }) => x === pin.x && kind === pin.kind);
    if (row[0] !== pin) return [];
    if (row.length === 1) return [pin];
    const active = row.filter((other) => other.active).length;
    const state = pin.state && `${active} ${pin.kind === "pump" ? "running" : "open"}`;
    return [{ ...pin, name: `${row.length} ${pin.kind.replace("_", " ")}s`, state, active: active > 0 }];
  });
}

/**
 * @param {Pin[]} pins
 * @param {number} room
 */
function fitting(pins, room) {
  const fits = () => pins.reduce((sum, pin) => sum + widthOf(pin), 0) <= room;
  for (const kind of EXPENDABLE) {
    if (!fits()) pins = pins.filter((pin) => pin.kind !== kind);
    if (!fits()) pins = gathered(pins);
  }
  while (!fits() && pins.length > 1) pins = pins.filter((_, i) => i % 2 === 0);
  return pins;
}

/**
 * Sets the symbols side by side, each as near its place as its neighbours allow, with a line to that place.
 * @param {Pin[]} all in order along the route
 * @param {import("./axes.js").Scale} across
 * @param {number} top
 * @param {number} room the chart's width
 */
export function drawPins(all, across, top, room) {
  const pins = fitting(all.filter((pin) => across.holds(pin.x)), room);
  let edge = 0;
  const centres = pins.map((pin) => {
    const centre = Math.max(across.pixel(pin.x), edge + widthOf(pin) / 2);
    edge = centre + widthOf(pin) / 2;
    return centre;
  });
  edge = room;
  for (let i = pins.length - 1; i >= 0; i--) {
    centres[i] = Math.min(centres[i], edge - widthOf(pins[i]) / 2);
    edge = centres[i] - widthOf(pins[i]) / 2;
  }
  const twoRows = pins.some((pin) => pin.state);
  return pins.map((pin, i) =>
    svg("g", { class: "pin" },
      svg("title", {}, `${pin.name}: ${pin.kind.replace("_", " ")}`),
      svg("path", { class: "leader", d: `M${across.pixel(pin.x)} ${top + PIN_ROW + 4}v-4L${centres[i]} ${top + 49}` }),
      svg("path", { class: pin.active ? "symbol active" : "symbol", transform: `translate(${centres[i]} ${top + 38})`, d: SYMBOLS[pin.kind] }),
      svg("text", { x: centres[i], y: top + (twoRows ? 10 : 23) }, shorten(pin.name)),
      pin.state && svg("text", { class: "state", x: centres[i], y: top + 23 }, pin.state)));
}
