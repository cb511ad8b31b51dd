// What surrounds every page: the bar's tools, the title and the address.

import { fill, h } from "./dom.js";
import { icon } from "./icons.js";
import { switchTheme } from "./theme.js";

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Gives the element that pages go into.
 * @param {HTMLElement[]} tools
 */
export function startFrame(...tools) {
  const label = "Switch between light and dark";
  const theme = {
    class: "button quiet square theme",
    type: "button",
    title: label,
    "aria-label": label,
    onclick: switchTheme,
  };
  fill(part("tools"), tools, h("button", theme, icon("sun"), icon("moon")));
  part("skip").addEventListener("click", () => part("main").focus());
  return part("main");
}

/** @param {string} title */
export function setTitle(title) {
  document.title = `${title} · ticklearn`;
}

/**
 * A query string of the values that are set.
 * @param {Record<string, string | number | null | undefined>} values
 */
export function queryOf(values) {
  const set = Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
  return set.length > 0 ? `?${new URLSearchParams(set)}` : "";
}

/**
 * Notes a page's state in its address, so that a reload or a link returns to it.
 * @param {Record<string, string | number | null>} values
 */
export function noteInAddress(values) {
  history.replaceState(null, "", `${location.hash.split("?")[0] || "#/"}${queryOf(values)}`);
}
