// What a page says when it has nothing to show, is waiting, or has hit a problem.

/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
import { problemOf } from "./api.js";
import { h, refill } from "./dom.js";
import { icon } from "./icons.js";

const TOAST_MILLISECONDS = 7000;

/**
 * Stands in for content.
 * @param {IconName} symbol
 * @param {string} title
 * @param {Child} [explanation]
 * @param {Child} [action]
 */
export function placeholder(symbol, title, explanation, action) {
  const parts = [h("p", { class: "placeholder-title" }, title), explanation ? h("p", {}, explanation) : null];
  return h("div", { class: "placeholder" }, h("span", { class: "emblem" }, icon(symbol)), parts, action);
}

export function loading() {
  return h("div", { class: "placeholder loading", role: "status" }, icon("spinner"), "Loading…");
}

/**
 * @param {string} title
 * @param {string} explanation
 */
export function notFound(title, explanation) {
  return h(
    "div",
    { class: "placeholder whole-page" },
    h("span", { class: "emblem" }, icon("search")),
    h("h1", {}, title),
    h("p", {}, explanation),
    h("a", { class: "button", href: "#/" }, "Show all sessions"),
  );
}

/**
 * @param {"good" | "warning" | "bad" | "neutral"} tone
 * @param {IconName} symbol
 * @param {Child[]} content
 */
export function notice(tone, symbol, ...content) {
  return h("div", { class: `notice ${tone}` }, icon(symbol), h("div", {}, ...content));
}

/** Says so while a live page cannot be updated. */
export function connectionNotice() {
  const element = h("div", { class: "connection", role: "status" });
  return {
    element,
    /** @param {unknown} error */
    lost(error) {
      const { message } = problemOf(error);
      refill(element, message, () =>
        notice("warning", "spinner", h("strong", {}, message), " Trying again…"),
      );
    },
    restored: () => refill(element, null, () => null),
  };
}

/**
 * @param {string} message
 * @param {"done" | "alert"} [symbol]
 */
export function toast(message, symbol = "done") {
  const element = h("div", { class: "toast" }, icon(symbol), message);
  document.getElementById("toasts")?.append(element);
  setTimeout(() => element.remove(), TOAST_MILLISECONDS);
}
