// Plays a list of frames at their own pace.

import { search } from "./axes.js";
import { button, dropDown, html, setText } from "./dom.js";
import { SECONDS, amount } from "./units.js";

const SPEEDS = [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000];
const PLAYING_TIME = 45; // s that a whole run takes at most, at the speed first offered

/** A play button, a slider and a choice of speed. */
export class Player {
  frame = 0;
  #times;
  #onFrame;
  #time = 0;
  #request = 0;
  #untouched = true;
  #toggle = button("Play", () => (this.#request ? this.pause() : this.play()), { class: "play" });
  #slider = html("input", { type: "range", min: 0, "aria-label": "Time" });
  #clock = html("output");
  #speed = dropDown(SPEEDS.map((speed) => [String(speed), `${speed}×`]), () => {}, { "aria-label": "Speed" });

  /**
   * @param {number[]} times of the frames, rising
   * @param {number} first the time to show until it is played, which then starts from the beginning
   * @param {() => void} onFrame
   */
  constructor(times, first, onFrame) {
    this.#times = times;
    this.#onFrame = onFrame;
    const span = times[times.length - 1] - times[0];
    this.#speed.value = String(SPEEDS.find((speed) => span / speed <= PLAYING_TIME) ?? SPEEDS[SPEEDS.length - 1]);
    this.#slider.max = String(times.length - 1);
    this.#slider.addEventListener("input", () => {
      this.#untouched = false;
      this.#seek(times[this.#slider.valueAsNumber]);
      onFrame();
    });
    this.element = html("div", { class: "player" }, this.#toggle, this.#slider, this.#clock, this.#speed);
    this.#seek(first);
  }

  /** The time of the frame that is shown. */
  get time() {
    return this.#times[this.frame];
  }

  play() {
    const last = this.#times.length - 1;
    if (this.#untouched || this.frame === last) this.#seek(this.#times[0]);
    this.#untouched = false;
    this.#toggle.textContent = "Pause";
    let before = performance.now();
    const tick = () => {
      const now = performance.now();
      const shown = this.frame;
      this.#seek(this.#time + (Math.min(now - before, 250) / 1000) * Number(this.#speed.value));
      before = now;
      if (this.frame !== shown) this.#onFrame();
      if (this.frame === last) this.pause();
      else this.#request = requestAnimationFrame(tick);
    };
    this.#onFrame();
    this.#request = requestAnimationFrame(tick);
  }

  pause() {
    cancelAnimationFrame(this.#request);
    this.#request = 0;
    this.#toggle.textContent = "Play";
  }

  /** @param {number} time */
  #seek(time) {
    this.#time = time;
    this.frame = search(this.#times, time);
    this.#slider.value = String(this.frame);
    setText(this.#clock, amount(this.time, SECONDS));
  }
}
