// The API's documents, as far as the pages read them. openapi.yaml has the whole of each.

/**
 * @typedef {number | string} Delay A number only where a float holds it exactly.
 * @typedef {{delay: Delay, letter: string | null}[]} Word An input without a letter only lets time pass.
 * @typedef {{timeouts?: {after: Delay, output: string}[], output?: string | null}} Reaction
 * @typedef {boolean | boolean[] | (string | null | Reaction)[]} Answer In the form of the callbacks.
 * @typedef {"queued" | "running" | "converged" | "failed" | "cancelled"} Status
 * @typedef {{delay: Delay, letter: string | null, count?: number}[]} Bursts A word with counts for equal events.
 * @typedef {{round: number, queries: number, locations: number, counterexample: Bursts | null}} Round
 * @typedef {{passed: number, planned: number}} Tests
 * @typedef {{pointer: string, detail: string}} Mistake
 */

/**
 * @typedef {object} Transition It has either a letter or a timeout.
 * @property {string} from
 * @property {string} [letter]
 * @property {Record<string, number>} [timeout]
 * @property {Record<string, string>} [guard]
 * @property {string[]} [reset]
 * @property {Record<string, number>} [add]
 * @property {string} [output]
 * @property {string} to
 */

/**
 * A model as a session gives it, and so deterministic.
 * @typedef {object} Model
 * @property {"verdicts" | "outputs"} [observe]
 * @property {boolean} [whole_delays]
 * @property {string | null} [unit]
 * @property {string[]} clocks
 * @property {Record<string, {max: number, window?: number}>} [counters]
 * @property {string[]} alphabet
 * @property {string} initial
 * @property {{name: string, accepting?: boolean}[]} states
 * @property {Transition[]} transitions
 */

/** @typedef {{state: string, clocks: Record<string, Delay>, counters?: Record<string, number>}} Configuration */

/**
 * @typedef {object} Step
 * @property {Delay} delay
 * @property {string | null} letter
 * @property {({after: Delay, transition: number} & Configuration)[]} [timeouts] Those taken during the delay, silent ones too.
 * @property {number} [timeouts_omitted]
 * @property {number[]} transitions
 * @property {Configuration[]} configurations
 * @property {boolean} accepting
 */

/**
 * @typedef {{most?: string, within?: number, longest?: string[], shortest?: string[]}} Question
 * @typedef {object} ModelAnswer
 * @property {number | null} value
 * @property {"unbounded" | "never_happens" | "never_follows"} [reason]
 * @property {Word | null} word
 * @property {"proved" | "tested"} evidence
 */

/**
 * @typedef {object} Result
 * @property {string} [policy] The well-known policy that the model is, in plain words.
 * @property {number} k
 * @property {"confirmed" | "tested"} evidence
 * @property {string} fingerprint
 * @property {number} locations
 * @property {number} clocks
 * @property {boolean} acceptor Whether the model has a canonical K-acceptor.
 * @property {{words: number, horizon: number, summary: string | null}} [coverage]
 * @property {string[]} warnings
 */

/**
 * @typedef {object} Failure
 * @property {string} code
 * @property {string} detail
 * @property {{accepted: Word, rejected: Word}} [witness]
 * @property {Word} [word]
 * @property {Answer} [expected]
 * @property {Answer} [actual]
 * @property {boolean} [no_k_fits]
 * @property {boolean} [large_count]
 * @property {number} [round]
 */

/**
 * @typedef {object} Session
 * @property {string} id
 * @property {string | null} name
 * @property {"learn" | "verify"} task
 * @property {Status} status
 * @property {Record<"queries" | "rounds" | "locations" | "cache_hits" | "calls" | "retries" | "seconds", number> & {testing: Tests | null, failing?: string}} progress
 * @property {Result | null} result
 * @property {Failure | null} error
 * @property {string} created_at
 * @property {string | null} ended_at
 * @property {string[]} alphabet
 * @property {"integer_reset" | "general"} class
 * @property {"verdicts" | "outputs"} observe
 * @property {boolean} whole_delays
 * @property {number} [counters] The largest count that is looked for.
 * @property {"real"} [clock]
 * @property {string | null} unit
 * @property {boolean} temporary_adapter Whether the adapter ends with the command that started the session.
 * @property {number | null} k
 * @property {string} algorithm
 * @property {number | string} seed
 * @property {{url: string, batch_size: number, concurrency: number, votes: number}} membership
 * @property {{url: string} | null} equivalence
 * @property {{words: number | null, horizon: number | null}} testing
 * @property {{queries: number, rounds: number, seconds: number, clocks?: number, word_events?: number}} limits
 * @property {Word[]} examples
 */

/**
 * @template T
 * @typedef {{items: T[], next_cursor: string | null}} Page
 */

export {};
