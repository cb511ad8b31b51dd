// The API key. It is never a cookie, so that no other site can make the browser send it.

import { keep, recall } from "./storage.js";

let key = recall("sessionStorage", "key") ?? recall("localStorage", "key");

export function currentKey() {
  return key;
}

/**
 * @param {string} accepted
 * @param {boolean} lasting Whether it outlives the tab.
 */
export function keepKey(accepted, lasting) {
  key = accepted;
  keep(lasting ? "localStorage" : "sessionStorage", "key", key);
}

export function forgetKey() {
  key = null;
  keep("localStorage", "key", null);
  keep("sessionStorage", "key", null);
}
