// Keeps the stream open, and knows at all times whether what it last brought is still live.

import { address, get } from "./api.js";

/** @import { Detail, State, Station } from "./api.js" */

const SILENCE = 3000; // ms without news, after which nothing is shown as live
const RETRY = 2000; // ms between attempts to connect
const SLOW_LINK = 10_000; // ms that a connection is given to bring its first state
const DRIFT = 0.2; // ms by which the two clocks may part between states

export class Connection {
  /** @type {Station | null} */
  station = null;
  /** The newest state, or null while it is not live. @type {State | null} */
  state = null;
  /** The shape of the state's forecast. @type {Detail | null} */
  detail = null;
  /** The last state that was live. @type {State | null} */
  last = null;
  /** Whether the agent answers although its live loop has stopped. */
  stalled = false;

  #onChange;
  /** @type {EventSource | null} */
  #source = null;
  #openedAt = -Infinity;
  #heardAt = -Infinity;
  #advancedAt = -Infinity;
  #loading = false;
  /** The least by which a state of this stream has been older than this clock, in ms. */
  #leastAge = Infinity;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    setInterval(() => this.#watch(), 250);
    // A phone that wakes must not show what it held when it fell asleep.
    document.addEventListener("visibilitychange", () => this.#watch());
    this.#open();
  }

  #open() {
    this.#source?.close();
    this.#openedAt = Date.now();
    this.#leastAge = Infinity;
    const source = new EventSource(address("stream"));
    source.addEventListener("forecast", (event) => {
      this.detail = JSON.parse(event.data)?.detail ?? null;
    });
    source.addEventListener("state", (event) => this.#receive(JSON.parse(event.data)));
    source.addEventListener("error", () => {
      source.close();
      this.#source = null;
      this.#lose(false);
    });
    this.#source = source;
  }

  /** @param {State} state */
  #receive(state) {
    this.#heardAt = Date.now();
    if (state.instance !== this.station?.instance) {
      this.#loadStation();
      return;
    }
    const advanced = state.ticks !== this.last?.ticks || state.instance !== this.last.instance;
    if (advanced && this.#isLate(state)) {
      this.#lose(false);
      this.#open(); // which drops whatever else is on its way
      return;
    }
    if (advanced) this.#advancedAt = Date.now();
    if (since(this.#advancedAt) > SILENCE) {
      this.#lose(true);
      return;
    }
    this.state = state;
    this.last = state;
    this.#onChange();
  }

  /**
   * A link that is too narrow delivers states without a pause, but ever later. The two clocks need not agree,
   * so a state's age is judged against that of the freshest.
   * @param {State} state
   */
  #isLate(state) {
    const age = Date.now() - Date.parse(state.time);
    this.#leastAge = Math.min(age, this.#leastAge + DRIFT);
    return age - this.#leastAge > SILENCE;
  }

  async #loadStation() {
    if (this.#loading) return;
    this.#loading = true;
    this.#lose(false);
    try {
      this.station = await get("station");
    } catch {
      await new Promise((resolve) => setTimeout(resolve, RETRY)); // and the next state tries again
    }
    this.#loading = false;
  }

  #watch() {
    const silence = since(this.#heardAt);
    if (silence > SILENCE) this.#lose(false);
    if (this.#source ? Math.min(silence, since(this.#openedAt)) > SLOW_LINK : since(this.#openedAt) > RETRY) this.#open();
  }

  /** @param {boolean} stalled */
  #lose(stalled) {
    this.state = null;
    this.stalled = stalled;
    this.#onChange();
  }
}

/**
 * The wall clock runs on through sleep, unlike performance.now. If it is set back, that counts as a silence too.
 * @param {number} time
 */
function since(time) {
  return Math.abs(Date.now() - time);
}
