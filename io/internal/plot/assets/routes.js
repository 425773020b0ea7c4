// A profile follows one route through the network. The routes from a node together cover every pipe.

import { dropDown, html, labelled, setChoices } from "./dom.js";

/**
 * The station as Go's plot.Layout describes it.
 * @typedef {object} Layout
 * @property {number} vapour_pressure
 * @property {number} vapour_margin
 * @property {number} pascals_per_metre
 * @property {{name: string, kind: string, elevation: number}[]} nodes
 * @property {Pipe[]} pipes
 * @property {{name: string, kind: string, from: string, to: string}[]} links
 * @property {{name: string, kind: string, at: string, chainage?: number}[]} devices
 */

/** @typedef {{name: string, from: string, to: string, length: number, rating: number | null, min_pressure: number | null}} Pipe */
/** @typedef {{pipes: number[], chainages: number[], elevations: number[]}} Places where each value of a list belongs */

/**
 * The way to a node: its last step, and the way before that.
 * @typedef {object} Way
 * @property {string} node
 * @property {number} pipe the index of the pipe that leads to it, or −1 for a pump or valve
 * @property {number} length
 * @property {Way | null} before
 */

/** @typedef {{pipe: number, start: number, reversed: boolean}} Leg */

/**
 * Some places in their order along a route.
 * @typedef {object} Track
 * @property {number[]} index into the places
 * @property {number[]} x
 * @property {number[]} elevation
 * @property {Pipe[]} pipe
 */

/** One path through the network. */
export class Route {
  /** @type {Leg[]} */
  legs = [];
  /** @type {import("./symbols.js").Pin[]} */
  pins = [];
  /** @type {WeakMap<Places, Track>} */
  #tracks = new WeakMap();

  /**
   * @param {Layout} layout
   * @param {Way} end
   * @param {string} name
   */
  constructor(layout, end, name) {
    this.layout = layout;
    this.name = name;
    this.length = end.length;
    const ways = [];
    for (let way = /** @type {Way | null} */ (end); way; way = way.before) ways.unshift(way);
    for (const way of ways) {
      if (way.before) this.#addStep(way.before, way);
      const node = layout.nodes.find(({ name }) => name === way.node);
      const devices = layout.devices.filter(({ at }) => at === way.node);
      for (const { name, kind } of devices.length > 0 && node?.kind === "junction" ? devices : [...(node ? [node] : []), ...devices]) {
        this.pins.push({ x: way.length, name, kind });
      }
    }
    this.pins.sort((a, b) => a.x - b.x);
  }

  /**
   * @param {Way} from
   * @param {Way} to
   */
  #addStep(from, to) {
    const { pipes, links, devices } = this.layout;
    if (to.pipe < 0) {
      const ends = [from.node, to.node];
      for (const link of links) {
        if (ends.includes(link.from) && ends.includes(link.to)) this.pins.push({ x: to.length, name: link.name, kind: link.kind });
      }
      return;
    }
    const pipe = pipes[to.pipe];
    this.legs.push({ pipe: to.pipe, start: from.length, reversed: pipe.from !== from.node });
    for (const { name, kind, at, chainage } of devices) {
      if (at === pipe.name) this.pins.push({ x: this.locate(at, chainage ?? 0) ?? 0, name, kind });
    }
  }

  /**
   * How far along the route a place is, or null if the route does not pass it.
   * @param {string | undefined} pipe
   * @param {number} chainage
   */
  locate(pipe, chainage) {
    const leg = this.legs.find((candidate) => this.layout.pipes[candidate.pipe].name === pipe);
    return leg ? this.#distance(leg, chainage) : null;
  }

  /**
   * The pipe and chainage at a distance along the route.
   * @param {number} x
   */
  placeAt(x) {
    const leg = this.legs.findLast(({ start }) => start <= x);
    if (!leg) return null;
    const pipe = this.layout.pipes[leg.pipe];
    return { pipe: pipe.name, chainage: leg.reversed ? leg.start + pipe.length - x : x - leg.start };
  }

  /**
   * @param {Leg} leg
   * @param {number} chainage
   */
  #distance(leg, chainage) {
    return leg.start + (leg.reversed ? this.layout.pipes[leg.pipe].length - chainage : chainage);
  }

  /**
   * @param {Places} places
   * @returns {Track}
   */
  track(places) {
    let track = this.#tracks.get(places);
    if (track) return track;
    track = { index: [], x: [], elevation: [], pipe: [] };
    for (const leg of this.legs) {
      const first = places.pipes.indexOf(leg.pipe);
      const last = places.pipes.lastIndexOf(leg.pipe);
      for (let k = first; k >= 0 && k <= last; k++) {
        const i = leg.reversed ? first + last - k : k;
        track.index.push(i);
        track.x.push(this.#distance(leg, places.chainages[i]));
        track.elevation.push(places.elevations[i]);
        track.pipe.push(this.layout.pipes[leg.pipe]);
      }
    }
    this.#tracks.set(places, track);
    return track;
  }
}

/**
 * The ways from a node to each end of the network, longest first, and one more through each pipe that closes a
 * loop. Parts that the node does not reach follow, from starts of their own.
 * @param {Layout} layout
 * @param {string} start
 * @returns {{label: string, way: Way}[]}
 */
export function findRoutes(layout, start) {
  /** @type {Map<string, {node: string, pipe: number}[]>} */
  const neighbours = new Map(layout.nodes.map(({ name }) => [name, []]));
  const edges = [...layout.links.map((link) => ({ ...link, pipe: -1 })), ...layout.pipes.map((pipe, i) => ({ ...pipe, pipe: i }))];
  for (const { from, to, pipe } of edges) {
    neighbours.get(from)?.push({ node: to, pipe });
    neighbours.get(to)?.push({ node: from, pipe });
  }
  const reached = new Set();
  const covered = new Set([-1]);
  const routes = [];
  for (const root of [start, ...neighbours.keys()]) {
    if (reached.has(root)) continue;
    reached.add(root);
    const found = [];
    /** @type {Way[]} */
    const queue = [{ node: root, pipe: -1, length: 0, before: null }];
    for (const way of queue) {
      let isEnd = true;
      for (const { node, pipe } of neighbours.get(way.node) ?? []) {
        if (reached.has(node) && covered.has(pipe)) continue;
        const next = { node, pipe, length: way.length + (layout.pipes[pipe]?.length ?? 0), before: way };
        if (reached.has(node)) found.push({ label: `${root} to ${node} by ${layout.pipes[pipe].name}`, way: next });
        else queue.push(next);
        reached.add(node);
        covered.add(pipe);
        isEnd = false;
      }
      if (isEnd && way.length > 0) found.push({ label: `${root} to ${way.node}`, way });
    }
    routes.push(...found.sort((a, b) => b.way.length - a.way.length));
  }
  return routes;
}

/** The controls that choose a route. They stay hidden where there is only one. */
export class RoutePicker {
  /** Whether the reader has used the controls. */
  touched = false;
  #layout;
  #onChange;
  #routes;
  #choice = dropDown([], () => this.#choose(), { name: "route", "aria-label": "Route" });

  /**
   * @param {Layout} layout
   * @param {() => void} onChange
   */
  constructor(layout, onChange) {
    this.#layout = layout;
    this.#onChange = onChange;
    const start = dropDown(layout.nodes.map(({ name }) => [name, name]), (node) => {
      this.#routes = this.#list(node);
      this.#choose();
    }, { name: "start", "aria-label": "From" });
    this.#routes = this.#list(start.value);
    this.element = html("span", { class: "controls", hidden: this.#routes.length < 2 }, labelled("From", start), labelled("Route", this.#choice));
    this.element.addEventListener("change", () => (this.touched = true));
    this.route = this.#build();
  }

  /**
   * Moves to a route through a pipe, unless the present one passes it.
   * @param {string | undefined} pipe
   */
  showPipe(pipe) {
    if (this.route.locate(pipe, 0) !== null) return;
    const index = this.#routes.findIndex((route) => {
      for (let way = /** @type {Way | null} */ (route.way); way; way = way.before) {
        if (way.pipe >= 0 && this.#layout.pipes[way.pipe].name === pipe) return true;
      }
      return false;
    });
    if (index < 0) return;
    this.#choice.selectedIndex = index;
    this.#choose();
  }

  /**
   * Routes that, with the present one, show as many of the other pipes as they can.
   * @param {number} most
   */
  others(most) {
    const shown = new Set(this.route.legs.map(({ pipe }) => pipe));
    const routes = [];
    for (const { label, way } of this.#routes) {
      if (routes.length === most) break;
      const route = new Route(this.#layout, way, label);
      if (route.legs.every(({ pipe }) => shown.has(pipe))) continue;
      for (const { pipe } of route.legs) shown.add(pipe);
      routes.push(route);
    }
    return routes;
  }

  /** @param {string} start */
  #list(start) {
    const routes = findRoutes(this.#layout, start);
    setChoices(this.#choice, routes.map(({ label }, i) => [String(i), label]));
    return routes;
  }

  #build() {
    const node = this.#layout.nodes[0].name;
    const { way, label } = this.#routes[this.#choice.selectedIndex] ?? { way: { node, pipe: -1, length: 0, before: null }, label: node };
    return new Route(this.#layout, way, label);
  }

  #choose() {
    this.route = this.#build();
    this.#onChange();
  }
}
