// The fields of a form of settings, with each mistake shown at its field.

/** @import { Mistake, Session } from "../common/types.js" */
/** @import { System } from "../common/words.js" */
/** @import { Field } from "./fields.js" */
import { problemOf, requestJson } from "../common/api.js";
import { fill, h, uniqueId } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { notice } from "../common/notices.js";
import { grouped, sentence } from "../common/text.js";
import { FIELDS } from "./fields.js";
import { KINDS, maskedUrl, setValue, valueAt } from "./values.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Input */

/** @type {Record<string, string>} */
const SCHEMAS = { membership: "Membership", testing: "Testing", limits: "Limits" };

export class SettingsForm {
  /** @type {Map<string, {input: Input, error: HTMLElement, initial: string}>} */
  #fields = new Map();
  /** Holds what went wrong with no field in particular. */
  summary = h("div", { role: "alert" });

  /** @param {Partial<Session> | null} session Whose settings the fields start with. */
  constructor(session) {
    this.session = session;
  }

  /**
   * @param {string} pointer
   * @param {Partial<Field>} [changes] To its description in FIELDS.
   */
  field(pointer, changes) {
    const field = { ...FIELDS[pointer], ...changes };
    const id = uniqueId();
    const input = inputFor(field, { id, "aria-describedby": `${id}-error ${id}-hint` });
    const value = valueAt(this.session, pointer);
    if (value !== null && value !== undefined) input.value = KINDS[field.kind].write(value);
    const error = h("p", { class: "mistake", id: `${id}-error` });
    input.addEventListener("input", () => setMistake({ input, error }, ""));
    this.#fields.set(pointer, { input, error, initial: input.value });
    const narrow = field.narrow ?? (field.kind === "count" || field.kind === "seconds" || field.choices);
    return h(
      "div",
      { class: narrow ? "field" : "field wide" },
      h("label", { for: id }, field.label),
      input,
      error,
      h("p", { class: "hint", id: `${id}-hint` }, field.hint),
    );
  }

  /**
   * Fields that are folded away.
   * @param {string} title
   * @param {string} about
   * @param {HTMLElement[]} fields
   */
  group(title, about, fields) {
    const summary = h(
      "summary",
      {},
      icon("right"),
      h("span", {}, title),
      h("span", { class: "muted" }, about),
    );
    return h("details", { class: "group" }, summary, h("div", { class: "fields" }, fields));
  }

  /** @param {string} pointer */
  input(pointer) {
    return /** @type {{input: Input}} */ (this.#fields.get(pointer)).input;
  }

  /**
   * Hides the other fields. What was typed into them stays, but is not read.
   * @param {(pointer: string) => boolean} applies
   */
  showOnly(applies) {
    for (const [pointer, { input }] of this.#fields)
      /** @type {HTMLElement} */ (input.closest(".field")).hidden = !applies(pointer);
  }

  /** @param {string} pointer */
  hasChanged(pointer) {
    return this.#fields.get(pointer)?.initial !== this.input(pointer).value;
  }

  /** The text of each field that has been changed, without secrets. */
  draft() {
    const kept = [...this.#fields].filter(
      ([pointer]) => this.hasChanged(pointer) && !["secret", "headers"].includes(FIELDS[pointer].kind),
    );
    return Object.fromEntries(
      kept.map(([pointer, { input }]) => [
        pointer,
        FIELDS[pointer].kind === "url" ? maskedUrl(input.value) : input.value,
      ]),
    );
  }

  /** @param {Record<string, string>} draft */
  restore(draft) {
    for (const [pointer, { input }] of this.#fields) {
      if (!Object.hasOwn(draft, pointer)) continue;
      input.value = draft[pointer];
      input.closest("details")?.setAttribute("open", "");
    }
  }

  /**
   * The request that the fields spell.
   * @param {System} system
   * @param {(pointer: string, blank: boolean) => boolean} wanted A blank field that is wanted gives null.
   */
  read(system, wanted) {
    /** @type {Record<string, any>} */
    const body = {};
    /** @type {Mistake[]} */
    const mistakes = [];
    for (const [pointer, { input }] of this.#fields) {
      const blank = input.value.trim() === "";
      if (input.closest("[hidden]")) continue;
      const { kind, missing } = FIELDS[pointer];
      if (blank && missing) mistakes.push({ pointer, detail: missing });
      if ((blank && missing) || !wanted(pointer, blank)) continue;
      try {
        setValue(body, pointer, blank ? null : KINDS[kind].read(input.value, system));
      } catch (error) {
        mistakes.push({ pointer, detail: /** @type {Error} */ (error).message });
      }
    }
    return { body, mistakes };
  }

  /**
   * Shows just these, and moves the focus to the first.
   * @param {Mistake[]} mistakes
   */
  showMistakes(mistakes) {
    const shown = [...this.#fields].filter(([, { input }]) => !input.closest("[hidden]"));
    for (const [pointer, field] of shown) {
      const own = mistakes.filter((mistake) => belongs(mistake, pointer)).slice(0, 3);
      // A model is long, so its mistakes say where in it they are.
      const texts = own.map(({ pointer: place, detail }) =>
        FIELDS[pointer].kind === "model" && place !== pointer
          ? `At ${place.slice(pointer.length)}: ${detail}`
          : detail,
      );
      setMistake(field, texts.map(sentence).join(" "));
    }
    const others = mistakes.filter((mistake) => !shown.some(([pointer]) => belongs(mistake, pointer)));
    const lines = others.map(({ pointer, detail }) => h("p", {}, pointer ? `${pointer}: ${detail}` : detail));
    fill(this.summary, lines.length > 0 && notice("bad", "alert", lines));
    shown.find(([, { input }]) => input.ariaInvalid)?.[1].input.focus();
  }

  /** @param {unknown} error */
  showRefusal(error) {
    const { mistakes, message } = problemOf(error);
    this.showMistakes(mistakes.length > 0 ? mistakes : [{ pointer: "", detail: message }]);
  }

  /**
   * Shows the mistakes that are known together with those that the server finds in the other fields, so that the
   * user gets them all at once. The server is asked for no rounds, which it always refuses, and so nothing starts.
   * @param {Mistake[]} known
   * @param {string} path
   * @param {Record<string, any>} rest The request without what is known to be wrong.
   */
  async showAllMistakes(known, path, rest) {
    const body = { ...rest, limits: { ...rest.limits, rounds: 0 } };
    const found = await requestJson(path, { body }).then(
      () => [],
      (error) => problemOf(error).mistakes,
    );
    const others = [...this.#fields]
      .filter(([pointer, { input }]) => !input.closest("[hidden]") && pointer !== "/limits/rounds")
      .filter(([pointer]) => !known.some((mistake) => belongs(mistake, pointer)));
    this.showMistakes([
      ...known,
      ...found.filter((mistake) => others.some(([pointer]) => belongs(mistake, pointer))),
    ]);
  }

  /**
   * Shows each default as its field's placeholder.
   * @param {AbortSignal} [signal]
   */
  async showDefaults(signal) {
    for (const [pointer, value] of await this.defaults(signal).catch(() => []))
      this.input(pointer).setAttribute("placeholder", grouped(value));
  }

  /**
   * The numbers that blank fields stand for. They come from the API's description, and so are this server's own.
   * @param {AbortSignal} [signal]
   * @returns {Promise<[pointer: string, value: number][]>}
   */
  async defaults(signal) {
    const { schemas } = (await requestJson("openapi.json", { signal })).components;
    return [...this.#fields.keys()].flatMap((pointer) => {
      const [, outer, inner] = pointer.split("/");
      const value = schemas[SCHEMAS[outer]]?.properties[inner]?.default ?? FIELDS[pointer].default;
      return typeof value === "number" ? [[pointer, value]] : [];
    });
  }
}

/**
 * Whether a mistake is in a setting, or in a part of it.
 * @param {Mistake} mistake
 * @param {string} pointer
 */
export function belongs(mistake, pointer) {
  return `${mistake.pointer}/`.startsWith(`${pointer}/`);
}

/**
 * @param {Field} field
 * @param {Record<string, string>} attributes
 * @returns {Input}
 */
function inputFor({ kind, choices, placeholder }, attributes) {
  if (choices)
    return h(
      "select",
      attributes,
      choices.map(([value, text]) => h("option", { value }, text)),
    );
  const typed = {
    ...attributes,
    placeholder,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
  };
  if (kind === "model") return h("textarea", { ...typed, class: "mono", rows: 10, wrap: "off" });
  if (kind === "words" || kind === "headers") return h("textarea", { ...typed, class: "mono", rows: 2 });
  if (kind === "count" || kind === "seed" || kind === "seconds")
    return h("input", { ...typed, type: "text", inputmode: "decimal" });
  if (kind === "secret") return h("input", { ...typed, type: "password", autocomplete: "new-password" });
  return h("input", {
    ...typed,
    type: "text",
    class: kind !== "text" && "mono",
    inputmode: kind === "url" && "url",
  });
}

/**
 * @param {{input: Input, error: HTMLElement}} field
 * @param {string} message
 */
function setMistake({ input, error }, message) {
  error.textContent = message;
  input.ariaInvalid = message ? "true" : null;
  if (message) input.closest("details")?.setAttribute("open", "");
}
