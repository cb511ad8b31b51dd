// lodash's debounce and throttle, for the Node kit.
//
// Usage: await learn("timers.mjs", { export: "debounce" })

import _ from "lodash";

/** @typedef {(output: string) => void} Emit */

/** @param {Emit} emit */
export function debounce(emit) {
  const call = _.debounce(() => emit("fire"), 300);
  return { call, cancel: call.cancel, flush: call.flush };
}

/** @param {Emit} emit */
export const maxWait = (emit) => ({ call: _.debounce(() => emit("fire"), 300, { maxWait: 1000 }) });

/** @param {Emit} emit */
export const throttle = (emit) => ({ call: _.throttle(() => emit("fire"), 300) });
