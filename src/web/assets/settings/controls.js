// The parts of a form that are not one field with one value.

import { h, uniqueId } from "../common/dom.js";
import { icon } from "../common/icons.js";

/** The server takes no larger request for a session. */
const LARGEST_FILE = 2 ** 20;

/**
 * A question with radio buttons, each of which explains itself.
 * @template {string} Name
 * @param {string} question
 * @param {Record<Name, {title: string, about: string}>} options
 * @param {(string | undefined)[]} wishes The first of these that is an option is chosen to begin with.
 */
export function choices(question, options, ...wishes) {
  const group = uniqueId();
  let chosen = /** @type {Name} */ (wishes.find((name) => name && Object.hasOwn(options, name)));
  const labels = /** @type {Name[]} */ (Object.keys(options)).map((name) =>
    h(
      "label",
      { class: "choice" },
      h("input", { type: "radio", name: group, checked: name === chosen, oninput: () => (chosen = name) }),
      h("span", {}, h("strong", {}, options[name].title), h("span", { class: "hint" }, options[name].about)),
    ),
  );
  return {
    element: h("fieldset", { class: "field wide choices" }, h("legend", {}, question), labels),
    chosen: () => chosen,
  };
}

/**
 * A button that fills a field with the text of a file.
 * @param {string} label
 * @param {HTMLElement & {value: string}} field
 * @param {(why: string) => void} refuse
 * @param {() => void} filled
 */
export function filePicker(label, field, refuse, filled) {
  const input = h("input", { type: "file", hidden: true, onchange: load });

  async function load() {
    const file = input.files?.[0];
    if (!file) return;
    const text = file.size <= LARGEST_FILE ? await file.text().catch(() => null) : undefined;
    // Choosing the same file again, after editing it, must count as a change.
    input.value = "";
    if (text === undefined)
      return refuse("This file is larger than 1 MiB, which is the most that a session takes.");
    if (text === null) return refuse("The browser cannot read this file.");
    field.value = text;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    filled();
  }

  const button = h(
    "button",
    { class: "button small", type: "button", onclick: () => input.click() },
    icon("upload"),
    label,
  );
  return h("div", {}, button, input);
}
