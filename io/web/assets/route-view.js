// A profile with the controls that choose its route and what it shows.

import { Chart } from "./chart.js";
import { dropDown, html } from "./dom.js";
import { profilePicture } from "./profile.js";
import { RoutePicker } from "./routes.js";

export class RouteView {
  chart = new Chart("profile");
  #view;

  /**
   * @param {import("./routes.js").Layout} layout
   * @param {() => void} redraw
   */
  constructor(layout, redraw) {
    const changed = () => {
      this.chart.zoomTo(null);
      redraw();
    };
    this.picker = new RoutePicker(layout, changed);
    this.#view = dropDown([["head", "Grade line"], ["pressure", "Pressure"]], changed, { "aria-label": "What the profile shows" });
    this.controls = html("span", { class: "controls" }, this.picker.element, this.#view);
  }

  /** @param {Omit<import("./profile.js").Profile, "route" | "view">} profile */
  picture(profile) {
    return profilePicture({ ...profile, route: this.picker.route, view: this.#view.value === "head" ? "head" : "pressure" });
  }
}
