// Each kind of failure in plain words, and the settings that usually mend it.

/**
 * @typedef {object} Explanation
 * @property {string} title
 * @property {string} meaning
 * @property {string[]} remedies The pointers of the settings to offer first on resuming.
 * @property {string} [action] The label of the button that resumes; absent where only a new session helps.
 */

/** @type {Record<string, Explanation>} */
const EXPLANATIONS = {
  callback_unreachable: {
    title: "The adapter cannot be reached",
    meaning:
      "Check that it is running, and that the server can reach its address. Every answer so far is kept.",
    remedies: ["/membership/url", "/equivalence/url", "/membership/timeout_seconds", "/membership/retries"],
    action: "Resume, or change the URL",
  },
  callback_invalid: {
    title: "The adapter’s reply cannot be used",
    meaning: "It refused a call, or its reply held no valid answer. Every answer before that is kept.",
    remedies: ["/membership/url", "/equivalence/url", "/headers", "/secret"],
    action: "Resume once it is fixed",
  },
  nondeterministic: {
    title: "The system both accepted and rejected one word",
    meaning:
      "No model can agree with both answers. Either the system is flaky, or something of one run is left over in the next.",
    remedies: ["/membership/votes"],
    action: "Resume with more votes",
  },
  false_counterexample: {
    title: "A counterexample turned out not to be one",
    meaning:
      "The equivalence callback said that the hypothesis is wrong about this word, but the system agrees with the hypothesis. The two callbacks do not describe the same system.",
    remedies: ["/membership/url", "/equivalence/url"],
    action: "Resume once they agree",
  },
  k_too_small: {
    title: "The system measures longer times than K allows",
    meaning:
      "A model stops watching its clock after K units. The two words below differ only after that, yet the system tells them apart.",
    remedies: ["/k"],
    action: "Resume with another K",
  },
  not_integer_reset: {
    title: "This system does not keep time in whole units",
    meaning:
      "The models that ticklearn learns restart their clock only on a whole unit, so they can tell in which unit an event falls, but not where inside it. The two words below differ only in that, yet the system tells them apart. Any such model would be wrong, so none is given.",
    remedies: [],
  },
  limit_reached: {
    title: "The session reached a limit",
    meaning:
      "The last hypothesis is shown below, but it has not passed its check and may be wrong. Every answer so far is kept.",
    remedies: ["/limits/queries", "/limits/rounds", "/limits/seconds"],
    action: "Resume with a higher limit",
  },
  internal: {
    title: "The server hit a fault of its own",
    meaning: "Your system is not the cause, and the server’s log has more. Every answer so far is kept.",
    remedies: [],
    action: "Try again",
  },
};

/** @param {string} code */
export function explanationOf(code) {
  return EXPLANATIONS[code] ?? { title: "The session failed", meaning: "", remedies: [], action: "Resume" };
}
