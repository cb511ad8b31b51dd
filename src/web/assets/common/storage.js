// The browser's storage, which its settings may forbid. What cannot be kept is then just not kept.

/** @typedef {"localStorage" | "sessionStorage"} Place */

/**
 * @param {Place} place
 * @param {string} name
 */
export function recall(place, name) {
  try {
    return window[place].getItem(`ticklearn.${name}`);
  } catch {
    return null;
  }
}

/**
 * @param {Place} place
 * @param {string} name
 * @param {string | null} value Null removes it.
 */
export function keep(place, name, value) {
  try {
    if (value === null) window[place].removeItem(`ticklearn.${name}`);
    else window[place].setItem(`ticklearn.${name}`, value);
  } catch {
    // It then lasts as long as the page.
  }
}
