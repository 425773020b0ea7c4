// One set of axes in SVG, with a legend, a reading under the pointer, and zoom by dragging.

import { Scale, caption, extent, reading, roomFor, ticks } from "./axes.js";
import { button, fill, html, svg, textWidth } from "./dom.js";
import { drawLayer, drawTag, swatch, valueAt } from "./layers.js";
import { PIN_ROW, drawPins } from "./symbols.js";

/** @import { Axis, Tick } from "./axes.js" */

/** @typedef {{value: number, label: string, style?: string}} Rule a straight line across the plot */
/** @typedef {{x: number, y: number, label: string, below?: boolean, style?: string}} Callout a marked point */
/** @typedef {{from: number, label: string, style: string}} Zone everything from one value of x on */

/**
 * @typedef {object} Picture
 * @property {string} title what a screen reader says
 * @property {Axis} x
 * @property {Axis} y
 * @property {import("./layers.js").Layer[]} layers from back to front
 * @property {Rule[]} [limits] horizontal; the range takes them in
 * @property {Rule[]} [marks] vertical
 * @property {Zone[]} [zones]
 * @property {Callout[]} [callouts]
 * @property {import("./symbols.js").Pin[]} [pins]
 * @property {string} [image] the address of a picture that fills both axes' ranges
 * @property {(x: number, y: number) => string[]} [describe] further lines of the pointer's reading
 * @property {string} [empty] what to say across a plot that has nothing to show
 */

const LEAST_DRAG = 8;
let charts = 0;

/** A plot that follows the size which CSS gives to its `.plot`. */
export class Chart {
  /** @type {Picture | null} */
  #picture = null;
  /** @type {{across: Scale, up: Scale} | null} */
  #scales = null;
  /** @type {[number, number] | null} */
  #zoom = null;
  /** @type {[number, number] | null} */
  #lastRange = null;
  /** @type {[number, number] | null} */
  #size = null;
  /** @type {{x: number, y: number} | null} */
  #pointer = null;
  /** @type {number | null} */
  #dragStart = null;
  #legendKey = "";
  #clip = `clip${charts++}`;
  #drawing = svg("g");
  #cursor = svg("rect", { class: "cursor" });
  #svg = svg("svg", { role: "img" }, this.#drawing, this.#cursor);
  #tip = html("div", { class: "tip", hidden: true });
  #reset = button("Show all", () => this.zoomTo(null), { class: "reset", hidden: true });
  #plot = html("div", { class: "plot" }, this.#svg, this.#tip, this.#reset);
  #legend = html("ul", { class: "legend" });

  /**
   * @param {string} [style] CSS classes
   * @param {((range: [number, number]) => void) | false} [onZoom] takes over a drag, or turns dragging off
   */
  constructor(style = "", onZoom = (range) => this.zoomTo(range)) {
    this.element = html("div", { class: `chart ${style}` }, this.#plot, this.#legend);
    new ResizeObserver(() => this.#redraw()).observe(this.#plot);
    this.#svg.addEventListener("pointermove", (event) => this.#point(event));
    this.#svg.addEventListener("pointerdown", (event) => {
      this.#point(event);
      if (onZoom && event.pointerType === "mouse" && event.button === 0) this.#dragStart = this.#pointer?.x ?? null;
    });
    this.#svg.addEventListener("pointerup", () => this.#endDrag(onZoom));
    this.#svg.addEventListener("pointerleave", () => {
      this.#endDrag(onZoom);
      this.#point(null);
    });
  }

  /** @param {Picture} picture */
  show(picture) {
    this.#picture = picture;
    const named = picture.layers.filter((layer, i, all) => layer.name && all.findIndex((other) => other.name === layer.name) === i);
    const key = JSON.stringify(named.map((layer) => [layer.name, layer.style]));
    if (key !== this.#legendKey) fill(this.#legend, named.map((layer) => html("li", {}, swatch(layer), layer.name)));
    this.#legendKey = key;
    this.#redraw();
  }

  /** @param {[number, number] | null} range of x, or null for all of it */
  zoomTo(range) {
    this.#zoom = range;
    this.#lastRange = null;
    this.#reset.hidden = !range;
    this.#redraw();
  }

  /** @param {[number, number] | null} size the width and height to draw for paper, or null to follow CSS again */
  fixSize(size) {
    this.#size = size;
    this.#redraw();
  }

  #redraw() {
    const [width, height] = this.#size ?? [this.#plot.clientWidth, this.#plot.clientHeight];
    const picture = this.#picture;
    if (!picture || width < 100 || height < 60) return;
    const top = picture.pins ? PIN_ROW + 4 : 20;
    const bottom = height - (caption(picture.x) ? 38 : 22);
    const yRange = picture.y.range ?? roomFor(this.#dataRange(picture), picture.y, this.#lastRange);
    this.#lastRange = yRange;
    const yTicks = ticks(picture.y, yRange, (bottom - top) / 26);
    const left = Math.max(40, 12 + Math.max(...yTicks.map((tick) => textWidth(tick.label)))) + (picture.pins ? 16 : 0);
    const [low, high] = this.#zoom ?? picture.x.range ?? extent(picture.layers.map((layer) => layer.x));
    const across = new Scale([low, high > low ? high : low + 1], left, width - 14);
    const up = new Scale(yRange, bottom, top);
    this.#scales = { across, up };

    const box = { x: left, y: top, width: across.end - left, height: bottom - top };
    this.#svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.#svg.setAttribute("aria-label", picture.title);
    fill(this.#drawing, [
      svg("clipPath", { id: this.#clip }, svg("rect", box)),
      svg("rect", { class: "paper", ...box }),
      ...drawAxes(picture, across, up, yTicks),
      svg("g", { "clip-path": `url(#${this.#clip})` }, ...drawContent(picture, across, up)),
      svg("rect", { class: "frame", ...box }),
      ...(picture.callouts ?? []).filter((callout) => across.holds(callout.x)).map((callout) => drawCallout(callout, across, up)),
      ...drawPins(picture.pins ?? [], across, 0, width),
      picture.empty && svg("text", { class: "empty", x: left + box.width / 2, y: top + box.height / 3 }, picture.empty),
    ]);
    this.#showPointer();
  }

  /** @param {Picture} picture */
  #dataRange(picture) {
    const lists = picture.layers.flatMap((layer) => (layer.under && layer.under !== "floor" ? [layer.y, layer.under] : [layer.y]));
    return extent([...lists, (picture.limits ?? []).map((limit) => limit.value)]);
  }

  /** @param {PointerEvent | null} event */
  #point(event) {
    const box = this.#svg.getBoundingClientRect();
    this.#pointer = event && { x: event.clientX - box.left, y: event.clientY - box.top };
    this.#showPointer();
  }

  /** @param {((range: [number, number]) => void) | false} onZoom */
  #endDrag(onZoom) {
    const start = this.#dragStart;
    const end = this.#pointer?.x;
    const across = this.#scales?.across;
    this.#dragStart = null;
    if (!onZoom || !across || start === null || end === undefined || Math.abs(end - start) < LEAST_DRAG) return;
    const from = Math.max(across.low, across.value(Math.min(start, end)));
    const to = Math.min(across.high, across.value(Math.max(start, end)));
    if (to - from > 1e-4) onZoom([from, to]);
  }

  #showPointer() {
    const pointer = this.#pointer;
    const scales = this.#scales;
    this.#tip.hidden = true;
    this.#cursor.setAttribute("height", "0");
    if (!this.#picture || !pointer || !scales?.across.holds(scales.across.value(pointer.x))) return;
    const { across, up } = scales;
    const start = this.#dragStart ?? pointer.x;
    const cursor = { x: Math.min(start, pointer.x), width: Math.abs(pointer.x - start) + 0.01, y: up.end, height: up.start - up.end };
    for (const [name, value] of Object.entries(cursor)) this.#cursor.setAttribute(name, String(value));

    fill(this.#tip, readings(this.#picture, across.value(pointer.x), up.value(pointer.y)));
    this.#tip.hidden = false;
    const left = pointer.x > (across.start + across.end) / 2 ? pointer.x - this.#tip.offsetWidth - 12 : pointer.x + 12;
    this.#tip.style.left = `${Math.max(0, left)}px`;
    this.#tip.style.top = `${up.end + 4}px`;
  }
}

/**
 * @param {Picture} picture
 * @param {number} x
 * @param {number} y
 */
function readings(picture, x, y) {
  const lines = [html("strong", {}, reading(picture.x, x)), ...(picture.describe?.(x, y) ?? []).map((line) => html("span", {}, line))];
  for (const layer of picture.layers) {
    const value = valueAt(layer.x, layer.y, x);
    if (!layer.name || value === null) continue;
    const under = layer.under && layer.under !== "floor" ? valueAt(layer.x, layer.under, x) : null;
    const text = under === null ? reading(picture.y, value) : `${reading(picture.y, under)} to ${reading(picture.y, value)}`;
    lines.push(html("span", {}, swatch(layer), `${layer.name}: ${text}`));
  }
  return lines;
}

/**
 * @param {Picture} picture
 * @param {Scale} across
 * @param {Scale} up
 * @param {Tick[]} yTicks
 */
function drawAxes(picture, across, up, yTicks) {
  const xTicks = ticks(picture.x, [across.low, across.high], (across.end - across.start) / (picture.x.clock ? 76 : 66));
  const grid = [
    ...xTicks.map((tick) => `M${across.pixel(tick.value)} ${up.start}V${up.end}`),
    ...yTicks.map((tick) => `M${across.start} ${up.pixel(tick.value)}H${across.end}`),
  ];
  const middle = (up.start + up.end) / 2;
  const yCaption = picture.pins ? { class: "middle", transform: `translate(11 ${middle}) rotate(-90)` } : { x: across.start, y: 13 };
  return [
    svg("path", { class: "grid", d: grid.join("") }),
    ...xTicks.map((tick) => {
      const x = Math.min(across.pixel(tick.value), across.end + 14 - textWidth(tick.label) / 2);
      return svg("text", { class: "middle", x, y: up.start + 16 }, tick.label);
    }),
    ...yTicks.map((tick) => svg("text", { class: "end", x: across.start - 6, y: up.pixel(tick.value) + 4 }, tick.label)),
    svg("text", { class: "middle", x: (across.start + across.end) / 2, y: up.start + 33 }, caption(picture.x)),
    svg("text", yCaption, caption(picture.y)),
  ];
}

/**
 * @param {Picture} picture
 * @param {Scale} across
 * @param {Scale} up
 */
function drawContent(picture, across, up) {
  const height = up.start - up.end;
  const [left, right] = (picture.x.range ?? [across.low, across.high]).map((value) => across.pixel(value));
  const zones = (picture.zones ?? []).map((zone) => ({ ...zone, x: Math.max(across.start, across.pixel(zone.from)) }));
  return [
    picture.image && svg("image", { href: picture.image, x: left, y: up.end, width: right - left, height, preserveAspectRatio: "none" }),
    ...zones.map((zone) => svg("rect", { class: `zone ${zone.style}`, x: zone.x, y: up.end, width: Math.max(0, across.end - zone.x), height })),
    ...picture.layers.map((layer) => drawLayer(layer, across, up)),
    ...picture.layers.map((layer) => layer.tag && drawTag(layer, across, up, (picture.callouts ?? []).map(({ x }) => x))),
    ...zones.map((zone) => svg("text", { class: "note", x: zone.x + 6, y: up.end + 14 }, zone.label)),
    ...(picture.limits ?? []).flatMap((limit) => {
      const y = up.pixel(limit.value);
      return [
        svg("path", { class: `line ${limit.style ?? "limit"}`, d: `M${across.start} ${y}H${across.end}` }),
        svg("text", { class: "note", x: across.start + 6, y: y < up.end + 18 ? y + 14 : y - 5 }, limit.label),
      ];
    }),
    ...(picture.marks ?? []).flatMap((mark, i) => {
      const x = across.pixel(mark.value);
      const flipped = x + textWidth(mark.label) > across.end - 8;
      return [
        svg("path", { class: `line ${mark.style ?? "mark"}`, d: `M${x} ${up.start}V${up.end}` }),
        svg("text", { class: flipped ? "note end" : "note", x: x + (flipped ? -5 : 5), y: up.end + 14 * (1 + (i % 4)) }, mark.label),
      ];
    }),
  ];
}

/**
 * @param {Callout} callout
 * @param {Scale} across
 * @param {Scale} up
 */
function drawCallout(callout, across, up) {
  const x = across.pixel(callout.x);
  const y = Math.min(up.start, Math.max(up.end, up.pixel(callout.y)));
  const half = textWidth(callout.label, "600") / 2 + 8;
  const textX = Math.max(across.start + half, Math.min(across.end - half, x));
  const below = callout.below ? y < up.start - 24 : y < up.end + 14;
  return svg("g", { class: `callout ${callout.style ?? ""}` },
    svg("circle", { cx: x, cy: y, r: 5 }),
    svg("text", { class: "note middle", x: textX, y: below ? y + 21 : y - 11 }, callout.label));
}
