// Line icons on a grid of 16.

import { s } from "./dom.js";

const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5Z";

const PATHS = {
  alert: `${RING}M8 5v3.4M8 10.9v.1`,
  check: "m3.25 8.5 3.25 3.25 6.25-7",
  clock: `${RING}M8 4.75V8l2.25 1.5`,
  copy: "M6 6h7.5v7.5H6ZM10 3.75V2.5H2.5V10h1.25",
  cross: "m4 4 8 8M12 4l-8 8",
  done: `${RING}M5.4 8.2l1.8 1.8 3.4-3.8`,
  down: "m4 6 4 4 4-4",
  download: "M8 2.5V10M4.75 7 8 10.25 11.25 7M2.75 13.25h10.5",
  expand: "M9.5 2.5h4v4M13.5 2.5 9.25 6.75M6.5 13.5h-4v-4M2.5 13.5l4.25-4.25",
  first: "M11.5 4l-4 4 4 4M4.5 4v8",
  fit: "M2.5 5.75V2.5h3.25M10.25 2.5h3.25v3.25M13.5 10.25v3.25h-3.25M5.75 13.5H2.5v-3.25",
  key: "M5.25 8a2.75 2.75 0 1 0 0 5.5 2.75 2.75 0 0 0 0-5.5ZM7.25 8.75 13.25 2.75M11 5l2 2",
  last: "m4.5 4 4 4-4 4M11.5 4v8",
  left: "m10 4-4 4 4 4",
  minus: "M3.5 8h9",
  moon: "M13.5 9.6A5.9 5.9 0 0 1 6.4 2.5a5.9 5.9 0 1 0 7.1 7.1Z",
  pause: `${RING}M6.5 6v4M9.5 6v4`,
  play: "M5 3.25v9.5L12.5 8Z",
  plus: "M3.5 8h9M8 3.5v9",
  right: "m6 4 4 4-4 4",
  search: "M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9ZM10.4 10.4l3.1 3.1",
  spinner: "M8 1.75A6.25 6.25 0 1 1 1.75 8",
  stop: "M4 4h8v8H4Z",
  sun: "M8 5.25a2.75 2.75 0 1 0 0 5.5 2.75 2.75 0 0 0 0-5.5ZM8 1.5v1M8 13.5v1M1.5 8h1M13.5 8h1M3.4 3.4l.7.7M11.9 11.9l.7.7M3.4 12.6l.7-.7M11.9 4.1l.7-.7",
  upload: "M8 10.25V2.75M4.75 5.75 8 2.5l3.25 3.25M2.75 13.25h10.5",
  verify: "M8 1.75 13.25 3.5v4c0 3.2-2.1 5.5-5.25 6.75C4.85 13 2.75 10.7 2.75 7.5v-4ZM5.75 7.9l1.6 1.6 3-3.3",
  warning: "M8 2.25 14.25 13.25H1.75ZM8 6.5v3M8 11.3v.1",
  trash: "M2.75 4.25h10.5M6.25 4V2.5h3.5V4M4.25 4.5l.5 9h6.5l.5-9",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  return s(
    "svg",
    { class: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" },
    s("path", { d: PATHS[name] }),
  );
}
