// Plays one event back on the profile.

import { address, secondsOf } from "./api.js";
import { button, html } from "./dom.js";
import { extremeSpots, panel } from "./parts.js";
import { Player } from "./player.js";
import { RouteView } from "./route-view.js";
import { TrendRow } from "./trends.js";
import { dayAndTime } from "./units.js";

/** @import { Transient, Waveform } from "./api.js" */
/** @import { Scene } from "./parts.js" */

export class Playback {
  #scene;
  #event;
  #waveform;
  #places;
  #envelope;
  #profile;
  #trends;
  #player;

  /**
   * @param {Transient} event
   * @param {Waveform} waveform
   * @param {Scene} scene
   * @param {() => void} onClose
   */
  constructor(event, waveform, scene, onClose) {
    const { layout } = scene.station;
    const redraw = () => this.draw(this.#scene);
    this.#scene = scene;
    this.#event = event;
    this.#waveform = waveform;
    // The station file may have changed since, so the places are matched by the names of their pipes.
    const indexes = new Map(layout.pipes.map(({ name }, i) => [name, i]));
    const { chainages, elevations, frames } = waveform;
    this.#places = { pipes: waveform.pipes.map((name) => indexes.get(name) ?? -1), chainages, elevations };
    const reach = (/** @type {(a: number, b: number) => number} */ choose) => frames.reduce((kept, frame) => kept.map((head, i) => choose(head, frame[i])));
    this.#envelope = { heads: reach(Math.max), under: reach(Math.min) };
    this.#profile = new RouteView(layout, redraw);
    this.#trends = new TrendRow(scene.station, redraw);
    this.#player = new Player(waveform.frame_times ?? [], -Infinity, redraw);

    const download = html("a", { href: address(`events/${event.sequence}`, { format: "csv" }), download: true }, "Export CSV");
    const close = button("Close", () => {
      this.stop();
      onClose();
    });
    const changed = this.#places.pipes.includes(-1) && html("p", { class: "faint" }, "Some pipes of this event are no longer in the station file, and are not drawn.");
    this.element = html("div", { class: "plots", id: "playback" },
      panel(`Event ${event.sequence}, ${dayAndTime(secondsOf(event.start))}`, [this.#profile.controls, download, close],
        html("p", { class: "brief" }, event.cause), changed, this.#profile.chart.element, this.#player.element),
      this.#trends.element);
    this.#profile.picker.showPipe(event.lowest.pipe);
    this.#player.play();
  }

  stop() {
    this.#player.pause();
  }

  /** @param {Scene} scene */
  draw(scene) {
    this.#scene = scene;
    const places = this.#places;
    this.#profile.chart.show(this.#profile.picture({
      places, units: scene.units,
      curves: [
        { name: "Envelope", style: "envelope", places, ...this.#envelope },
        { name: "Grade line", style: "grade", places, heads: this.#waveform.frames[this.#player.frame], judged: true },
      ],
      spots: extremeSpots(this.#event, scene),
    }));
    this.#trends.drawTrace(scene, this.#waveform.trace, [{ value: this.#player.time, label: "" }]);
  }
}
