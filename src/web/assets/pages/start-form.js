// The fields of a new session, and the request that they make.

/** @import { Model, Session } from "../common/types.js" */
/** @import { System } from "../common/words.js" */
import { problemOf, requestJson } from "../common/api.js";
import { letterChips, whileBusy } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { writeJson } from "../common/json.js";
import { choices, filePicker } from "../settings/controls.js";
import { applies, GROUPS } from "../settings/fields.js";
import { SettingsForm } from "../settings/form.js";
import { readLetters, readModel, writeModel } from "../settings/values.js";

/** @typedef {Partial<Session> & {verify?: Model}} Start The values that the fields start with. */

/** What each answer to "What kind of system is it?" adds to the request. */
const KINDS = {
  outputs: {
    title: "It has outputs",
    about:
      "It returns values or fires timers, as a debouncer or a circuit breaker does. Its timers may restart at any moment.",
    settings: { class: "general", observe: "outputs" },
  },
  general: {
    title: "It accepts or rejects",
    about:
      "It only says whether a sequence of events is allowed. Its timers may restart at any moment. This is the general class.",
    settings: { class: "general" },
  },
  integer_reset: {
    title: "It accepts or rejects, with integer resets",
    about:
      "Its timers restart only on whole time units. Systems that behave alike then always get the same model.",
    settings: {},
  },
};

const CHECKS = {
  testing: {
    title: "Built-in testing",
    about: "The server tests it with further words. Any adapter will do.",
  },
  callback: {
    title: "Equivalence callback",
    about: "Your adapter confirms it, or gives a word on which it is wrong.",
  },
};

/** @type {Record<string, string>} */
const REQUIRED = {
  "/verify": "Paste a model, or choose its file.",
  "/alphabet": "Give at least one letter.",
  "/membership/url": "Give the address that the adapter listens on.",
};

/**
 * @param {Session["task"]} task
 * @param {Start | null} start
 * @param {AbortSignal} signal
 * @param {(body: Record<string, any>) => void} changed Called with the request as it stands.
 */
export function startForm(task, start, signal, changed) {
  const settings = new SettingsForm(start);
  const [name, model, alphabet, adapter, unit, delays, counters, clock] = [
    "/name",
    "/verify",
    "/alphabet",
    "/membership/url",
    "/unit",
    "/whole_delays",
    "/counters",
    "/clock",
  ].map((pointer) => settings.field(pointer));
  const equivalence = settings.field("/equivalence/url", { placeholder: "The same as the adapter URL" });
  const groups = GROUPS.map(({ title, about, pointers }) =>
    settings.group(
      title,
      about,
      pointers.map((pointer) => settings.field(pointer)),
    ),
  );
  const kind = choices(
    "What kind of system is it?",
    KINDS,
    start?.observe === "outputs" ? "outputs" : (start?.class ?? "integer_reset"),
  );
  const check = choices(
    "How is each proposed model checked?",
    CHECKS,
    start?.equivalence ? "callback" : "testing",
  );
  const preview = h("div");
  const label = task === "learn" ? "Start learning" : "Start verifying";
  const submit = h("button", { class: "button primary", type: "submit" }, icon("play"), label);
  const form = h(
    "form",
    { class: "card", novalidate: true, oninput: update, onsubmit: send },
    h(
      "div",
      { class: "fields" },
      name,
      task === "learn" && kind.element,
      [unit, delays, counters, clock, model, alphabet, adapter],
      task === "learn" && check.element,
      equivalence,
    ),
    groups,
    h(
      "footer",
      {},
      settings.summary,
      h("div", { class: "actions" }, submit, h("a", { class: "button quiet", href: "#/" }, "Cancel")),
    ),
  );
  // Left blank, it follows the adapter's URL when that is changed.
  if (start?.equivalence?.url === start?.membership?.url) settings.input("/equivalence/url").value = "";
  const refuseFile = (/** @type {string} */ detail) =>
    settings.showMistakes([{ pointer: "/verify", detail }]);
  model.append(filePicker("Choose a file", settings.input("/verify"), refuseFile, convertModel));
  (task === "learn" ? alphabet : model).append(preview);
  settings.input("/name").autofocus = true;
  settings.showDefaults(signal);
  /** With one key for one request, sending it again after a lost reply starts no second session. */
  let attempt = { request: "", key: "" };

  const byCallback = () => task === "learn" && check.chosen() === "callback";

  /** @returns {System} */
  function system() {
    try {
      if (task === "learn")
        return { alphabet: readLetters(settings.input("/alphabet").value), observe: kind.chosen() };
      const { alphabet, observe } = readModel(settings.input("/verify").value);
      return { alphabet: alphabet.map(String), observe };
    } catch {
      return { alphabet: [] };
    }
  }

  function read() {
    const { body, mistakes } = settings.read(system(), (_, blank) => !blank);
    if (byCallback())
      body.equivalence = { ...start?.equivalence, url: (body.equivalence ?? body.membership)?.url };
    if (body.algorithm === "symbolic") delete body.algorithm;
    if (body.whole_delays === false) delete body.whole_delays;
    const missing = [
      task === "learn" ? !body.alphabet?.length && "/alphabet" : !body.verify && "/verify",
      !body.membership?.url && "/membership/url",
    ];
    for (const pointer of missing)
      if (pointer && !mistakes.some((mistake) => mistake.pointer === pointer))
        mistakes.push({ pointer, detail: REQUIRED[pointer] });
    return { body: { ...(task === "learn" && KINDS[kind.chosen()].settings), ...body }, mistakes };
  }

  function update() {
    const unused = byCallback() ? "/testing/" : "/equivalence/";
    const modelClass = kind.chosen() === "integer_reset" ? "integer_reset" : "general";
    const observe = kind.chosen() === "outputs" ? "outputs" : "verdicts";
    settings.showOnly(
      (pointer) => applies(pointer, { task, class: modelClass, observe }) && !pointer.startsWith(unused),
    );
    for (const group of groups) group.hidden = !group.querySelector(".field:not([hidden])");
    const { alphabet } = system();
    fill(preview, alphabet.length > 0 && letterChips(alphabet, 24));
    changed(read().body);
  }

  /** Has the server turn a model in another format into JSON, and says whether that went well. */
  async function convertModel() {
    const input = settings.input("/verify");
    const text = input.value;
    if (task === "learn" || /^\s*(\{|$)/.test(text)) return true;
    try {
      const model = await requestJson("v1/models/import", { body: { text }, signal });
      if (input.value === text) input.value = writeModel(model);
      update();
      return true;
    } catch (error) {
      const { mistakes, message } = problemOf(error);
      const details = mistakes.length > 0 ? mistakes.map(({ detail }) => detail) : [message];
      settings.showMistakes(details.map((detail) => ({ pointer: "/verify", detail })));
      return false;
    }
  }

  /** @param {SubmitEvent} event */
  async function send(event) {
    event.preventDefault();
    if (!(await convertModel())) return;
    const { body, mistakes } = read();
    settings.showMistakes(mistakes);
    if (mistakes.length > 0) return;
    if (attempt.request !== writeJson(body))
      attempt = { request: writeJson(body), key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
    await whileBusy(submit, async () => {
      try {
        const { id } = await requestJson("v1/sessions", {
          body,
          headers: { "Idempotency-Key": attempt.key },
        });
        if (!signal.aborted) location.hash = `#/sessions/${id}`;
      } catch (error) {
        settings.showRefusal(error);
      }
    });
  }

  update();
  return form;
}
