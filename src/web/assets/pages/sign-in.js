// Asks for an API key.

import { problemOf, request } from "../common/api.js";
import { whileBusy } from "../common/controls.js";
import { h } from "../common/dom.js";
import { setTitle } from "../common/frame.js";
import { icon } from "../common/icons.js";
import { keepKey } from "../common/key.js";

const UNKNOWN =
  "The server does not know this key. If it is listed as name:key, enter only the part after the colon.";

/**
 * @param {boolean} hadKey Whether a key has just stopped working.
 * @param {() => void} signedIn
 */
export function signInPage(hadKey, signedIn) {
  setTitle("Sign in");
  const input = h("input", {
    id: "key",
    type: "password",
    autocomplete: "current-password",
    autofocus: true,
    "aria-describedby": "key-error",
  });
  const error = h(
    "p",
    { id: "key-error", class: "mistake", role: "alert" },
    hadKey && "The server no longer accepts the key that was in use.",
  );
  const lasting = h("input", { type: "checkbox" });
  const submit = h("button", { class: "button primary", type: "submit" }, "Sign in");

  /** @param {string} message */
  function refuse(message) {
    error.textContent = message;
    input.ariaInvalid = "true";
    input.focus();
    input.select();
  }

  /** @param {SubmitEvent} event */
  async function tryKey(event) {
    event.preventDefault();
    const key = input.value.trim();
    if (!/^[!-~]+$/.test(key))
      return refuse(key ? "A key has only ASCII characters, and no spaces." : "Enter your key.");
    await whileBusy(submit, async () => {
      try {
        await request("v1/sessions?limit=1", { key });
      } catch (error) {
        const { status, message } = problemOf(error);
        return refuse(status === 401 ? UNKNOWN : message);
      }
      keepKey(key, lasting.checked);
      signedIn();
    });
  }

  return h(
    "form",
    { class: "card sign-in", novalidate: true, onsubmit: tryKey },
    h("span", { class: "emblem" }, icon("key")),
    h("h1", {}, "This server needs a key"),
    h(
      "p",
      { class: "muted" },
      "Ask whoever runs the server, who lists its keys in ",
      h("code", {}, "TICKLEARN_API_KEYS"),
      ". Each key sees only its own sessions.",
    ),
    h("div", { class: "field" }, h("label", { for: "key" }, "API key"), input, error),
    h("label", { class: "tick-box" }, lasting, "Remember it on this device"),
    submit,
  );
}
