// An HTTP adapter for a windowed watchdog, with the standard library only.
//
// Usage: node watchdog.mjs [PORT]

import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** @typedef {{delay: number | string, letter: string}} TimedEvent */

/** The system: a tick every 5 units and one kick per period inside [2,4); else it must bite. */
class Watchdog {
  clock = 0;
  state = "armed";

  /**
   * @param {number} delay
   * @param {string} letter
   * @returns {boolean} whether the event can happen now
   */
  step(delay, letter) {
    const now = (this.clock += delay);
    const state = this.state;
    if (letter === "kick") {
      this.state = state === "armed" && now >= 2 && now < 4 ? "fed" : "fault";
      return state !== "fault" && now <= 5;
    }
    this.clock = 0;
    this.state = state === "armed" ? "fault" : "armed";
    return now === 5 && letter === (state === "fault" ? "bite" : "tick");
  }
}

/**
 * The service's own delays are halves, quarters and so on, which floats add exactly.
 * Only your own examples come back as you spelled them, such as "1/2".
 * @param {number | string} delay
 * @returns {number}
 */
function units(delay) {
  const [numerator, denominator = 1] = String(delay).split("/");
  return Number(numerator) / Number(denominator);
}

/**
 * The verdict after each event, from a fresh system. The empty word has one verdict.
 * @param {TimedEvent[]} word
 * @returns {boolean | boolean[]}
 */
function answer(word) {
  const system = new Watchdog();
  let alive = true;
  const verdicts = word.map((event) => (alive &&= system.step(units(event.delay), event.letter)));
  return word.length > 0 ? verdicts : true;
}

const server = createServer(async (request, response) => {
  response.setHeader("Content-Type", "application/json");
  try {
    const call = /** @type {{type: string, words: TimedEvent[][]}} */ (await json(request));
    if (call.type !== "membership") throw new Error("only membership queries are answered");
    response.end(JSON.stringify({ answers: call.words.map(answer) }));
  } catch (error) {
    response.statusCode = 400;
    response.end(JSON.stringify({ detail: String(error) }));
  }
});

server.listen(Number(process.argv[2] ?? 9000), "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`listening on http://127.0.0.1:${port}`);
});
