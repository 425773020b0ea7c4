// The banner: safe, at risk or blind; the least margin and where; the time left; the advice.

import { secondsOf } from "./api.js";
import { byId, setText } from "./dom.js";
import { byUrgency, chance, peakName, peakOf } from "./parts.js";
import { placeName } from "./profile.js";
import { amount, dayAndTime, duration, timeOfDay } from "./units.js";

/** @import { Extreme, State } from "./api.js" */
/** @import { Connection } from "./connection.js" */
/** @import { Scene } from "./parts.js" */

/** @typedef {{title?: string, value: string, lines?: string[], abnormal?: boolean}} Tile */

const UNKNOWN = { value: "—" };

/** What each tile is called until it has more to say. @type {Record<string, string>} */
const TITLES = { margin: "Least vapour margin", "time-left": "Time to vapour", peak: "Highest pressure", advice: "Advice" };

/**
 * Why the station is at risk, the most pressing first, and how the banner looks for each.
 * @type {[string, string, string][]}
 */
const REASONS = [
  ["vapour", "alarm", "At or near vapour pressure"],
  ["overpressure", "alarm", "The rating has been exceeded"],
  ["vapour_forecast", "alarm", "Vapour pressure is forecast"],
  ["overpressure_forecast", "alarm", "Overpressure is forecast"],
  ["low_pressure", "warning", "Below the minimum pressure"],
  ["vapour_contingency", "warning", "A contingency would reach vapour"],
  ["overpressure_contingency", "warning", "A contingency would exceed the rating"],
  ["storage_level", "warning", "A tank or vessel is nearly empty or full"],
  ["npsh", "warning", "A pump is short of suction head"],
];

/**
 * Keeps each figure of the agent's texts on one line with its unit.
 * @param {string} text
 */
const unbroken = (text) => text.replace(/(\d) (?=%|(k?m|s)\b)/g, "$1\u00a0");

/**
 * @param {string} id
 * @param {Tile} tile
 */
function showTile(id, { title, value, lines = [], abnormal = false }) {
  const [heading, big, ...rest] = byId(id).children;
  setText(heading, title ?? TITLES[id]);
  setText(big, unbroken(value));
  rest.forEach((line, i) => setText(line, unbroken(lines[i] ?? "")));
  byId(id).classList.toggle("abnormal", abnormal);
  byId(id).classList.toggle("wordy", value.length > 90);
}

/**
 * @param {string} look
 * @param {string} word
 * @param {string} why
 * @param {string | undefined} station
 */
function showVerdict(look, word, why, station) {
  document.body.dataset.state = look;
  setText(byId("verdict-word"), word);
  setText(byId("verdict-why"), why);
  document.title = `${word} · ${station ?? "Ariete"}`;
}

/** @param {Connection} connection */
export function showLost({ last, stalled, station }) {
  const since = last ? `Nothing here is live. Last update ${dayAndTime(secondsOf(last.time))}.` : "Waiting for the agent.";
  showVerdict("lost", stalled ? "AGENT STALLED" : last ? "NO CONNECTION" : "CONNECTING", since, station?.name);
  for (const id of ["margin", "time-left", "peak"]) showTile(id, UNKNOWN);
  showTile("advice", last ? { value: "This page cannot warn you. Watch the plant by other means.", lines: ["It will reconnect by itself."] } : UNKNOWN);
  setText(byId("clock"), "Not live");
}

/**
 * @param {State} state
 * @param {Scene} scene
 */
export function showStatus(state, scene) {
  const active = new Set(state.alarms.filter((alarm) => alarm.active).map((alarm) => alarm.kind));
  const [look, word, why] = verdictOf(state, active);
  showVerdict(look, word, why, scene.station.name);
  setText(byId("clock"), timeOfDay(secondsOf(state.time)));
  const blind = state.verdict === "blind";
  showTile("margin", blind ? UNKNOWN : marginTile(state, scene));
  showTile("time-left", blind ? UNKNOWN : timeTile(state, active));
  showTile("peak", blind ? UNKNOWN : peakTile(state, scene));
  showTile("advice", adviceTile(state));
}

/**
 * @param {State} state
 * @param {Set<string>} active the kinds of alarm
 * @returns {string[]} the look, the word and the reason
 */
function verdictOf(state, active) {
  if (state.verdict === "blind") return ["blind", "BLIND", "The agent cannot see the plant, and cannot warn you."];
  if (state.verdict === "at_risk") {
    const [cause, look, why] = REASONS.find(([kind]) => active.has(kind)) ?? ["", "warning", "See the alarms"];
    const onlyNear = cause === "vapour_forecast" && state.forecast?.time_to_vapour === null;
    return [look, "AT RISK", onlyNear ? "The forecast is near vapour" : why];
  }
  if (state.quality === "degraded") return ["degraded", "SAFE, DEGRADED", "Within limits, but the model is less sure than usual"];
  return ["safe", "SAFE", state.forecast?.lowest ? `Within limits for the next ${duration(state.forecast.horizon)}` : "Within limits now"];
}

/**
 * The present extreme, or the forecast's where that is worse by enough to show.
 * @param {Extreme | null} now
 * @param {Extreme | null | undefined} forecast
 * @param {(extreme: Extreme) => number} room
 */
function worse(now, forecast, room) {
  return forecast && (!now || room(forecast) < room(now) - 0.3) ? forecast : now;
}

/**
 * @param {State} state
 * @param {Scene} scene
 * @returns {Tile}
 */
function marginTile({ now, forecast }, { station, units }) {
  const lowest = worse(now.lowest, forecast?.lowest, (extreme) => extreme.pressure);
  if (!lowest) return UNKNOWN;
  const ahead = lowest !== now.lowest;
  const band = forecast?.bands?.lowest.map((pressure) => amount(pressure - station.layout.vapour_pressure, units.pressure));
  const range = band && band[0] !== band[2] ? `${ahead ? "" : "90 % "}band ${band[0].split("\u00a0")[0]} to ${band[2]}` : "";
  return {
    title: ahead ? "Least vapour margin, forecast" : "Least vapour margin",
    value: amount(lowest.margin, units.pressure),
    lines: [placeName(lowest, units), [ahead && `Now ${amount(now.lowest?.margin, units.pressure)}`, range].filter(Boolean).join(" · ")],
    abnormal: (lowest.margin ?? 0) < station.layout.vapour_margin,
  };
}

/**
 * @param {State} state
 * @param {Scene} scene
 * @returns {Tile}
 */
function peakTile({ now, forecast }, { station, units }) {
  const highest = worse(peakOf(now), peakOf(forecast), (extreme) => extreme.margin ?? -extreme.pressure);
  if (!highest) return UNKNOWN;
  const { margin } = highest;
  return {
    title: highest === peakOf(now) ? peakName(station) : `${peakName(station)}, forecast`,
    value: amount(highest.pressure, units.pressure),
    lines: [placeName(highest, units), margin === null ? "No rating is given" : `${amount(Math.abs(margin), units.pressure)} ${margin < 0 ? "over" : "under"} the rating`],
    abnormal: margin !== null && margin < 0,
  };
}

/**
 * @param {State} state
 * @param {Set<string>} active the kinds of alarm
 * @returns {Tile}
 */
function timeTile({ time, forecast }, active) {
  const probability = forecast?.vapour_probability ?? null;
  const likelihood = probability === null ? "" : `Probability of vapour ${chance(probability)}`;
  if (active.has("vapour")) return { value: "Now", abnormal: true };
  if (active.has("overpressure")) return { title: "Time to overpressure", value: "Now", lines: [likelihood], abnormal: true };
  if (!forecast?.lowest) return { value: "—", lines: ["There is no forecast"] };
  const [vapour, overpressure] = [forecast.time_to_vapour ?? Infinity, forecast.time_to_overpressure ?? Infinity];
  if (Math.min(vapour, overpressure) === Infinity) {
    return { value: "None", lines: [`in the next ${duration(forecast.horizon)}`, likelihood] };
  }
  const due = secondsOf(forecast.time) + Math.min(vapour, overpressure);
  return {
    title: vapour <= overpressure ? "Time to vapour" : "Time to overpressure",
    value: duration(Math.max(0, Math.floor(due - secondsOf(time)))),
    lines: [`at ${timeOfDay(due)}`, likelihood],
    abnormal: true,
  };
}

/**
 * @param {State} state
 * @returns {Tile}
 */
function adviceTile({ verdict, quality, forecast, alarms }) {
  const active = byUrgency(alarms).filter((alarm) => alarm.active && (!alarm.shelved_until || verdict !== "safe"));
  if (verdict === "blind") {
    const cause = active.find(({ kind }) => kind === "signal" || kind === "agent");
    return { value: "Watch the plant by other means.", lines: [cause?.message ?? "Waiting for the plant's signals."] };
  }
  // Once a limit is passed, the forecast's advice matters only if there is still something to hold or slow.
  const passed = active.find(({ kind }) => kind === "vapour" || kind === "overpressure");
  const parts = passed && !forecast?.advice?.hold_is_safe && !forecast?.advice?.safe_rate && /^(.+?\.) (\p{Lu}.+)$/su.exec(passed.message);
  if (parts) return { value: parts[2], lines: [parts[1]] };
  // A signal alarm outlasts the blindness that it tells of by its off-delay.
  const standing = active.find(({ kind }) => kind !== "signal" || quality !== "good");
  return { value: forecast?.advice?.text ?? standing?.message ?? "No action is needed.", lines: [forecast?.assumes ? `Assumed: ${forecast.assumes}` : ""] };
}
