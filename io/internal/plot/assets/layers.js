// Turns a chart's data into SVG paths.

import { search } from "./axes.js";
import { svg } from "./dom.js";

/** @import { Scale } from "./axes.js" */
/** @typedef {ArrayLike<number | null>} Values a null leaves a gap */

/**
 * A line or, with `under`, a band.
 * @typedef {object} Layer
 * @property {string} [name] for the legend and the pointer's reading; without one it is in neither
 * @property {string} style CSS classes
 * @property {ArrayLike<number>} x rising
 * @property {Values} y
 * @property {Values | "floor"} [under] the band's other edge
 * @property {"above" | "below"} [tag] write its name beside it too
 */

/**
 * The pixels of each unbroken run of a line. Of many points in one column of pixels only the first, the
 * extremes and the last are kept, which draws the same.
 * @param {ArrayLike<number>} x
 * @param {Values} y
 * @param {Scale} across
 * @param {Scale} up
 */
function runs(x, y, across, up) {
  /** @type {string[][]} */
  const all = [[]];
  /** @type {number[]} */
  let column = [];
  let left = NaN;
  const flush = () => {
    const kept = column.length > 4 ? [column[0], Math.min(...column), Math.max(...column), column[column.length - 1]] : column;
    for (const top of kept) all[all.length - 1].push(`${left.toFixed(1)} ${top.toFixed(1)}`);
    column = [];
  };
  for (let i = Math.max(0, search(x, across.low) - 1); i < x.length && !(x[i - 1] > across.high); i++) {
    const value = y[i];
    const pixel = across.pixel(x[i]);
    if (value === null || !(pixel - left < 0.5)) {
      flush();
      left = pixel;
    }
    if (value === null) all.push([]);
    else column.push(up.pixel(value));
  }
  flush();
  return all.filter((run) => run.length > 0);
}

/**
 * @param {Layer} layer
 * @param {Scale} across
 * @param {Scale} up
 */
export function drawLayer(layer, across, up) {
  const tops = runs(layer.x, layer.y, across, up);
  if (!layer.under) {
    // "h0" lets a round cap show a point that stands alone.
    return svg("path", { class: `line ${layer.style}`, d: tops.map((run) => `M${run.join("L")}h0`).join("") });
  }
  const under = layer.under === "floor" ? Array.from(layer.y, (value) => (value === null ? null : up.low)) : layer.under;
  const bottoms = runs(layer.x, under, across, up);
  const d = tops.map((run, i) => `M${[...run, ...(bottoms[i] ?? []).reverse()].join("L")}Z`).join("");
  return svg("path", { class: `band ${layer.style}`, d });
}

/**
 * Writes a line's name beside it, where it is most level and clear of the places to avoid.
 * @param {Layer} layer
 * @param {Scale} across
 * @param {Scale} up
 * @param {number[]} avoid values of x
 */
export function drawTag(layer, across, up, avoid) {
  const half = 60; // pixels on either side of the name's middle
  const places = [0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2].flatMap((share) => {
    const x = across.start + share * (across.end - across.start);
    const values = [x - half, x, x + half].map((pixel) => valueAt(layer.x, layer.y, across.value(pixel)));
    const tops = values.flatMap((value) => (value === null ? [] : [up.pixel(value)]));
    const clear = tops.length === 3 && avoid.every((other) => Math.abs(across.pixel(other) - x) > 3 * half);
    return clear ? [{ x, top: Math.min(...tops), bottom: Math.max(...tops) }] : [];
  });
  const [place] = places.sort((a, b) => Math.round((a.bottom - a.top) / 8) - Math.round((b.bottom - b.top) / 8));
  const y = place && (layer.tag === "above" ? place.top - 6 : place.bottom + 16);
  return place && y > up.end + 12 && y < up.start - 2 && svg("text", { class: "middle", x: place.x, y }, layer.name);
}

/**
 * A list's value at a position, along a straight line between its points, or null outside them.
 * @param {ArrayLike<number>} x
 * @param {Values} y
 * @param {number} at
 */
export function valueAt(x, y, at) {
  const i = search(x, at);
  if (x[i] === at) return y[i];
  if (i <= 0 || x[i] < at) return null;
  const before = y[i - 1];
  const after = y[i];
  return before === null || after === null ? null : before + ((after - before) * (at - x[i - 1])) / (x[i] - x[i - 1]);
}

/**
 * The key to a layer in a legend.
 * @param {Layer} layer
 */
export function swatch(layer) {
  const shape = layer.under
    ? svg("path", { class: `band ${layer.style}`, d: "M1 1h24v10h-24Z" })
    : svg("path", { class: `line ${layer.style}`, d: "M1 6h24" });
  return svg("svg", { width: 26, height: 12, "aria-hidden": "true" }, shape);
}
