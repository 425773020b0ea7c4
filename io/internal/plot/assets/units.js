// All data is SI, with pressures in metres of water. It is converted only as it is shown.

/**
 * @typedef {object} Unit
 * @property {string} symbol
 * @property {number} factor what is shown is the SI value times this
 * @property {number} decimals
 * @property {number} least the smallest span of an axis, in SI, so that noise does not fill a plot
 */

/**
 * @typedef {"pressure" | "head" | "distance" | "diameter" | "flow" | "velocity" | "area" | "volume" | "inertia"
 *   | "torque" | "fraction" | "time" | "number"} Dimension
 */
/** @typedef {Record<Dimension, Unit>} Units */

const FOOT = 0.3048;
const POUND = 0.45359237;
const GALLON = 3.785411784e-3;
const PSI = 6894.757293168;

/**
 * @param {string} symbol
 * @param {number} factor
 * @param {number} decimals
 * @param {number} [least]
 * @returns {Unit}
 */
function unit(symbol, factor, decimals, least = 0) {
  return { symbol, factor, decimals, least };
}

export const PLAIN = unit("", 1, 2);
export const SECONDS = unit("s", 1, 2);

/**
 * The units that go with a unit of pressure: US customary with psi, and metric with the rest.
 * @param {string} pressure m, bar, kPa or psi
 * @param {number} pascalsPerMetre
 * @returns {Units}
 */
export function unitsFor(pressure, pascalsPerMetre) {
  const common = { fraction: unit("%", 100, 0, 0.1), time: SECONDS, number: PLAIN };
  if (pressure === "psi") {
    return {
      ...common,
      pressure: unit("psi", pascalsPerMetre / PSI, 1, 10),
      head: unit("ft", 1 / FOOT, 1, 1),
      distance: unit("ft", 1 / FOOT, 0),
      diameter: unit("in", 12 / FOOT, 2),
      flow: unit("gpm", 60 / GALLON, 0, 0.01),
      velocity: unit("ft/s", 1 / FOOT, 2, 0.1),
      area: unit("ft²", FOOT ** -2, 2),
      volume: unit("ft³", FOOT ** -3, 2, 0.001),
      inertia: unit("lb·ft²", 1 / (POUND * FOOT ** 2), 1),
      torque: unit("lbf·ft", 1 / (POUND * 9.80665 * FOOT), 0),
    };
  }
  /** @type {Record<string, Unit>} */
  const metric = { bar: unit("bar", pascalsPerMetre / 1e5, 2, 10), kPa: unit("kPa", pascalsPerMetre / 1e3, 0, 10) };
  return {
    ...common,
    pressure: metric[pressure] ?? unit("m", 1, 1, 10),
    head: unit("m", 1, 2, 1),
    distance: unit("m", 1, 0),
    diameter: unit("mm", 1000, 0),
    flow: unit("L/s", 1000, 1, 0.01),
    velocity: unit("m/s", 1, 2, 0.1),
    area: unit("m²", 1, 2),
    volume: unit("m³", 1, 3, 0.001),
    inertia: unit("kg·m²", 1, 2),
    torque: unit("N·m", 1, 0),
  };
}

/** @type {Record<string, Dimension>} */
const DIMENSIONS = {
  pressure: "pressure", lowest_pressure: "pressure", highest_pressure: "pressure", vapour_margin: "pressure",
  head: "head", level: "head", head_rise: "head", npsh_margin: "head",
  flow: "flow", demand: "flow", spill: "flow", velocity: "velocity",
  cavity_volume: "volume", gas_volume: "volume", air_volume: "volume",
  position: "fraction", target: "fraction", speed: "fraction", shaft_speed: "fraction",
};

/**
 * The part of a variable's name after its last dot, without a sensor's suffix.
 * @param {string} variable
 */
export function quantityOf(variable) {
  return variable.slice(variable.lastIndexOf(".") + 1).replace(/_(measured|residual)$/, "");
}

/** @param {string} variable */
export function dimensionOf(variable) {
  return DIMENSIONS[quantityOf(variable)] ?? "number";
}

/**
 * A number with a true minus sign, and no sign on zero.
 * @param {number} value
 * @param {number} decimals
 */
export function digits(value, decimals) {
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

/**
 * A value with its unit, or a dash where it is unknown.
 * @param {number | null | undefined} value SI
 * @param {Unit} unit
 */
export function amount(value, unit) {
  if (value === null || value === undefined) return "—";
  return `${digits(value * unit.factor, unit.decimals)}\u00a0${unit.symbol}`.trim();
}

/**
 * A number to six digits, for inputs, whose size nothing foretells.
 * @param {number} value
 */
export function significant(value) {
  return String(Number(value.toPrecision(6))).replace(/^-/, "−");
}

/**
 * Seconds as people say them.
 * @param {number} seconds
 */
export function duration(seconds) {
  if (seconds < 99.5) return `${seconds.toFixed(0)}\u00a0s`;
  if (seconds < 5970) return `${(seconds / 60).toFixed(0)}\u00a0min`;
  return `${Number((seconds / 3600).toFixed(1))}\u00a0h`;
}

const TIME = new Intl.DateTimeFormat("en-GB", { hour: "2-digit", minute: "2-digit", second: "2-digit" });
const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short" });

/** @param {number} time seconds since 1970 */
export function timeOfDay(time) {
  return TIME.format(1000 * time);
}

/** @param {number} time seconds since 1970 */
export function day(time) {
  return DAY.format(1000 * time);
}

/** @param {number} time seconds since 1970 */
export function dayAndTime(time) {
  return `${day(time)} ${timeOfDay(time)}`;
}
