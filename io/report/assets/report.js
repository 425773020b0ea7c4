// Draws report.html from the data inside it.

import { button, byId, dropDown, embeddedData, fill, labelled } from "./dom.js";
import { Figure } from "./figure.js";
import { Film } from "./film.js";
import { Histories } from "./histories.js";
import { Player } from "./player.js";
import { profilePicture } from "./profile.js";
import { RoutePicker } from "./routes.js";
import { drawTable } from "./tables.js";
import { amount, unitsFor } from "./units.js";

/** @import { Curve, Spot } from "./profile.js" */
/** @import { Layout, Places } from "./routes.js" */
/** @import { Table } from "./tables.js" */

/** @typedef {{pressure: number, pipe?: string, chainage?: number, junction?: string, time: number}} Finding */

/**
 * What the plots need of summary.json.
 * @typedef {object} Summary
 * @property {Record<"vapour" | "min_pressure" | "rating", (Finding & {passed: boolean}) | null>} checks
 * @property {Finding | null} lowest
 * @property {Finding | null} highest
 * @property {number | null} not_physical_after
 * @property {number} vapour_pressure
 * @property {number} duration
 */

/**
 * As Go's report.reportData describes it.
 * @typedef {object} Report
 * @property {"si" | "us"} units
 * @property {Summary} summary
 * @property {Layout} layout
 * @property {{places: Places, initial: number[], low: number[], high: number[]}} envelope
 * @property {import("./film.js").FilmData | null} film
 * @property {import("./histories.js").History[]} histories
 * @property {number} omitted
 * @property {Table[]} results
 * @property {Table[]} inputs
 * @property {Table[]} grid
 */

/** @type {Report} */
const data = embeddedData();
const { summary, layout, envelope } = data;

/** @param {string} choice */
const unitsOf = (choice) => unitsFor(choice === "us" ? "psi" : "m", layout.pascals_per_metre);
let units = unitsOf(data.units);

const MOST_OTHER_ROUTES = 6;

/** The plots that follow a route. */
class Along {
  #film;
  #picker = new RoutePicker(layout, () => {
    for (const figure of this.#figures) figure.chart.zoomTo(null);
    this.draw();
  });
  #player;
  #figures;
  /** Paper has no route picker, so it shows the other branches too. */
  #others = Array.from({ length: MOST_OTHER_ROUTES }, () => new Figure("middling"));

  /** @param {Film} film */
  constructor(film) {
    this.#film = film;
    this.#player = new Player(film.frames.map(({ time }) => time), summary.lowest?.time ?? 0, () => this.#drawFrame());
    this.#figures = [new Figure("tall"), new Figure("middling"), new Figure("tall", film.key), new Figure("tall", this.#player.element)];
    fill(byId("route"), [this.#picker.element]);
    fill(byId("profiles"), this.#figures.map((figure) => figure.element));
    const failed = Object.values(summary.checks).find((check) => check?.passed === false);
    this.#picker.showPipe((failed ?? summary.lowest)?.pipe);
  }

  draw() {
    const { route } = this.#picker;
    const { places } = envelope;
    /** @type {Curve[]} */
    const curves = [
      { style: "swing", places, heads: envelope.high, under: envelope.low, judged: true },
      { name: "Initial", style: "initial", places, heads: envelope.initial },
      { name: "Highest", style: "highest", places, heads: envelope.high },
      { name: "Lowest", style: "lowest", places, heads: envelope.low },
    ];
    const spots = [summary.lowest, summary.highest].flatMap((finding) => (finding ? [spot(finding)] : []));
    const caveat = summary.not_physical_after === null ? "" : ` All after ${amount(summary.not_physical_after, units.time)} is not physical.`;
    const [heads, pressures, map] = this.#figures;
    heads.show(profilePicture({ route, places, units, view: "head", curves }), `The lowest and highest head at each place over the whole run.${caveat}`);
    pressures.show(profilePicture({ route, places, units, view: "pressure", curves, spots }), `The same envelope as pressure.${caveat}`);
    map.show(
      { ...this.#film.map(route, units, this.#initialPressures()), limits: caveat ? [{ value: summary.not_physical_after ?? 0, label: "Not physical above this line" }] : [] },
      "Each spot shows its greatest departure from the initial pressure. Waves appear as slanting fronts.");
    this.#drawFrame();
    fill(byId("other-routes"), this.#picker.others(MOST_OTHER_ROUTES).map((other, i) => {
      this.#others[i].show(profilePicture({ route: other, places, units, view: "head", curves }), caveat);
      return this.#others[i].element;
    }));
  }

  /** The initial pressure at each of the film's places, between those of the envelope. */
  #initialPressures() {
    const { pipes, chainages } = envelope.places;
    let i = 0;
    return this.#film.places.pipes.map((pipe, place) => {
      const chainage = this.#film.places.chainages[place];
      while (pipes[i] < pipe || (pipes[i + 1] === pipe && chainages[i + 1] <= chainage)) i++;
      const share = pipes[i + 1] === pipe ? (chainage - chainages[i]) / (chainages[i + 1] - chainages[i]) : 0;
      const head = share > 0 ? envelope.initial[i] + share * (envelope.initial[i + 1] - envelope.initial[i]) : envelope.initial[i];
      return head - this.#film.places.elevations[place];
    });
  }

  #drawFrame() {
    const { time, frame } = this.#player;
    const picture = profilePicture({
      route: this.#picker.route, places: envelope.places, units, view: "head",
      curves: [
        { name: "Envelope", style: "envelope", places: envelope.places, heads: envelope.high, under: envelope.low },
        { name: "Grade line", style: "grade", places: this.#film.places, heads: this.#film.heads(frame), judged: true },
      ],
    });
    const unphysical = time >= (summary.not_physical_after ?? Infinity);
    this.#figures[3].show({ ...picture, title: `The grade line at ${amount(time, units.time)}${unphysical ? " (not physical)" : ""}` });
  }
}

/**
 * @param {Finding} finding
 * @returns {Spot}
 */
function spot(finding) {
  return { ...finding, below: finding === summary.lowest, label: `${amount(finding.pressure, units.pressure)} at ${amount(finding.time, units.time)}` };
}

const along = data.film && layout.pipes.length > 0 ? new Along(new Film(data.film)) : null;
const histories = new Histories(data.histories, data.omitted, summary, () => histories.draw(units));

function draw() {
  along?.draw();
  histories.draw(units);
  for (const part of /** @type {const} */ (["results", "inputs", "grid"])) {
    fill(byId(part), data[part].map((table) => drawTable(table, units)));
  }
}

const choice = dropDown([["si", "SI"], ["us", "US"]], (value) => {
  document.body.dataset.units = value;
  units = unitsOf(value);
  draw();
}, { id: "units" });
choice.value = data.units;
fill(byId("settings"), [labelled("Units", choice), button("Print", () => print())]);
fill(byId("histories"), [histories.element]);
byId("along").hidden = !along;
draw();
