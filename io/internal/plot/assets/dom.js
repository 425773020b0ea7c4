// Builds elements. Strings always become text, so a name from a station file is never read as markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 * @returns {E}
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  fill(element, children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...Child} children
 */
export function html(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...Child} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, children) {
  element.replaceChildren(...children.flatMap((child) => child || []));
}

/**
 * Finds an element that the page must have.
 * @param {string} id
 */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Leaves unchanged text alone, so that a screen reader does not repeat it and a selection survives.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {string} label
 * @param {() => void} onClick
 * @param {Attributes} [attributes]
 */
export function button(label, onClick, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", onClick);
  return element;
}

/**
 * @param {HTMLSelectElement} select
 * @param {[string, string][]} choices value and label
 */
export function setChoices(select, choices) {
  fill(select, choices.map(([value, label]) => html("option", { value }, label)));
}

/**
 * A drop-down list.
 * @param {[string, string][]} choices value and label
 * @param {(value: string) => void} onChange
 * @param {Attributes} [attributes]
 */
export function dropDown(choices, onChange, attributes = {}) {
  const select = html("select", attributes);
  setChoices(select, choices);
  select.addEventListener("change", () => onChange(select.value));
  return select;
}

/**
 * @param {string} label
 * @param {...Child} controls
 */
export function labelled(label, ...controls) {
  return html("label", {}, html("span", {}, label), ...controls);
}

/**
 * A table that scrolls sideways where it does not fit.
 * @param {Child[]} headings
 * @param {HTMLTableRowElement[]} rows
 */
export function table(headings, rows) {
  const head = html("thead", {}, html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading))));
  return html("div", { class: "scroll" }, html("table", {}, head, html("tbody", {}, ...rows)));
}

const ruler = document.createElement("canvas").getContext("2d");
let fontFamily = "";

/**
 * How many pixels a label of a plot takes, in whichever font this browser has.
 * @param {string} text
 * @param {string} [weight]
 */
export function textWidth(text, weight = "400") {
  if (!ruler) return 7 * text.length;
  fontFamily ||= getComputedStyle(document.body).fontFamily;
  ruler.font = `${weight} 12px ${fontFamily}`;
  return ruler.measureText(text).width;
}

/** The JSON that a report carries in itself. */
export function embeddedData() {
  return JSON.parse(byId("data").textContent);
}
