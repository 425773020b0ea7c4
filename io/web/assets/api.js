// The agent's JSON API, and the shapes of what it sends.

/** @import { Layout, Places } from "./routes.js" */

/** @typedef {{name: string, element: string, quantity: string, kind: string, input: boolean, sensor: boolean, streamed: boolean}} Variable */

/**
 * @typedef {object} Station
 * @property {string} name
 * @property {string} instance
 * @property {Layout} layout
 * @property {Places} places
 * @property {Variable[]} variables
 * @property {string[]} scenarios
 * @property {string[]} contingencies
 * @property {number} max_shelve
 * @property {boolean} history
 * @property {{id: string, label: string}[]} [controls]
 */

/** @typedef {{pressure: number, pipe: string, chainage: number, margin: number | null, after?: number}} Extreme */
/** @typedef {{times: number[], values: Record<string, (number | null)[] | undefined>}} Trace */
/** @typedef {{low: number[] | null, high: number[] | null, band_low: number[] | null, band_high: number[] | null, trace: Trace}} Detail */

/**
 * @typedef {object} Forecast
 * @property {string} time
 * @property {string} [scenario]
 * @property {"safe" | "at_risk" | "blind"} verdict
 * @property {string[]} risks
 * @property {string} assumes
 * @property {number} horizon
 * @property {Extreme | null} lowest
 * @property {Extreme | null} highest
 * @property {Extreme} [nearest_rating]
 * @property {number | null} time_to_vapour
 * @property {number | null} time_to_overpressure
 * @property {number | null} vapour_probability
 * @property {{members: number, lowest: number[], highest: number[]} | null} bands
 * @property {{text: string, hold_is_safe: boolean, safe_rate: number | null} | null} advice
 * @property {string[]} [notes]
 * @property {Detail} [detail]
 */

/**
 * @typedef {object} Alarm
 * @property {string} time
 * @property {number} sequence
 * @property {string} id
 * @property {string} kind
 * @property {string} element
 * @property {boolean} active
 * @property {boolean} acknowledged
 * @property {"high" | "medium" | "low"} priority
 * @property {string} message
 * @property {string} change
 * @property {string} raised_at
 * @property {string | null} acknowledged_at
 * @property {string | null} shelved_until
 */

/**
 * @typedef {object} Now
 * @property {Record<string, number | null | undefined>} values
 * @property {Extreme | null} lowest
 * @property {Extreme | null} highest
 * @property {Extreme} [nearest_rating]
 * @property {number} lag
 * @property {{wave_speed: number, friction: number, rejected?: string[]}} [learnt]
 */

/**
 * @typedef {object} State
 * @property {string} time
 * @property {"good" | "degraded" | "blind"} quality
 * @property {string} instance
 * @property {"safe" | "at_risk" | "blind"} verdict
 * @property {number} ticks
 * @property {number} behind
 * @property {Now} now
 * @property {number[] | null} heads
 * @property {Forecast | null} forecast
 * @property {Forecast[]} contingencies
 * @property {Alarm[]} alarms
 * @property {{variable: string, value: number | null, age: number | null, fault: string}[]} signals
 */

/**
 * @typedef {object} Transient
 * @property {number} sequence
 * @property {string} start
 * @property {number} duration
 * @property {string} cause
 * @property {Extreme} lowest
 * @property {Extreme} highest
 * @property {Extreme} [nearest_rating]
 * @property {number} cavity_volume
 * @property {string[] | null} alarms
 * @property {Waveform | null} [waveform]
 */

/** @typedef {{trace: Trace, frame_times: number[] | null, frames: number[][], pipes: string[], chainages: number[], elevations: number[]}} Waveform */
/** @typedef {{interval: number, series: Record<string, {time: string, value: number, min: number, max: number}[]>}} Trends */

/** @typedef {Record<string, string | number | string[]>} Query */

const PATIENCE = 45_000; // ms; longer than the agent allows a what-if

/**
 * A route's address. It is relative, so that the page works under a proxy's prefix.
 * @param {string} route
 * @param {Query} [query]
 */
export function address(route, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, String(value)]));
  // Naming the origin drops a user name that came in the page's own address, which fetch would refuse.
  const url = new URL(`api/v1/${route}`, location.origin + location.pathname);
  url.search = String(new URLSearchParams(pairs));
  return url.href;
}

/**
 * @param {string} url
 * @param {RequestInit} options
 */
async function request(url, options) {
  let response;
  try {
    response = await fetch(url, { ...options, signal: AbortSignal.timeout(PATIENCE) });
  } catch (cause) {
    throw new Error("the agent does not answer", { cause });
  }
  const body = await response.json().catch(() => null);
  if (!response.ok || body === null) throw new Error(body?.error ?? `the reply was ${response.status} ${response.statusText}`);
  return body;
}

/**
 * @param {string} route
 * @param {Query} [query]
 */
export function get(route, query) {
  return request(address(route, query), {});
}

/**
 * @param {string} route
 * @param {object} body
 */
export function post(route, body) {
  return request(address(route), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
}

/**
 * Seconds since 1970.
 * @param {string} time RFC 3339
 */
export function secondsOf(time) {
  return Date.parse(time) / 1000;
}

/**
 * The query of a trend.
 * @param {string[]} variable
 * @param {[number, number]} range in seconds since 1970
 * @param {number} points
 */
export function trendQuery(variable, [from, to], points) {
  return { variable, from: new Date(1000 * from).toISOString(), to: new Date(1000 * to).toISOString(), points };
}

/**
 * One variable of a trend as lists, with a null in each gap.
 * @param {Trends} trends
 * @param {string} variable
 */
export function seriesOf(trends, variable) {
  /** @type {{x: number[], value: (number | null)[], min: (number | null)[], max: (number | null)[]}} */
  const series = { x: [], value: [], min: [], max: [] };
  /** @type {(time: number, point: {value: number, min: number, max: number} | null) => void} */
  const add = (time, point) => {
    series.x.push(time);
    for (const key of /** @type {const} */ (["value", "min", "max"])) series[key].push(point && point[key]);
  };
  for (const point of trends.series[variable] ?? []) {
    const time = secondsOf(point.time);
    const last = series.x[series.x.length - 1];
    if (time - last > 2.5 * trends.interval) add(last, null);
    add(time, point);
  }
  return series;
}
