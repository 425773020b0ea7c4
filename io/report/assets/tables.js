// Draws the report's tables in the chosen units.

import { html, table } from "./dom.js";
import { amount, digits, dimensionOf, significant } from "./units.js";

/** @import { Dimension, Unit, Units } from "./units.js" */

/** @typedef {{value: number, dimension?: Dimension, variable?: string}} Measure */
/** @typedef {string | number | (string | Measure)[] | null | undefined} Cell */

/**
 * As Go's report.table describes it.
 * @typedef {{title: string, columns: {name: string, dimension?: Dimension}[], rows: Cell[][], omitted: number, rounded: boolean}} Table
 */

/** @param {Cell} cell */
const isFigure = (cell) => typeof cell === "number" || (Array.isArray(cell) && cell.length === 1 && typeof cell[0] !== "string");

/**
 * @param {Table} data
 * @param {Units} units
 */
export function drawTable({ title, columns, rows, omitted, rounded }, units) {
  /** @type {(value: number, unit: Unit) => string} */
  const figure = (value, unit) => (rounded ? digits(value * unit.factor, unit.decimals) : significant(value * unit.factor));
  /** @param {string | Measure} part */
  const words = (part) => {
    if (typeof part === "string") return part;
    const unit = units[part.dimension ?? dimensionOf(part.variable ?? "")];
    return rounded ? amount(part.value, unit) : `${figure(part.value, unit)}\u00a0${unit.symbol}`.trim();
  };
  /** @type {(cell: Cell, dimension: Dimension | undefined) => HTMLElement} */
  const draw = (cell, dimension) => {
    if (typeof cell === "number") return html("td", { class: "figure right" }, figure(cell, units[dimension ?? "number"]));
    if (Array.isArray(cell)) return html("td", { class: isFigure(cell) ? "figure right" : null }, cell.map(words).join(""));
    return html("td", { "data-result": cell === "PASS" || cell === "FAIL" ? cell : null }, cell);
  };
  const used = [...columns.entries()].filter(([i]) => rows.some((row) => row[i] !== null && row[i] !== undefined));
  return html("div", {},
    html("h3", {}, title),
    table(
      used.map(([i, { name, dimension }]) => html("div", { class: rows.some((row) => isFigure(row[i])) ? "right" : null }, dimension ? `${name} (${units[dimension].symbol})` : name)),
      rows.map((row) => html("tr", {}, ...used.map(([i, { dimension }]) => draw(row[i], dimension))))),
    omitted > 0 && html("p", { class: "faint" }, `${omitted} more rows are left out.`));
}
