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
  const used = columns
    .map((column, i) => ({ ...column, i, style: rows.some((row) => isFigure(row[i])) ? "figure" : null }))
    .filter(({ i }) => rows.some((row) => row[i] !== null && row[i] !== undefined));
  /** @type {(cell: Cell, column: typeof used[number]) => HTMLElement} */
  const draw = (cell, { dimension, style }) => {
    const text = typeof cell === "number" ? figure(cell, units[dimension ?? "number"]) : Array.isArray(cell) ? cell.map(words).join("") : cell;
    return html("td", { class: style, "data-result": cell === "PASS" || cell === "FAIL" ? cell : null }, text);
  };
  return html("div", { class: rows.length < 12 ? "short" : null },
    html("h3", {}, title),
    table(
      used.map(({ name, dimension, style }) => html("div", { class: style }, dimension ? `${name} (${units[dimension].symbol})` : name)),
      rows.map((row) => html("tr", {}, ...used.map((column) => draw(row[column.i], column))))),
    omitted > 0 && html("p", { class: "faint" }, `${omitted} more rows are left out.`));
}
