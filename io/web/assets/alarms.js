// The list of alarms with its buttons, and the tab that adds their record.

import { address, get, post, secondsOf } from "./api.js";
import { button, dropDown, fill, html, setText, table } from "./dom.js";
import { Rows, attempt, byUrgency, panel, priorityMark, reason } from "./parts.js";
import { day, dayAndTime, duration, timeOfDay } from "./units.js";

/** @import { Alarm, Station } from "./api.js" */
/** @import { Scene } from "./parts.js" */

const SHELF_TIMES = [900, 3600, 4 * 3600, 8 * 3600, 24 * 3600];
const PAGE = 50;
const MOST_IN_BRIEF = 4;
const MOST_AT_ONCE = 100; // keeps a request within its size

/** @type {Record<string, string>} */
const KINDS = {
  vapour: "Vapour pressure", vapour_forecast: "Vapour forecast", vapour_contingency: "Vapour risk",
  overpressure: "Overpressure", overpressure_forecast: "Overpressure forecast", overpressure_contingency: "Overpressure risk",
  low_pressure: "Low pressure", npsh: "Short of NPSH", storage_level: "Water level",
  signal: "Signal fault", model_mismatch: "Model mismatch", agent: "Agent fault",
};

/**
 * What an alarm is about. Unlike its message, this never changes.
 * @param {Alarm} alarm
 */
function titleOf({ id, kind, element }) {
  const scenario = kind.endsWith("_contingency") && id.slice(`${kind}.${element}.`.length);
  return `${KINDS[kind] ?? kind}: ${element}${scenario ? `, in ${scenario}` : ""}`;
}

/** @param {string} time */
const when = (time) => dayAndTime(secondsOf(time));

/**
 * Leaves out the day where it is today.
 * @param {string} time
 */
function at(time) {
  return Math.abs(Date.now() - Date.parse(time)) < 8.64e7 && day(secondsOf(time)) === day(Date.now() / 1000) ? timeOfDay(secondsOf(time)) : when(time);
}

/** @param {Alarm} alarm */
function standing(alarm) {
  return [
    alarm.active ? "Active" : "Cleared",
    `raised ${at(alarm.raised_at)}`,
    alarm.acknowledged && alarm.acknowledged_at && `acknowledged ${at(alarm.acknowledged_at)}`,
    alarm.shelved_until && `shelved until ${at(alarm.shelved_until)}`,
  ].filter(Boolean).join(" · ");
}

/**
 * @param {string} id
 * @param {number} longest s for which an alarm may be shelved; 0 leaves shelving out
 */
function alarmRow(id, longest) {
  const shelve = (/** @type {number} */ seconds) => attempt("Shelving", post("alarms/shelve", { id, duration: seconds }));
  const times = [...SHELF_TIMES.filter((time) => time < longest), longest];
  const shelf = dropDown([["", "Shelve…"], ...times.map((time) => /** @type {[string, string]} */ ([String(time), `for ${duration(time)}`]))], (value) => {
    shelf.value = "";
    shelve(Number(value));
  }, { "aria-label": "Shelve" });
  const unshelve = button("Unshelve", () => shelve(0), { class: "unshelve" });
  const acknowledge = button("Acknowledge", () => attempt("Acknowledging", post("alarms/acknowledge", { id })), { class: "acknowledge" });
  const [mark, title, message, details] = [html("span"), html("b"), html("p"), html("small")];
  const element = html("li", { "data-alarm": id }, mark, html("div", {}, title, details), html("span", { class: "actions" }, acknowledge, shelf, unshelve), message);
  return {
    element,
    /** @param {Alarm} alarm */
    update(alarm) {
      const look = [alarm.priority, alarm.active ? "active" : "cleared", !alarm.acknowledged && "new", alarm.shelved_until && "shelved"].filter(Boolean).join(" ");
      if (element.className !== look) fill(mark, [priorityMark(alarm.priority)]);
      element.className = look;
      setText(title, titleOf(alarm));
      setText(message, alarm.message);
      setText(details, standing(alarm));
      acknowledge.hidden = alarm.acknowledged;
      shelf.hidden = longest === 0 || alarm.shelved_until !== null;
      unshelve.hidden = longest === 0 || alarm.shelved_until === null;
    },
  };
}

/**
 * The few alarms that say most. One surge raises the same alarm on many pipes, which must not hide another kind.
 * @param {Alarm[]} alarms by urgency
 */
function mostTelling(alarms) {
  const firsts = alarms.filter((alarm) => alarm.active && alarms.find(({ kind }) => kind === alarm.kind) === alarm);
  const chosen = [...new Set([...firsts, ...alarms])].slice(0, MOST_IN_BRIEF);
  return alarms.filter((alarm) => chosen.includes(alarm));
}

/** A panel of the alarms that are active, shelved, or cleared and not yet acknowledged. */
export class AlarmList {
  /** @type {Alarm[]} */
  #shown = [];
  #rows;
  #brief;
  #note = html("p", { class: "faint" });
  #rest = html("a", { href: "#alarms", hidden: true });
  #all = button("Acknowledge all", () => attempt("Acknowledging", this.#acknowledgeAll()));

  /**
   * @param {Station} station
   * @param {boolean} brief show only the most urgent, without shelving
   */
  constructor(station, brief) {
    this.#brief = brief;
    this.#rows = new Rows(html("ul", { class: "alarms" }), (id) => alarmRow(id, brief ? 0 : station.max_shelve));
    this.element = panel("Alarms", [this.#all], this.#rows.element, this.#note, this.#rest);
  }

  /** Acknowledges those that were on the screen, and none that comes meanwhile. */
  async #acknowledgeAll() {
    const ids = this.#shown.filter((alarm) => !alarm.acknowledged).map(({ id }) => id);
    while (ids.length > 0) await post("alarms/acknowledge", { ids: ids.splice(0, MOST_AT_ONCE) });
  }

  /** @param {Scene} scene */
  draw({ state }) {
    const all = byUrgency(state?.alarms ?? []);
    this.#shown = this.#brief ? mostTelling(all.filter((alarm) => !alarm.shelved_until)) : all;
    this.#rows.show(this.#shown.map((alarm) => [alarm.id, alarm]));
    this.#all.hidden = this.#shown.filter((alarm) => !alarm.acknowledged).length < 2;
    const [left, shelved] = [all.length - this.#shown.length, all.filter((alarm) => alarm.shelved_until).length];
    setText(this.#all, left > shelved ? "Acknowledge these" : "Acknowledge all");
    this.#rest.hidden = left === 0;
    setText(this.#rest, left === shelved ? `${left} shelved` : `${left} more${shelved > 0 ? `, of which ${shelved} shelved` : ""}`);
    setText(this.#note, !state ? "Unknown while the page is not live." : all.length === 0 ? "No alarms." : "");
  }
}

export class AlarmsView {
  #list;
  #record = html("div", { id: "alarm-record" });
  #count = PAGE;
  #more = button("Show earlier", () => {
    this.#count += PAGE;
    this.#load();
  }, { hidden: true });
  #loadedAt = -Infinity;
  #loaded = "";

  /** @param {Station} station */
  constructor(station) {
    this.#list = new AlarmList(station, false);
    const download = html("a", { href: address("alarms/history", { format: "csv", limit: 10_000 }), download: true }, "Export CSV");
    const record = panel("Record", [download], this.#record, this.#more);
    record.hidden = !station.history;
    this.element = html("div", { class: "stack" }, this.#list.element, record);
  }

  /** @param {Scene} scene */
  draw(scene) {
    this.#list.draw(scene);
    if (scene.state && scene.station.history && performance.now() - this.#loadedAt > 2000) this.#load();
  }

  async #load() {
    this.#loadedAt = performance.now();
    try {
      /** @type {Alarm[]} */
      const changes = await get("alarms/history", { limit: this.#count });
      const loaded = `${changes[0]?.sequence} ${changes.length}`;
      if (loaded === this.#loaded) return;
      this.#loaded = loaded;
      this.#more.hidden = changes.length < this.#count;
      fill(this.#record, [changes.length === 0 ? html("p", { class: "faint" }, "Nothing is recorded yet.") : recordTable(changes)]);
    } catch (error) {
      this.#loaded = "";
      fill(this.#record, [html("p", {}, `The record cannot be read: ${reason(error)}.`)]);
    }
  }
}

/** @param {Alarm[]} changes */
function recordTable(changes) {
  return table(["Time", "Alarm", "Change", "Priority", "Message"], changes.map((change) => html("tr", {},
    html("td", { class: "figure" }, when(change.time)),
    html("td", { class: "name" }, titleOf(change)),
    html("td", {}, change.change === "shelved" && change.shelved_until ? `shelved until ${when(change.shelved_until)}` : change.change),
    html("td", {}, change.priority),
    html("td", { class: "wide" }, change.message))));
}
