// Finds a system's letters.

import { fail } from "./faults.js";

/**
 * The public methods of the system's class, or the functions in a plain object, in order of their names.
 * @param {unknown} system
 * @returns {Map<string, () => unknown>}
 */
export function publicMethods(system) {
  if (typeof system !== "object" || system === null) {
    fail(`the factory must return an object with methods, but its result is of the type ${typeof system}`);
  }
  const owners = [];
  let prototype = Object.getPrototypeOf(system);
  for (; prototype && prototype !== Object.prototype; prototype = Object.getPrototypeOf(prototype)) {
    owners.push(prototype);
  }
  const names = (owners.length > 0 ? owners : [system])
    .flatMap((owner) => Object.entries(Object.getOwnPropertyDescriptors(owner)))
    .filter(([name, { value }]) => typeof value === "function" && name !== "constructor" && !name.startsWith("_"))
    .map(([name]) => name);
  if (names.length === 0) fail("the system has no public methods to serve as letters");
  return new Map(names.sort().map((name) => [name, () => Reflect.get(system, name).call(system)]));
}
