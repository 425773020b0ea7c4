// The report's time histories: a chart for each quantity that moved, and one for whichever variable the reader picks.

import { dropDown, html, labelled } from "./dom.js";
import { Figure } from "./figure.js";
import { dimensionOf, quantityOf } from "./units.js";

/** @typedef {{name: string, kind: string, times: number[], values: (number | null)[]}} History */
/** @typedef {{title: string, label: string, histories: History[]}} Group */

const MOST_LINES = 4;

/**
 * The charts in their order: a title, the label of its axis, and its quantities.
 * @type {[string, string, string[]][]}
 */
const GROUPS = [
  ["Valves and pumps", "Position or speed", ["position", "shaft_speed"]],
  ["Pressure at probes and junctions", "Pressure", ["pressure"]],
  ["Lowest and highest pressure anywhere", "Pressure", ["lowest_pressure", "highest_pressure"]],
  ["Flow", "Flow", ["flow", "demand", "spill"]],
  ["Water levels", "Level", ["level"]],
  ["Gas in vessels", "Volume", ["gas_volume"]],
  ["Air let in by air valves", "Volume", ["air_volume"]],
  ["Cavities at probes and junctions", "Volume", ["cavity_volume"]],
];

export class Histories {
  #all;
  #summary;
  /** @type {{figure: Figure, group: Group}[]} */
  #figures = [];

  /**
   * @param {History[]} all
   * @param {number} omitted
   * @param {import("./report.js").Summary} summary
   * @param {() => void} redraw
   */
  constructor(all, omitted, summary, redraw) {
    this.#all = all;
    this.#summary = summary;
    const modelled = all.filter(({ name }) => !name.endsWith("_measured"));
    for (const [title, label, quantities] of GROUPS) {
      const histories = modelled.filter(({ name }) => quantities.includes(quantityOf(name)));
      if (histories.length > 0) this.#figures.push({ figure: new Figure("low"), group: { title, label, histories } });
    }
    this.element = html("div", {}, ...this.#figures.map(({ figure }) => figure.element));
    if (modelled.length === 0) return;

    const pick = (/** @type {History} */ history) => ({ title: history.name, label: quantityOf(history.name), histories: [history] });
    const own = { figure: new Figure("low"), group: pick(modelled.find(({ kind }) => kind) ?? modelled[0]) };
    const choice = dropDown(modelled.map(({ name }, i) => [String(i), name]), (i) => {
      own.group = pick(modelled[Number(i)]);
      redraw();
    });
    choice.selectedIndex = modelled.indexOf(own.group.histories[0]);
    this.#figures.push(own);
    const rest = omitted > 0 && html("span", { class: "faint" }, `series.csv holds ${omitted} more that moved.`);
    this.element.append(html("div", { class: "screen-only" }, html("p", { class: "controls" }, labelled("Any variable", choice), rest), own.figure.element));
  }

  /** @param {import("./units.js").Units} units */
  draw(units) {
    const { duration, not_physical_after: unphysical, vapour_pressure: vapour, lowest } = this.#summary;
    for (const { figure, group } of this.#figures) {
      const shown = group.histories.slice(0, MOST_LINES);
      const layers = shown.flatMap(({ name }, i) => this.#all
        .filter((history) => history.name === name || history.name === `${name}_measured`)
        .map((history) => ({ name: history.name, style: history.name === name ? `s${i}` : `s${i} measured`, x: history.times, y: history.values })));
      const dimension = dimensionOf(shown[0].name);
      const nearVapour = dimension === "pressure" && lowest !== null && lowest.pressure < 10;
      figure.show({
        title: group.title,
        x: { label: "Time", unit: units.time, range: [0, duration] },
        y: { label: group.label, unit: units[dimension] },
        layers,
        limits: nearVapour ? [{ value: vapour, label: "Vapour pressure", style: "vapour" }] : [],
        zones: unphysical === null ? [] : [{ from: unphysical, label: "Not physical", style: "unphysical" }],
      }, group.histories.length > shown.length ? `The first ${shown.length} of ${group.histories.length} are shown.` : "");
    }
  }
}
