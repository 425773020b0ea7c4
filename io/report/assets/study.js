// Draws the charts of a study.

import { byId, embeddedData } from "./dom.js";
import { Figure } from "./figure.js";

/**
 * @typedef {object} StudyChart
 * @property {string} title
 * @property {string} x_label
 * @property {string} y_label
 * @property {{name: string, x: number[], y: (number | null)[]}[] | null} lines
 * @property {{name: string, value: number}[] | null} limits
 * @property {{name: string, value: number}[] | null} marks
 */

/** @param {StudyChart["marks"]} marks */
const rules = (marks) => (marks ?? []).map(({ name, value }) => ({ label: name, value }));

for (const chart of /** @type {StudyChart[] | null} */ (embeddedData()) ?? []) {
  const figure = new Figure("tall");
  byId("charts").append(figure.element);
  figure.show({
    title: chart.title,
    x: { label: chart.x_label },
    y: { label: chart.y_label },
    layers: (chart.lines ?? []).map((line, i) => ({ ...line, style: `s${i % 4}` })),
    limits: rules(chart.limits),
    marks: rules(chart.marks),
  });
}
