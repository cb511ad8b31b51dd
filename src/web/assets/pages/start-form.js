// The fields of a new session, and the request that they make.

/** @import { Mistake, Model, Session } from "../common/types.js" */
import { problemOf, requestJson } from "../common/api.js";
import { letterChips, whileBusy } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { writeJson } from "../common/json.js";
import { choices } from "../settings/controls.js";
import { applies, GROUPS } from "../settings/fields.js";
import { belongs, SettingsForm } from "../settings/form.js";
import { readLetters, readModel } from "../settings/values.js";
import { draftHere } from "./drafts.js";
import { modelFields } from "./model-fields.js";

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

/**
 * @param {Session["task"]} task
 * @param {Start | null} start
 * @param {AbortSignal} signal
 * @param {(body: Record<string, any>) => void} changed Called with the request as it stands.
 */
export function startForm(task, start, signal, changed) {
  const settings = new SettingsForm(start);
  const draft = draftHere();
  const { model, template, needsConversion, convert } = modelFields(settings, signal);
  const [name, alphabet, adapter, delays, clock] = [
    "/name",
    "/alphabet",
    "/membership/url",
    "/whole_delays",
    "/clock",
  ].map((pointer) => settings.field(pointer));
  const [unit, counters] = ["/unit", "/counters"].map((pointer) =>
    settings.field(pointer, task === "verify" ? { placeholder: "As in the model" } : {}),
  );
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
    draft.saved.kind,
    start?.observe === "outputs" ? "outputs" : (start?.class ?? "integer_reset"),
  );
  const check = choices(
    "How is each proposed model checked?",
    CHECKS,
    draft.saved.check,
    start?.equivalence ? "callback" : "testing",
  );
  const preview = h("div");
  const label = task === "learn" ? "Start learning" : "Start verifying";
  const submit = h("button", { class: "button primary", type: "submit" }, icon("play"), label);
  const form = h(
    "form",
    { class: "card", novalidate: true, oninput: edited, onsubmit: send },
    h(
      "div",
      { class: "fields" },
      name,
      task === "learn" && kind.element,
      [model, template, unit, counters, clock, delays, alphabet, adapter],
      task === "learn" && check.element,
      equivalence,
    ),
    groups,
    h(
      "footer",
      {},
      settings.summary,
      h(
        "div",
        { class: "actions" },
        submit,
        h("a", { class: "button quiet", href: "#/", onclick: draft.discard }, "Cancel"),
      ),
    ),
  );
  // Left blank, it follows the adapter's URL when that is changed.
  if (start?.equivalence?.url === start?.membership?.url) settings.input("/equivalence/url").value = "";
  settings.restore(draft.saved);
  const horizon = /** @type {HTMLElement} */ (settings.input("/testing/horizon").closest(".field"));
  const beforeHorizon = /** @type {Element} */ (horizon.previousElementSibling);
  (task === "learn" ? alphabet : model).append(preview);
  settings.input("/name").autofocus = true;
  settings.showDefaults(signal);
  /** With one key for one request, sending it again after a lost reply starts no second session. */
  let attempt = { request: "", key: "" };

  const byCallback = () => task === "learn" && check.chosen() === "callback";

  /** @returns {ReturnType<typeof readModel>} */
  function system() {
    try {
      if (task === "learn")
        return { alphabet: readLetters(settings.input("/alphabet").value), observe: kind.chosen() };
      const { alphabet, observe, whole_delays } = readModel(settings.input("/verify").value);
      return { alphabet: alphabet.map(String), observe, whole_delays };
    } catch {
      return { alphabet: [], observe: task === "learn" ? kind.chosen() : undefined };
    }
  }

  function read() {
    const { body, mistakes } = settings.read(system(), (_, blank) => !blank);
    if (byCallback())
      body.equivalence = { ...start?.equivalence, url: (body.equivalence ?? body.membership)?.url };
    if (body.algorithm === "symbolic") delete body.algorithm;
    if (body.whole_delays === false) delete body.whole_delays;
    delete body.template;
    return { body: { ...(task === "learn" && KINDS[kind.chosen()].settings), ...body }, mistakes };
  }

  function edited() {
    draft.save({ ...settings.draft(), kind: kind.chosen(), check: check.chosen() });
    update();
  }

  /** @returns {Pick<Session, "task" | "class" | "observe">} */
  function kindOfSession() {
    return {
      task,
      class: task === "learn" && kind.chosen() === "integer_reset" ? "integer_reset" : "general",
      observe: system().observe === "outputs" ? "outputs" : "verdicts",
    };
  }

  function update() {
    const session = kindOfSession();
    const isSet = (/** @type {string} */ pointer) =>
      applies(pointer, session) && settings.input(pointer).value.trim() !== "";
    const realClock = isSet("/clock");
    /** @type {Record<string, boolean>} */
    const isRelevant = {
      "/template": needsConversion(),
      // Each of these implies whole delays.
      "/whole_delays": !realClock && !isSet("/counters") && !system().whole_delays,
      "/equivalence/url": byCallback(),
      "/testing/words": !byCallback(),
      "/testing/extra_states": !byCallback(),
      // In the general class it bounds the learner's own words too.
      "/testing/horizon": !byCallback() || session.class === "general",
    };
    settings.showOnly((pointer) => applies(pointer, session) && (isRelevant[pointer] ?? true));
    // A real clock needs a horizon, so that field then comes out of its folded group.
    const neighbour = realClock ? clock : beforeHorizon;
    if (neighbour.nextElementSibling !== horizon) neighbour.after(horizon);
    settings.input("/testing/horizon").setAttribute("placeholder", realClock ? "Required" : "Automatic");
    for (const group of groups) group.hidden = !group.querySelector(".field:not([hidden])");
    const { alphabet } = system();
    fill(preview, alphabet.length > 0 && letterChips(alphabet, 24));
    changed(read().body);
  }

  /**
   * The server looks no further than a faulty model, so the other fields are checked without it.
   * @param {Mistake[]} known
   * @param {Record<string, any>} body
   */
  function showMistakes(known, body) {
    const equivalence = body.equivalence?.url && body.equivalence;
    const rest = { ...body, membership: { url: "", ...body.membership }, equivalence };
    const lacksModel = task === "verify" && (!body.verify || known.some((each) => belongs(each, "/verify")));
    const standIn = lacksModel && { ...system(), ...kindOfSession(), task: undefined, verify: undefined };
    return settings.showAllMistakes(known, "v1/sessions", { ...rest, ...standIn });
  }

  /** @param {SubmitEvent} event */
  function send(event) {
    event.preventDefault();
    return whileBusy(submit, async () => {
      const unconverted = await convert();
      const { body, mistakes } = read();
      const known = [
        ...unconverted,
        ...mistakes.filter(({ pointer }) => unconverted.length === 0 || pointer !== "/verify"),
      ];
      if (known.length > 0) return showMistakes(known, body);
      settings.showMistakes([]);
      if (attempt.request !== writeJson(body))
        attempt = { request: writeJson(body), key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
      try {
        const { id } = await requestJson("v1/sessions", {
          body,
          headers: { "Idempotency-Key": attempt.key },
        });
        if (signal.aborted) return;
        draft.moveToHistory();
        location.hash = `#/sessions/${id}`;
      } catch (error) {
        const { mistakes } = problemOf(error);
        if (mistakes.some((each) => belongs(each, "/verify"))) await showMistakes(mistakes, body);
        else settings.showRefusal(error);
      }
    });
  }

  update();
  return form;
}
