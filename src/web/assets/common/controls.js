// Small controls that several pages share.

/** @import { Child } from "./dom.js" */
/** @import { IconName } from "./icons.js" */
import { fill, h, uniqueId } from "./dom.js";
import { icon } from "./icons.js";
import { clipped, grouped, visible } from "./text.js";

/**
 * @param {IconName} symbol
 * @param {string} label
 * @param {() => unknown} onclick
 */
export function iconButton(symbol, label, onclick) {
  return h(
    "button",
    { class: "button quiet square", type: "button", title: label, "aria-label": label, onclick },
    icon(symbol),
  );
}

/**
 * Runs a button's work once at a time. Disabling the button would drop the keyboard's focus.
 * @param {HTMLElement} button
 * @param {() => Promise<void>} work
 */
export async function whileBusy(button, work) {
  if (button.hasAttribute("aria-busy")) return;
  button.setAttribute("aria-busy", "true");
  try {
    await work();
  } finally {
    button.removeAttribute("aria-busy");
  }
}

/**
 * @param {string} label
 * @param {HTMLElement} source The element whose text is copied.
 */
export function copyButton(label, source) {
  const button = iconButton("copy", label, async () => {
    try {
      await navigator.clipboard.writeText(source.textContent ?? "");
      fill(button, icon("check"));
      setTimeout(() => fill(button, icon("copy")), 1500);
    } catch {
      // Over plain HTTP only localhost has a clipboard. Selected text is one key away from it.
      getSelection()?.selectAllChildren(source);
    }
  });
  return button;
}

/** @param {string | HTMLElement} code */
export function snippet(code) {
  const text = h("pre", {}, code);
  return h("div", { class: "snippet" }, text, copyButton("Copy", text));
}

/**
 * @param {string} label
 * @param {(text: string) => void} changed
 * @param {string} [value]
 */
export function searchBox(label, changed, value = "") {
  const input = h("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    maxlength: 200,
    spellcheck: "false",
    value,
  });
  input.addEventListener("input", () => changed(input.value.trim()));
  return h("div", { class: "search" }, icon("search"), input);
}

/**
 * Radio buttons that look like tabs.
 * @param {string} label
 * @param {[value: string, text: string][]} choices
 * @param {string} chosen
 * @param {(value: string) => void} changed
 */
export function segments(label, choices, chosen, changed) {
  const name = uniqueId();
  const buttons = choices.map(([value, text]) =>
    h(
      "label",
      {},
      h("input", { type: "radio", name, value, checked: value === chosen, onchange: () => changed(value) }),
      text,
    ),
  );
  return h("div", { class: "segments", role: "radiogroup", "aria-label": label }, buttons);
}

/**
 * @param {string[]} alphabet
 * @param {number} most
 */
export function letterChips(alphabet, most) {
  const chips = alphabet
    .slice(0, most)
    .map((letter) => h("code", { class: "chip" }, clipped(visible(letter), 40)));
  const more = alphabet.length > most && h("span", { class: "muted" }, `+${grouped(alphabet.length - most)}`);
  return h("span", { class: "chips" }, chips, more);
}

/**
 * A titled section.
 * @param {string} name Its class.
 * @param {Child} title
 * @param {Child} tools
 * @param {Child[]} content
 */
export function card(name, title, tools, ...content) {
  const id = uniqueId();
  return h(
    "section",
    { class: `card ${name}`, "aria-labelledby": id },
    h("header", {}, h("h2", { id }, title), tools),
    ...content,
  );
}

/**
 * Opens a modal dialog, which is removed when it closes.
 * @param {string} title
 * @param {Child[]} content
 */
export function openDialog(title, ...content) {
  const id = uniqueId();
  const dialog = h(
    "dialog",
    { "aria-labelledby": id, onclose: () => dialog.remove() },
    h("h2", { id }, title),
    ...content,
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
