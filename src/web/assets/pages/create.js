// The form that starts a session, which either learns a model or verifies a system against one.

/** @import { Session } from "../common/types.js" */
/** @import { Start } from "./start-form.js" */
import { problemOf, request, requestJson } from "../common/api.js";
import { card, snippet } from "../common/controls.js";
import { fill, h, refill } from "../common/dom.js";
import { setTitle } from "../common/frame.js";
import { icon } from "../common/icons.js";
import { writeJsonLines } from "../common/json.js";
import { currentKey } from "../common/key.js";
import { loading, notice } from "../common/notices.js";
import { nameOf } from "../common/status.js";
import { shellQuoted } from "../common/text.js";
import { maskedUrl } from "../settings/values.js";
import { startForm } from "./start-form.js";

const TASKS = {
  learn: {
    title: "New session",
    about:
      "The server asks your system how it responds to timed events, and learns a model from the answers.",
  },
  verify: {
    title: "Verify a system",
    about: "The server tests whether your system still behaves as a model says. It learns nothing.",
  },
};

/**
 * @param {Session["task"]} task
 * @param {URLSearchParams} query `from` names a session whose settings to start with, and `observe` changes its kind.
 * @param {AbortSignal} signal
 */
export function createPage(task, query, signal) {
  const { title, about } = TASKS[task];
  setTitle(title);
  const from = query.get("from");
  const content = h("div", { class: "stack" }, from ? loading() : layout(task, null, signal));
  if (from) {
    copyOf(from, task, query.get("observe"), signal).then(
      ({ start, caveat }) => fill(content, notice("neutral", "copy", caveat), layout(task, start, signal)),
      (error) =>
        fill(
          content,
          notice("warning", "alert", `No settings were copied. ${problemOf(error).message}`),
          layout(task, null, signal),
        ),
    );
  } else {
    // Finds out now whether a key is wanted, rather than once the form is filled in.
    request("v1/sessions?limit=1", { signal }).catch(() => {});
  }
  const back = h("a", { class: "back", href: "#/" }, icon("left"), "Sessions");
  return h(
    "div",
    { class: "page create" },
    h(
      "header",
      { class: "page-head" },
      h("div", {}, back, h("h1", {}, title), h("p", { class: "muted" }, about)),
    ),
    content,
  );
}

/**
 * The settings of an earlier session that suit a new one, and what to know about them.
 * @param {string} id
 * @param {Session["task"]} task
 * @param {string | null} observe
 * @param {AbortSignal} signal
 */
async function copyOf(id, task, observe, signal) {
  const path = `v1/sessions/${encodeURIComponent(id)}`;
  /** @type {Session} */
  const session = await requestJson(path, { signal });
  /** @type {Start} */
  const start = { ...session };
  if (task === "verify") start.verify = await requestJson(`${path}/model`, { signal });
  if (observe === "outputs" || observe === "verdicts") Object.assign(start, { observe, class: "general" });
  // Each kind of session has its own default for the number of tests, but the horizon belongs to the system.
  if (task !== session.task || start.class !== session.class)
    start.testing = { words: null, horizon: session.testing.horizon };
  // The model may yet be replaced by one with another unit.
  if (start.verify?.unit) delete start.unit;
  if (session.temporary_adapter) {
    start.membership = { ...session.membership, url: "" };
    start.equivalence = null;
  }
  const copied = task === "verify" ? "the model and the settings" : "the settings";
  const missing = session.temporary_adapter
    ? "Its adapter ends with the command that started it, so give the URL of another one."
    : "Its headers, its secret and any credentials in its URLs are never shown, so enter them again.";
  return { start, caveat: `These are ${copied} of “${nameOf(session)}”. ${missing}` };
}

/**
 * @param {Session["task"]} task
 * @param {Start | null} start
 * @param {AbortSignal} signal
 */
function layout(task, start, signal) {
  const [help, command] = [h("div"), h("code", { class: "command", tabindex: 0 })];
  const form = startForm(task, start, signal, (body) => {
    const observe = body.verify?.observe ?? body.observe;
    refill(help, observe, () => adapterHelp(observe === "outputs"));
    fill(command, curlFor(task, body));
  });
  return h(
    "div",
    { class: "columns" },
    form,
    h("div", { class: "stack" }, help, card("help", "The same request with curl", null, snippet(command))),
  );
}

/** @param {boolean} outputs */
function adapterHelp(outputs) {
  const answer = outputs
    ? 'a list with the output of each event, such as [null, "fire"]'
    : "true if the system accepts it and false if not";
  return card(
    "help",
    "Do you need an adapter?",
    null,
    h(
      "p",
      {},
      `Write a program that reads a word in JSON from each line of its input, and prints ${answer}. This command then serves it on port 9000:`,
    ),
    snippet(`ticklearn adapter${outputs ? " --outputs" : ""} -- python3 system.py`),
    h(
      "p",
      {},
      "You can also answer ",
      h("a", { href: "docs#callbacks" }, "the callbacks"),
      " from a server of your own.",
    ),
  );
}

/**
 * Credentials are left out, since people share their screens and commands.
 * @param {Session["task"]} task
 * @param {Record<string, any>} body
 */
function curlFor(task, body) {
  const headers = body.headers && Object.fromEntries(Object.keys(body.headers).map((name) => [name, "…"]));
  const shown = {
    ...(task === "verify" ? { verify: {} } : { alphabet: [] }),
    ...body,
    membership: { ...body.membership, url: maskedUrl(body.membership?.url ?? "") },
    equivalence: body.equivalence && { ...body.equivalence, url: maskedUrl(body.equivalence.url ?? "") },
    notify_url: body.notify_url && maskedUrl(body.notify_url),
    headers,
    secret: body.secret && "…",
  };
  return [
    `curl ${shellQuoted(new URL("v1/sessions", location.href).href)}`,
    ...(currentKey() ? ['-H "Authorization: Bearer $TICKLEARN_API_KEY"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellQuoted(writeJsonLines(shown))}`,
  ].join(" \\\n  ");
}
