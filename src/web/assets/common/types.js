// The API's documents, as far as the pages read them. openapi.yaml has the whole of each.

/**
 * @typedef {number | string} Delay A number only where a float holds it exactly.
 * @typedef {{delay: Delay, letter: string}[]} Word
 * @typedef {"queued" | "running" | "converged" | "failed" | "cancelled"} Status
 * @typedef {{from: string, letter: string, guard?: Record<string, string>, reset?: string[], to: string}} Transition
 * @typedef {{round: number, queries: number, locations: number, counterexample: Word | null}} Round
 * @typedef {{pointer: string, detail: string}} Mistake
 */

/**
 * A hypothesis or a result, and so deterministic, with the one clock x.
 * @typedef {object} Model
 * @property {string[]} alphabet
 * @property {string} initial
 * @property {{name: string, accepting?: boolean}[]} states
 * @property {Transition[]} transitions
 */

/**
 * @typedef {object} Step
 * @property {Delay} delay
 * @property {string} letter
 * @property {number[]} transitions
 * @property {{state: string, clocks: Record<string, Delay>}[]} configurations
 * @property {boolean} accepting
 */

/**
 * @typedef {object} Coverage
 * @property {number} words
 * @property {number} horizon
 * @property {number} points
 * @property {number} points_tried
 * @property {number | null} extra_states
 */

/**
 * @typedef {object} Result
 * @property {number} k
 * @property {"confirmed" | "tested"} evidence
 * @property {string} fingerprint
 * @property {number} locations
 * @property {Coverage} [coverage]
 * @property {string[]} warnings
 */

/**
 * @typedef {object} Failure
 * @property {string} code
 * @property {string} detail
 * @property {{accepted: Word, rejected: Word}} [witness]
 * @property {Word} [word]
 * @property {number} [round]
 */

/**
 * @typedef {object} Session
 * @property {string} id
 * @property {string | null} name
 * @property {Status} status
 * @property {Record<"queries" | "rounds" | "locations" | "cache_hits" | "calls" | "retries" | "seconds", number>} progress
 * @property {Result | null} result
 * @property {Failure | null} error
 * @property {string} created_at
 * @property {string | null} ended_at
 * @property {string[]} alphabet
 * @property {number | null} k
 * @property {string} algorithm
 * @property {number | string} seed
 * @property {{url: string, batch_size: number, concurrency: number, votes: number}} membership
 * @property {{url: string} | null} equivalence
 * @property {{words: number}} testing
 * @property {{queries: number, rounds: number, seconds: number}} limits
 * @property {Word[]} examples
 */

/**
 * @template T
 * @typedef {{items: T[], next_cursor: string | null}} Page
 */

export {};
