// Charts of a few variables against time, as the live view, a what-if and an event all show them.

import { Chart } from "./chart.js";
import { dropDown, html } from "./dom.js";
import { spoken } from "./parts.js";
import { dimensionOf } from "./units.js";

/** @import { Station, Trace } from "./api.js" */
/** @import { Picture } from "./chart.js" */
/** @import { Layer } from "./layers.js" */
/** @import { Scene } from "./parts.js" */

/** @typedef {{title: string, names: string[], lines: number}} Choice some variables, and how many of them are drawn */

/**
 * The sets of variables worth a chart, sensors and probes first.
 * @param {Station} station
 * @returns {Choice[]}
 */
function usualSets({ variables, layout }) {
  const piped = new Set(layout.pipes.flatMap((pipe) => [pipe.from, pipe.to]));
  /** @type {(quantities: string[], kinds: string[]) => string[]} */
  const pick = (quantities, kinds) => variables
    .filter((v) => v.streamed && quantities.includes(v.quantity) && (v.sensor || (kinds.includes(v.kind) && (v.kind !== "junction" || piped.has(v.element)))))
    .sort((a, b) => Number(b.sensor) - Number(a.sensor) || kinds.indexOf(a.kind) - kinds.indexOf(b.kind))
    .map((v) => v.name);
  return [
    { title: "Pressure", names: pick(["pressure"], ["probe", "junction"]), lines: 3 },
    { title: "Valves and pumps", names: pick(["position", "shaft_speed"], ["valve", "turbine", "pump"]), lines: 4 },
    { title: "Flow", names: pick(["flow"], ["pipe", "pump", "valve", "turbine"]), lines: Math.min(2, layout.pipes.length || 2) },
    { title: "Levels", names: pick(["level"], ["air_vessel", "surge_tank", "feed_tank"]), lines: 4 },
  ].filter(({ names }) => names.length > 0);
}

/**
 * Of more valves and pumps than a chart can hold, it draws those that move.
 * @param {Choice} choice
 * @param {(variable: string) => ArrayLike<number | null>} valuesOf
 */
function drawn({ names, lines }, valuesOf) {
  if (names.length <= lines || dimensionOf(names[0]) !== "fraction") return names.slice(0, lines);
  const moving = names.filter((name) => {
    const values = Array.from(valuesOf(name)).filter((value) => value !== null);
    return values.some((value) => Math.abs(value - values[0]) > 0.03);
  });
  return [...new Set([...moving, ...names])].slice(0, lines);
}

/** Up to three charts side by side, each with a heading that chooses what it shows. */
export class TrendRow {
  #charts;

  /**
   * @param {Station} station
   * @param {() => void} onChange
   */
  constructor(station, onChange) {
    const usual = usualSets(station);
    const sets = [...usual, ...station.variables.filter((v) => v.streamed).map(({ name }) => ({ title: spoken(name), names: [name], lines: 1 }))];
    this.#charts = usual.slice(0, 3).map((_, i) => {
      const chart = new Chart("trend", false);
      const choice = dropDown(sets.map(({ title }, index) => [String(index), title]), () => {
        chart.zoomTo(null);
        onChange();
      }, { class: "heading", "aria-label": "What this trend shows" });
      choice.selectedIndex = i;
      return { chart, choice, chosen: () => sets[choice.selectedIndex], names: /** @type {string[]} */ ([]) };
    });
    this.element = html("div", { class: "trends" }, ...this.#charts.map(({ chart, choice }) => html("section", { class: "panel" }, html("header", {}, choice), chart.element)));
  }

  /** The variables that were last drawn. */
  get variables() {
    return [...new Set(this.#charts.flatMap(({ names }) => names))];
  }

  /**
   * @param {Scene} scene
   * @param {(variable: string, style: string) => Layer[]} layersOf
   * @param {Pick<Picture, "x" | "marks" | "zones">} frame
   */
  draw({ station, units }, layersOf, frame) {
    const vapour = station.layout.vapour_pressure;
    for (const shown of this.#charts) {
      const { chart, chosen } = shown;
      const { title } = chosen();
      const names = drawn(chosen(), (name) => layersOf(name, "").flatMap((layer) => Array.from(layer.y)));
      shown.names = names;
      const dimension = dimensionOf(names[0]);
      const layers = names.flatMap((name, i) => layersOf(name, `s${i}`));
      const nearVapour = dimension === "pressure" && layers.some((layer) => Array.from(layer.y).some((value) => value !== null && value < vapour + 25));
      chart.show({
        ...frame, title, layers,
        y: { unit: units[dimension], steady: true, range: dimension === "fraction" ? fractionRange(layers) : undefined },
        limits: nearVapour ? [{ value: vapour, label: "Vapour", style: "vapour" }] : [],
      });
    }
  }

  /**
   * Shows a what-if or an event, against the seconds from its start.
   * @param {Scene} scene
   * @param {Trace} trace
   * @param {Picture["marks"]} [marks]
   */
  drawTrace(scene, trace, marks) {
    this.draw(scene, (variable, style) => [variable, `${variable}_measured`].flatMap((name) => {
      const y = trace.values[name];
      return y ? [{ name: spoken(name), style: name === variable ? style : `${style} measured`, x: trace.times, y }] : [];
    }), { x: { label: "Time", unit: scene.units.time }, marks });
  }
}

/**
 * Shows the whole travel, unless something goes beyond it.
 * @param {Layer[]} layers
 * @returns {[number, number] | undefined}
 */
function fractionRange(layers) {
  const beyond = layers.some((layer) => Array.from(layer.y).some((value) => value !== null && (value < -0.05 || value > 1.15)));
  return beyond ? undefined : [-0.05, 1.2];
}
