// The side panels of the live view: the equipment, and how far the model can be trusted.

import { html, setText } from "./dom.js";
import { Rows, panel, spoken } from "./parts.js";
import { amount, digits, dimensionOf } from "./units.js";

/** @import { State, Station } from "./api.js" */
/** @import { Scene } from "./parts.js" */
/** @import { Units } from "./units.js" */

/** @typedef {{name: string, text: string, more?: string, share?: number, abnormal?: boolean}} Line */

const LISTED = ["pump", "valve", "turbine", "air_vessel", "surge_tank", "feed_tank", "air_valve", "relief_valve"];

/**
 * What one device is doing.
 * @param {string} name
 * @param {string} kind
 * @param {State | null} state
 * @param {Units} units
 * @returns {Line & {brief?: string, active?: boolean}}
 */
function deviceState(name, kind, state, units) {
  const of = (/** @type {string} */ quantity) => state?.now.values[`${name}.${quantity}`] ?? null;
  const flow = of("flow") === null ? "" : amount(of("flow"), units.flow);
  const share = of(kind === "pump" ? "shaft_speed" : "position");
  if (share !== null) {
    const brief = amount(share, units.fraction);
    if (kind !== "pump") return { name, text: share < 0.005 ? "Shut" : `${brief} open`, more: flow, share, brief, active: share >= 0.005 };
    const running = (of("running") ?? 0) > 0.5;
    const word = running ? "Running" : share > 0.02 ? "Coasting" : share < -0.02 ? "Reversing" : "Stopped";
    return { name, text: word === "Stopped" ? word : `${word} ${brief}`, more: flow, share, brief, active: running };
  }
  if (of("level") !== null) {
    return { name, text: `Level ${amount(of("level"), units.head)}`, more: of("gas_volume") === null ? flow : `${amount(of("gas_volume"), units.volume)} gas` };
  }
  if (of("air_volume") !== null) return { name, text: (of("air_volume") ?? 0) > 1e-6 ? `${amount(of("air_volume"), units.volume)} of air` : "No air" };
  if (kind === "relief_valve" && flow) return { name, text: (of("flow") ?? 0) > 1e-6 ? "Lifted" : "Shut", more: flow };
  return { name, text: "—" };
}

/**
 * Shows on a profile's symbols what each device is doing now.
 * @param {import("./chart.js").Picture} picture
 * @param {Scene} scene
 */
export function withDeviceStates(picture, { state, units }) {
  const pins = picture.pins?.map((pin) => {
    const { brief, active } = deviceState(pin.name, pin.kind, state, units);
    return { ...pin, state: brief, active };
  });
  return { ...picture, pins };
}

/** A list of names and values, some with a bar. */
function lines() {
  return new Rows(html("ul", { class: "readings" }), () => {
    const [name, text, more, bar] = [html("b"), html("span"), html("span", { class: "faint" }), html("i")];
    const gauge = html("span", { class: "gauge" }, bar);
    const element = html("li", {}, name, html("span", {}, gauge, text), more);
    return {
      element,
      /** @param {Line} line */
      update(line) {
        setText(name, line.name);
        setText(text, line.text);
        setText(more, line.more ?? "");
        gauge.hidden = line.share === undefined;
        bar.style.width = `${100 * Math.min(1, Math.max(0, line.share ?? 0))}%`;
        element.classList.toggle("abnormal", line.abnormal ?? false);
      },
    };
  });
}

export class Equipment {
  #rows = lines();
  #devices;
  element = panel("Equipment", [], this.#rows.element);

  /** @param {Station} station */
  constructor({ layout }) {
    const all = [...layout.links, ...layout.devices];
    this.#devices = LISTED.flatMap((kind) => all.filter((device) => device.kind === kind));
    this.element.hidden = this.#devices.length === 0;
  }

  /** @param {Scene} scene */
  draw({ state, units }) {
    this.#rows.show(this.#devices.map(({ name, kind }) => [name, deviceState(name, kind, state, units)]));
  }
}

export class Trust {
  #rows = lines();
  element = panel("Model and sensors", [], this.#rows.element);

  /** @param {Scene} scene */
  draw({ state, station, units }) {
    const all = state ? [...signalLines(state), ...sensorLines(state, station, units), ...modelLines(state)] : [{ name: "Signals", text: "—" }];
    this.#rows.show(all.map((line, i) => [String(i), line]));
  }
}

/**
 * @param {State} state
 * @returns {Line[]}
 */
function signalLines({ signals }) {
  const faulty = signals.filter((signal) => signal.fault);
  return [
    { name: "Signals", text: `${signals.length - faulty.length} of ${signals.length} good`, abnormal: faulty.length > 0 },
    ...faulty.slice(0, 4).map((signal) => ({ name: spoken(signal.variable), text: signal.fault, abnormal: true })),
  ];
}

/**
 * @param {State} state
 * @param {Station} station
 * @param {Units} units
 * @returns {Line[]}
 */
function sensorLines({ now, alarms }, station, units) {
  return station.variables.filter((variable) => variable.sensor).map(({ name, element }) => {
    const unit = units[dimensionOf(name)];
    const residual = now.values[`${name}_residual`] ?? null;
    const rejected = now.learnt?.rejected?.includes(name) ?? false;
    const mismatch = alarms.some((alarm) => alarm.active && alarm.id === `model_mismatch.${element}`);
    const size = amount(Math.abs(residual ?? 0), unit);
    const difference = residual === null ? "" : size === amount(0, unit) ? "as modelled" : `${size} ${residual < 0 ? "under" : "over"} model`;
    return { name: spoken(name), text: amount(now.values[`${name}_measured`], unit), more: rejected ? "not believed" : difference, abnormal: rejected || mismatch };
  });
}

/**
 * @param {State} state
 * @returns {Line[]}
 */
function modelLines({ now, behind, forecast }) {
  const change = (/** @type {number} */ factor) => `${factor >= 1 ? "+" : ""}${digits(100 * (factor - 1), 1)}\u00a0%`;
  /** @type {Line[]} */
  const list = [{ name: "Model", text: `${digits(now.lag, 1)}\u00a0s behind the plant`, more: behind > 1 ? "running late" : "", abnormal: behind > 1 }];
  if (now.learnt) {
    list.push({ name: "Wave speed", text: change(now.learnt.wave_speed), more: "learnt, against the file" });
    list.push({ name: "Friction", text: change(now.learnt.friction), more: "learnt, against the file" });
  }
  if (forecast?.bands) list.push({ name: "Ensemble", text: `${forecast.bands.members} runs` });
  return list;
}
