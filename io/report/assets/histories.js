// The report's time histories: a chart for each quantity that moved, and one for whichever variable the reader picks.

import { extent } from "./axes.js";
import { dropDown, html, labelled } from "./dom.js";
import { Figure } from "./figure.js";
import { dimensionOf, quantityOf } from "./units.js";

/** @typedef {{name: string, kind: string, times: number[], values: (number | null)[], room?: (number | null)[]}} History */
/** @typedef {{title: string, label: string, histories: History[]}} Group */

const MOST_LINES = 4;
const MOST_STORAGES = 6;

/**
 * The charts in their order: a title, the label of its axis, its quantities, and perhaps the only kinds of element
 * that it takes. A history goes into the first chart that takes it.
 * @type {[string, string, string[], string[]?][]}
 */
const GROUPS = [
  ["Valves and pumps", "Position or speed", ["position", "shaft_speed"]],
  ["Pressure at probes and junctions", "Pressure", ["pressure"]],
  ["Lowest and highest pressure anywhere", "Pressure", ["lowest_pressure", "highest_pressure"]],
  ["Flow in the pipes", "Flow", ["flow"], ["probe", "pipe"]],
  ["Flow through devices", "Flow", ["flow", "demand", "spill"]],
  ["Water levels", "Level", ["level"]],
  ["Gas in vessels", "Volume", ["gas_volume"]],
  ["Air let in by air valves", "Volume", ["air_volume"]],
  ["Cavities at probes and junctions", "Volume", ["cavity_volume"]],
];

/**
 * Tanks and vessels stand at different heights, so each has a chart to itself while there are few.
 * @param {History[]} histories
 * @returns {Group[]}
 */
function groupsOf(histories) {
  const storages = histories.filter(({ room }) => room).slice(0, MOST_STORAGES);
  const left = new Set(histories.filter((history) => !storages.includes(history)));
  return GROUPS.flatMap(([title, label, quantities, kinds]) => {
    const taken = [...left].filter(({ name, kind }) => quantities.includes(quantityOf(name)) && (kinds?.includes(kind) ?? true));
    for (const history of taken) left.delete(history);
    const alone = quantities.includes("level") ? storages : [];
    return [
      ...alone.map((history) => ({ title: `Water level in ${history.name.slice(0, -".level".length)}`, label, histories: [history] })),
      ...(taken.length > 0 ? [{ title, label, histories: taken }] : []),
    ];
  });
}

/**
 * The bottom and the top of a tank or vessel, unless the level stays so far off that they would flatten its line.
 * @param {History} history
 */
function roomLimits({ values, room = [] }) {
  const [low, high] = extent([values]);
  const reach = 4 * (high - low);
  return room.flatMap((value, i) => (value !== null && value > low - reach && value < high + reach ? [{ value, label: i === 0 ? "Bottom" : "Top" }] : []));
}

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
    this.#figures = groupsOf(modelled).map((group) => ({ figure: new Figure("low"), group }));
    this.element = html("div", {}, ...this.#figures.map(({ figure }) => figure.element));
    if (modelled.length === 0) return;

    const pick = (/** @type {History} */ history) => ({ title: history.name, label: quantityOf(history.name), histories: [history] });
    const own = { figure: new Figure("low"), group: pick(modelled.find(({ name }) => quantityOf(name) === "head") ?? modelled[0]) };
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
        limits: nearVapour ? [{ value: vapour, label: "Vapour pressure", style: "vapour" }] : shown.length === 1 ? roomLimits(shown[0]) : [],
        zones: unphysical === null ? [] : [{ from: unphysical, label: "Not physical", style: "unphysical" }],
      }, group.histories.length > shown.length ? `The first ${shown.length} of ${group.histories.length} are shown.` : "");
    }
  }
}
