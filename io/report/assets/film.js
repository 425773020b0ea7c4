// Pressure against place and time: the frames of the animation, and the colour map.

import { search } from "./axes.js";
import { fill, html } from "./dom.js";
import { placeName } from "./profile.js";
import { amount } from "./units.js";

/** @import { Places, Route } from "./routes.js" */
/** @import { Units } from "./units.js" */

/**
 * As Go's report.film describes it.
 * @typedef {{places: Places, interval: number, times: (number | null)[], samples: string, base: number, scale: number}} FilmData
 */

const LOWEST = 0;
const HIGHEST = 1;
const LAST = 2;
const MAP_WIDTH = 900;
const MAP_HEIGHT = 280; // no more rows than the chart has pixels, or the browser would drop some
const AT_VAPOUR = 0.1; // m

/** From the greatest fall, through no change, to the greatest rise. Blue and red stay apart for colour-blind readers. */
const RAMP = [[16, 66, 128], [110, 165, 208], [248, 248, 246], [238, 150, 104], [160, 22, 30]];
const VAPOUR = [0, 0, 0];

/** @param {number} share from −1 to 1 */
function colour(share) {
  const position = (Math.min(1, Math.max(-1, share)) + 1) * 2;
  const i = Math.min(3, Math.floor(position));
  return RAMP[i].map((channel, c) => channel + (position - i) * (RAMP[i + 1][c] - channel));
}

export class Film {
  #data;
  #samples;
  key = html("div", { class: "colour-key" });

  /** @param {FilmData} data */
  constructor(data) {
    this.#data = data;
    this.#samples = new DataView(Uint8Array.from(atob(data.samples), (character) => character.charCodeAt(0)).buffer);
    this.places = data.places;
    /** The frames that were observed. */
    this.frames = data.times.flatMap((time, index) => (time === null ? [] : [{ time, index }]));
  }

  /**
   * @param {number} frame
   * @param {number} place
   * @param {number} which LOWEST, HIGHEST or LAST
   */
  #pressure(frame, place, which) {
    const offset = 2 * (3 * (frame * this.places.pipes.length + place) + which);
    return this.#data.base + this.#data.scale * this.#samples.getUint16(offset, true);
  }

  /** @param {number} frame an index into `frames` */
  heads(frame) {
    return this.places.elevations.map((elevation, place) => elevation + this.#pressure(this.frames[frame].index, place, LAST));
  }

  /**
   * The colour map of a route. Each spot shows whichever of its extremes lies farther from the first pressure there.
   * @param {Route} route
   * @param {Units} units
   * @param {number[]} initial the pressure at each of the film's places
   * @returns {import("./chart.js").Picture}
   */
  map(route, units, initial) {
    const { interval, times } = this.#data;
    const track = route.track(this.places);
    const vapour = route.layout.vapour_pressure + AT_VAPOUR + this.#data.scale;
    const perRow = Math.ceil(times.length / MAP_HEIGHT);
    const rows = Array.from({ length: Math.ceil(times.length / perRow) }, (_, row) => {
      const frames = this.frames.map(({ index }) => index).filter((index) => Math.floor(index / perRow) === row);
      return (frames.length > 0 ? track.index : []).map((place) => {
        const low = Math.min(...frames.map((frame) => this.#pressure(frame, place, LOWEST)));
        const high = Math.max(...frames.map((frame) => this.#pressure(frame, place, HIGHEST)));
        const [fall, rise] = [low - initial[place], high - initial[place]];
        return { change: -fall > rise ? fall : rise, boiling: low <= vapour };
      });
    });
    const reach = rows.reduce((most, row) => row.reduce((inRow, { change }) => Math.max(inRow, Math.abs(change)), most), 0.1);
    this.#drawKey(amount(reach, units.pressure));
    return {
      title: `Change of pressure against distance and time, ${route.name}`,
      x: { label: "Distance along the route", unit: units.distance, range: [0, route.length] },
      y: { label: "Time", unit: units.time, range: [0, interval * perRow * rows.length] },
      layers: [],
      pins: route.pins,
      image: this.#paint(rows, track.x.map((x) => (x / route.length) * MAP_WIDTH), reach),
      describe: (x, time) => {
        const frame = Math.floor(time / interval);
        const place = route.placeAt(x);
        if (!place || typeof times[frame] !== "number") return [];
        const [low, high] = [LOWEST, HIGHEST].map((which) => amount(this.#pressure(frame, track.index[search(track.x, x)], which), units.pressure));
        return [`${placeName(place, units)}, at ${amount(time, units.time)}`, `Pressure: ${low} to ${high}`];
      },
    };
  }

  /**
   * @param {{change: number, boiling: boolean}[][]} rows empty where nothing was observed
   * @param {number[]} columns where each place of a row falls, in pixels
   * @param {number} reach the change that takes the strongest colour
   */
  #paint(rows, columns, reach) {
    const height = rows.length;
    const image = new ImageData(MAP_WIDTH, height);
    for (let pixel = 0; pixel < MAP_WIDTH; pixel++) {
      const next = Math.max(1, search(columns, pixel + 0.5));
      const share = Math.min(1, (pixel + 0.5 - columns[next - 1]) / (columns[next] - columns[next - 1] || 1));
      const first = search(columns, pixel);
      rows.forEach((row, r) => {
        if (row.length === 0) return;
        let change = row[next - 1].change + share * (row[next].change - row[next - 1].change);
        let boiling = row[share < 0.5 ? next - 1 : next].boiling;
        // Where several places share a pixel, the worst of them shows.
        for (let i = first; columns[i] <= pixel + 1; i++) {
          if (Math.abs(row[i].change) > Math.abs(change)) change = row[i].change;
          boiling ||= row[i].boiling;
        }
        const offset = 4 * ((height - 1 - r) * MAP_WIDTH + pixel);
        image.data.set(boiling ? VAPOUR : colour(change / reach), offset);
        image.data[offset + 3] = 255;
      });
    }
    const canvas = html("canvas", { width: MAP_WIDTH, height });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas.toDataURL();
  }

  /** @param {string} reach */
  #drawKey(reach) {
    const ramp = html("i");
    ramp.style.background = `linear-gradient(to right, ${RAMP.map((channels) => `rgb(${channels})`)})`;
    const spot = html("i", { class: "spot" });
    spot.style.background = `rgb(${VAPOUR})`;
    fill(this.key, [`−${reach}`, ramp, `+${reach}`, spot, "At vapour pressure"]);
  }
}
