// The picture of a route: the pipe, its limits, and the heads along it.

import { amount } from "./units.js";

/** @import { Callout, Picture } from "./chart.js" */
/** @import { Layer } from "./layers.js" */
/** @import { Places, Route, Track } from "./routes.js" */
/** @import { Units } from "./units.js" */

/**
 * Heads along the pipes: a line or, with `under`, a band.
 * @typedef {object} Curve
 * @property {string} [name]
 * @property {string} style
 * @property {Places} places
 * @property {ArrayLike<number>} heads
 * @property {ArrayLike<number>} [under]
 * @property {boolean} [judged] mark where it passes a limit
 * @property {boolean} [predicted] it has not happened, and that mark is broken
 */

/** @typedef {{pipe?: string, chainage?: number, pressure: number, label: string, below?: boolean, style?: string}} Spot */

/**
 * @typedef {object} Profile
 * @property {Route} route
 * @property {Places} places those that trace the pipe
 * @property {Units} units
 * @property {"head" | "pressure"} view
 * @property {Curve[]} curves from back to front
 * @property {Spot[]} [spots]
 */

/**
 * @param {Profile} profile
 * @returns {Picture}
 */
export function profilePicture({ route, places, units, view, curves, spots = [] }) {
  const track = route.track(places);
  /** @type {(along: Track, pressure: (i: number) => number | null) => (number | null)[]} */
  const plotted = (along, pressure) => along.x.map((_, i) => {
    const value = pressure(i);
    return value === null ? null : value + (view === "head" ? along.elevation[i] : 0);
  });
  /** @type {(name: string, style: string, pressure: (i: number) => number | null) => Layer} */
  const level = (name, style, pressure) => ({ name, style, x: track.x, y: plotted(track, pressure) });

  /** @type {Layer[]} */
  const heads = [];
  /** @type {Layer[]} */
  const breaches = [];
  for (const curve of curves) {
    const along = route.track(curve.places);
    const pressures = (/** @type {ArrayLike<number>} */ list) => along.index.map((place, i) => list[place] - along.elevation[i]);
    const draw = (/** @type {(number | null)[]} */ list) => plotted(along, (i) => list[i]);
    const upper = pressures(curve.heads);
    const lower = curve.under && pressures(curve.under);
    heads.push({ name: curve.name, style: curve.style, x: along.x, y: draw(upper), under: lower && draw(lower) });
    if (!curve.judged) continue;
    const floor = route.layout.vapour_pressure + Math.max(route.layout.vapour_margin, 0.1);
    const tooLow = (lower ?? upper).map((value, i) => (value < Math.max(floor, (along.pipe[i].min_pressure ?? floor) - 1e-3) ? value : null));
    const tooHigh = upper.map((value, i) => (value > (along.pipe[i].rating ?? Infinity) + 1e-3 ? value : null));
    const look = curve.predicted ? { name: "Would be past a limit", style: "breach foreseen" } : { name: "Past a limit", style: "breach" };
    for (const list of [tooLow, tooHigh]) breaches.push({ ...look, x: along.x, y: draw(list) });
  }

  const pipe = level(view === "head" ? "Pipe" : "Atmospheric", view === "head" ? "pipe" : "zero", () => 0);
  /** @type {Layer[]} */
  const ground = view === "head" ? [{ style: "ground", x: pipe.x, y: pipe.y, under: "floor" }] : [];
  /** @type {Layer[]} */
  const layers = [
    ...ground,
    ...heads.filter((layer) => layer.under),
    { ...level("Vapour pressure", "vapour", () => route.layout.vapour_pressure), tag: "below" },
    level("Minimum pressure", "minimum", (i) => track.pipe[i].min_pressure),
    { ...level("Rating", "rating", (i) => track.pipe[i].rating), tag: "above" },
    pipe,
    ...heads.filter((layer) => !layer.under),
    ...breaches,
  ];
  return {
    title: `${view === "head" ? "Head" : "Pressure"} along the route ${route.name}`,
    x: { label: "Distance along the route", unit: units.distance, range: [0, route.length] },
    y: { label: view === "head" ? "Head and elevation" : "Pressure", unit: units[view], steady: true },
    layers: layers.filter((layer) => Array.from(layer.y).some((value) => value !== null)),
    pins: route.pins,
    callouts: spots.flatMap((spot) => callout(spot, route, view === "head" ? track : null)),
    describe: (x) => {
      const place = route.placeAt(x);
      return place ? [placeName(place, units)] : [];
    },
  };
}

/**
 * @param {Spot} spot
 * @param {Route} route
 * @param {Track | null} track gives the elevation, where the picture shows head
 * @returns {Callout[]}
 */
function callout(spot, route, track) {
  const x = route.locate(spot.pipe, spot.chainage ?? 0);
  if (x === null) return [];
  let elevation = 0;
  if (track) {
    const next = Math.max(1, track.x.findIndex((value) => value >= x - 1e-3));
    const share = (x - track.x[next - 1]) / (track.x[next] - track.x[next - 1] || 1);
    elevation = track.elevation[next - 1] + share * (track.elevation[next] - track.elevation[next - 1]);
  }
  return [{ x, y: spot.pressure + elevation, label: spot.label, below: spot.below, style: spot.style }];
}

/**
 * @param {{pipe?: string, chainage?: number, junction?: string}} place
 * @param {Units} units
 */
export function placeName({ pipe, chainage, junction }, units) {
  return junction ?? `${pipe} at ${amount(chainage, units.distance)}`;
}
