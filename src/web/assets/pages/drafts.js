// What has been typed into a form, kept in the tab under the form's address.

import { keep, recall } from "../common/storage.js";

/** @typedef {Record<string, string>} Draft */

/** @returns {Record<string, Draft | undefined>} */
function unsent() {
  return JSON.parse(recall("sessionStorage", "drafts") ?? "{}");
}

/** The draft of the form at the current address. */
export function draftHere() {
  const address = location.hash;
  /** @param {Draft} [draft] */
  const save = (draft) => keep("sessionStorage", "drafts", JSON.stringify({ ...unsent(), [address]: draft }));
  return {
    /** @type {Draft} */
    saved: unsent()[address] ?? history.state?.draft ?? {},
    save,
    discard: () => save(),
    /** A form that has been sent is still filled in after Back, but the next one starts empty. */
    moveToHistory() {
      history.replaceState({ draft: unsent()[address] ?? history.state?.draft }, "");
      save();
    },
  };
}

export function forgetDrafts() {
  keep("sessionStorage", "drafts", null);
}
