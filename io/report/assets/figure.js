// A chart with its heading and caption, on screen and on paper.

import { Chart } from "./chart.js";
import { html } from "./dom.js";

/** The size, in the chart's own pixels, at which it is drawn for paper, whatever the size of the window. */
const PAPER_WIDTH = 860;
const PAPER_HEIGHTS = { tall: 500, middling: 420, low: 230 };

export class Figure {
  heading = html("h3");
  caption = html("figcaption");

  /**
   * @param {keyof typeof PAPER_HEIGHTS} size
   * @param {...Node} extras what stands between the chart and its caption
   */
  constructor(size, ...extras) {
    this.chart = new Chart(size);
    this.element = html("figure", {}, this.heading, this.chart.element, ...extras, this.caption);
    addEventListener("beforeprint", () => this.chart.fixSize([PAPER_WIDTH, PAPER_HEIGHTS[size]]));
    addEventListener("afterprint", () => this.chart.fixSize(null));
  }

  /**
   * @param {import("./chart.js").Picture} picture
   * @param {string} [caption]
   */
  show(picture, caption = "") {
    this.heading.textContent = picture.title;
    this.caption.textContent = caption;
    this.chart.show(picture);
  }
}
