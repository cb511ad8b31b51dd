// The form that starts a session.

/** @import { Session } from "../common/types.js" */
import { problemOf, request, requestJson } from "../common/api.js";
import { card, letterChips, snippet, whileBusy } from "../common/controls.js";
import { fill, h } from "../common/dom.js";
import { setTitle } from "../common/frame.js";
import { icon } from "../common/icons.js";
import { writeJson, writeJsonLines } from "../common/json.js";
import { currentKey } from "../common/key.js";
import { loading, notice } from "../common/notices.js";
import { nameOf } from "../common/status.js";
import { shellQuoted } from "../common/text.js";
import { GROUPS } from "../settings/fields.js";
import { SettingsForm } from "../settings/form.js";
import { readLetters } from "../settings/values.js";

/**
 * @param {URLSearchParams} query `from` names a session whose settings to start with.
 * @param {AbortSignal} signal
 */
export function createPage(query, signal) {
  setTitle("New session");
  const from = query.get("from");
  const content = h("div", { class: "stack" }, from ? loading() : layout(null, signal));
  if (from) {
    const caveat =
      "Its headers, its secret and any credentials in its URLs are never shown, so enter them again.";
    requestJson(`v1/sessions/${encodeURIComponent(from)}`, { signal }).then(
      (session) =>
        fill(
          content,
          notice("neutral", "copy", `These are the settings of “${nameOf(session)}”. ${caveat}`),
          layout(session, signal),
        ),
      (error) =>
        fill(
          content,
          notice("warning", "alert", `No settings were copied. ${problemOf(error).message}`),
          layout(null, signal),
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
    h("header", { class: "page-head" }, h("div", {}, back, h("h1", {}, "New session"))),
    content,
  );
}

/**
 * @param {Session | null} earlier
 * @param {AbortSignal} signal
 */
function layout(earlier, signal) {
  const settings = new SettingsForm(earlier);
  const [name, alphabet, adapter] = ["/name", "/alphabet", "/membership/url"].map((pointer) =>
    settings.field(pointer),
  );
  const equivalence = settings.field("/equivalence/url", { placeholder: "The same as the adapter URL" });
  const groups = GROUPS.map(({ title, about, pointers }) =>
    settings.group(
      title,
      about,
      pointers.map((pointer) => settings.field(pointer)),
    ),
  );
  const byCallback = h("input", { type: "radio", name: "check", checked: Boolean(earlier?.equivalence) });
  const byTesting = h("input", { type: "radio", name: "check", checked: !byCallback.checked });
  const [preview, command] = [h("div"), h("code")];
  const submit = h("button", { class: "button primary", type: "submit" }, icon("play"), "Start learning");
  const form = h(
    "form",
    { class: "card", novalidate: true, oninput: update, onsubmit: start },
    h(
      "div",
      { class: "fields" },
      name,
      alphabet,
      adapter,
      h(
        "fieldset",
        { class: "field wide choices" },
        h("legend", {}, "How is each hypothesis checked?"),
        choice(byTesting, "Built-in testing", "The server tests it with further words. Any adapter will do."),
        choice(byCallback, "Equivalence callback", "The adapter confirms it, or gives a counterexample."),
      ),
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
  if (earlier?.equivalence?.url === earlier?.membership.url) settings.input("/equivalence/url").value = "";
  alphabet.append(preview);
  settings.input("/name").autofocus = true;
  settings.showDefaults(signal);
  /** With one key for one request, sending it again after a lost reply starts no second session. */
  let attempt = { request: "", key: "" };

  function letters() {
    try {
      return readLetters(settings.input("/alphabet").value);
    } catch {
      return [];
    }
  }

  function read() {
    const unused = byCallback.checked ? "/testing/" : "/equivalence/";
    const { body, mistakes } = settings.read(
      letters(),
      (pointer, blank) => !blank && !pointer.startsWith(unused),
    );
    if (byCallback.checked)
      body.equivalence = { ...earlier?.equivalence, url: (body.equivalence ?? body.membership)?.url };
    if (body.algorithm === "symbolic") delete body.algorithm;
    if (!body.alphabet?.length && !mistakes.some(({ pointer }) => pointer === "/alphabet")) {
      mistakes.push({ pointer: "/alphabet", detail: "Give at least one letter." });
    }
    if (!body.membership?.url)
      mistakes.push({ pointer: "/membership/url", detail: "Give the address that the adapter listens on." });
    return { body, mistakes };
  }

  function update() {
    equivalence.hidden = !byCallback.checked;
    groups[GROUPS.findIndex(({ title }) => title === "Testing")].hidden = byCallback.checked;
    fill(preview, letters().length > 0 && letterChips(letters(), 24));
    fill(command, curlFor(read().body));
  }

  /** @param {SubmitEvent} event */
  async function start(event) {
    event.preventDefault();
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
  return h(
    "div",
    { class: "columns" },
    form,
    h(
      "div",
      { class: "stack" },
      adapterHelp(),
      card("help", "The same request with curl", null, snippet(command)),
    ),
  );
}

/**
 * @param {HTMLInputElement} radio
 * @param {string} title
 * @param {string} about
 */
function choice(radio, title, about) {
  return h(
    "label",
    { class: "choice" },
    radio,
    h("span", {}, h("strong", {}, title), h("span", { class: "hint" }, about)),
  );
}

function adapterHelp() {
  return card(
    "help",
    "No adapter yet?",
    null,
    h(
      "p",
      {},
      "Write a program that reads one word a line, as JSON, and prints true or false. This command serves it on port 9000:",
    ),
    snippet("ticklearn adapter -- python3 system.py"),
    h(
      "p",
      {},
      "Or answer ",
      h("a", { href: "docs#callbacks" }, "the callbacks"),
      " from a server of your own.",
    ),
  );
}

/**
 * Credentials are left out, since people share their screens and commands.
 * @param {Record<string, any>} body
 */
function curlFor(body) {
  const headers = body.headers && Object.fromEntries(Object.keys(body.headers).map((name) => [name, "…"]));
  const shown = {
    ...body,
    alphabet: body.alphabet ?? [],
    membership: { url: "", ...body.membership },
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
