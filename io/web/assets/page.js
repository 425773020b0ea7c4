// The operator's page: one connection, a banner that is always there, and four views.

import { AlarmsView } from "./alarms.js";
import { post } from "./api.js";
import { Connection } from "./connection.js";
import { button, byId, dropDown, fill, html, labelled, setText } from "./dom.js";
import { LiveView } from "./live.js";
import { attempt, byUrgency } from "./parts.js";
import { ReviewView } from "./review.js";
import { showLost, showStatus } from "./status.js";
import { unitsFor } from "./units.js";
import { WhatIfView } from "./what-if.js";

/** @import { Station } from "./api.js" */
/** @import { Scene, View } from "./parts.js" */

const UNIT_KEY = "ariete.pressure";

const unitChoice = dropDown([["m", "m"], ["bar", "bar"], ["kPa", "kPa"], ["psi", "psi"]], (unit) => {
  remembered(unit);
  if (page) page.units = unitsFor(unit, page.station.layout.pascals_per_metre);
  update();
}, { id: "units" });

/**
 * Reads the unit that this browser last chose, after storing a new one. A browser may forbid both.
 * @param {string} [unit]
 */
function remembered(unit) {
  try {
    if (unit) localStorage.setItem(UNIT_KEY, unit);
    return localStorage.getItem(UNIT_KEY);
  } catch {
    return null;
  }
}

/** @type {{station: Station, units: Scene["units"], views: Record<string, View>} | null} */
let page = null;
let drawRequest = 0;

/** @param {Station} station */
function build(station) {
  const views = {
    live: new LiveView(station, requestDraw),
    "what-if": new WhatIfView(station, requestDraw),
    alarms: new AlarmsView(station),
    review: new ReviewView(station, requestDraw),
  };
  for (const [name, view] of Object.entries(views)) fill(byId(`view-${name}`), [view.element]);
  setText(byId("station"), station.name);
  const controls = (station.controls ?? []).map(({ id, label }) => button(label, () => attempt(label, post("demo/operate", { id })), { "data-control": id }));
  fill(byId("demo"), [html("b", {}, "Simulated plant"), ...controls]);
  byId("demo").hidden = controls.length === 0;
  return { station, views, units: unitsFor(unitChoice.value, station.layout.pascals_per_metre) };
}

/** @returns {Scene | null} */
function currentScene() {
  const { state, detail } = connection;
  return page && { station: page.station, units: page.units, state, detail: state && detail };
}

/** The banner and the title follow every state, even in a hidden tab. The plots wait for the next frame. */
function update() {
  if (connection.station && connection.station !== page?.station) page = build(connection.station);
  const scene = currentScene();
  if (scene?.state) showStatus(scene.state, scene);
  else showLost(connection);

  const waiting = byUrgency(scene?.state?.alarms ?? []).filter((alarm) => !alarm.acknowledged && !alarm.shelved_until);
  setText(byId("alarm-count"), String(waiting.length));
  byId("alarm-count").hidden = waiting.length === 0;
  byId("alarm-count").className = waiting[0]?.active ? waiting[0].priority : "";
  if (!page || !scene) return;
  for (const view of Object.values(page.views)) view.follow?.(scene);
  requestDraw();
}

function requestDraw() {
  drawRequest ||= requestAnimationFrame(() => {
    drawRequest = 0;
    const scene = currentScene();
    if (!page || !scene) return;
    const wanted = location.hash.slice(1);
    const showing = Object.hasOwn(page.views, wanted) ? wanted : "live";
    for (const name of Object.keys(page.views)) {
      byId(`view-${name}`).hidden = name !== showing;
      document.querySelector(`nav [href="#${name}"]`)?.setAttribute("aria-current", name === showing ? "page" : "false");
    }
    document.body.dataset.view = showing;
    page.views[showing].draw(scene);
  });
}

unitChoice.value = remembered() ?? "m";
unitChoice.value ||= "m";
fill(byId("settings"), [labelled("Pressure", unitChoice)]);
addEventListener("hashchange", requestDraw);
const connection = new Connection(update);
