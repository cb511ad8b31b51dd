// The API key. It is never a cookie, so that no other site can make the browser send it.

import { keep, recall } from "./storage.js";

const PLACES = /** @type {const} */ (["sessionStorage", "localStorage"]);
/** A tab's session storage is its own, so the others must be told when the user signs out. */
const tabs = new BroadcastChannel("ticklearn.signed-out");
/** @type {string | null} The key, where the browser forbids storage. */
let unstored = null;

export function currentKey() {
  return recall("sessionStorage", "key") ?? recall("localStorage", "key") ?? unstored;
}

/**
 * @param {string} accepted
 * @param {boolean} lasting Whether it outlives the tab.
 */
export function keepKey(accepted, lasting) {
  keep(lasting ? "localStorage" : "sessionStorage", "key", accepted);
  if (currentKey() !== accepted) unstored = accepted;
}

/** Forgets the key that is in use. A different one that is remembered stays. */
export function forgetKey() {
  const key = currentKey();
  for (const place of PLACES) if (recall(place, "key") === key) keep(place, "key", null);
  unstored = null;
}

function forgetAllKeys() {
  for (const place of PLACES) keep(place, "key", null);
  unstored = null;
}

export function signOutEveryTab() {
  forgetAllKeys();
  tabs.postMessage(null);
}

/** @param {(signedOut: boolean) => void} listener Called when another tab may have changed the key. */
export function followOtherTabs(listener) {
  tabs.addEventListener("message", () => {
    forgetAllKeys();
    listener(true);
  });
  // A page that comes back from the browser's history has missed the events in between.
  for (const event of ["storage", "pageshow"]) addEventListener(event, () => listener(false));
}
