// Every setting that a form can hold, by its JSON pointer in a request.

/**
 * @typedef {object} Field
 * @property {string} label
 * @property {keyof typeof import("./values.js").KINDS} kind
 * @property {string} [hint]
 * @property {string} [placeholder] Where it is absent, the default in the API's description.
 * @property {[value: string, text: string][]} [choices]
 */

/** @type {Record<string, Field>} */
export const FIELDS = {
  "/name": { label: "Name", kind: "text", placeholder: "Optional" },
  "/alphabet": {
    label: "Alphabet",
    kind: "letters",
    placeholder: "kick, tick, bite",
    hint: "The events that the system takes or gives, with commas between them. A JSON list works too.",
  },
  "/membership/url": {
    label: "Adapter URL",
    kind: "url",
    placeholder: "http://127.0.0.1:9000/",
    hint: "The server posts timed words here, and the adapter says which ones the system accepts.",
  },
  "/equivalence/url": { label: "Equivalence URL", kind: "url" },
  "/k": {
    label: "K",
    kind: "count",
    placeholder: "The least that fits",
    hint: "The largest constant that a guard may have.",
  },
  "/algorithm": {
    label: "Algorithm",
    kind: "text",
    choices: [
      ["symbolic", "Symbolic"],
      ["lstar", "L* (asks far more)"],
    ],
  },
  "/seed": { label: "Seed", kind: "count", placeholder: "0", hint: "The same seed gives the same tests." },
  "/examples": {
    label: "Examples",
    kind: "words",
    placeholder: "(2 kick)(3 tick)",
    hint: "Words that the system is known to accept, one a line. Tests vary them, which finds what chance would miss.",
  },
  "/testing/words": { label: "Tests per round", kind: "count" },
  "/testing/horizon": {
    label: "Horizon",
    kind: "count",
    placeholder: "Automatic",
    hint: "How many units to search for guards.",
  },
  "/testing/extra_states": {
    label: "Extra states",
    kind: "count",
    placeholder: "Off",
    hint: "Tests completely, for so many states more.",
  },
  "/membership/batch_size": { label: "Words per call", kind: "count" },
  "/membership/concurrency": { label: "Calls at once", kind: "count" },
  "/membership/votes": { label: "Votes", kind: "count", hint: "Runs of each word, for a flaky system." },
  "/membership/timeout_seconds": { label: "Timeout in seconds", kind: "seconds" },
  "/membership/retries": { label: "Retries", kind: "count" },
  "/limits/queries": { label: "Most queries", kind: "count" },
  "/limits/rounds": { label: "Most rounds", kind: "count" },
  "/limits/seconds": { label: "Most seconds", kind: "seconds" },
  "/headers": {
    label: "Headers",
    kind: "headers",
    placeholder: "Authorization: Bearer …",
    hint: "Sent with every call, one a line. They are never shown again.",
  },
  "/secret": {
    label: "Signing secret",
    kind: "secret",
    placeholder: "whsec_…",
    hint: "Signs every call as a Standard Webhook.",
  },
  "/notify_url": { label: "Notify URL", kind: "url", hint: "Told when the session ends." },
};

/** The settings that most sessions leave alone. */
export const GROUPS = [
  {
    title: "Learning",
    about: "K, algorithm, examples",
    pointers: ["/k", "/algorithm", "/seed", "/examples"],
  },
  { title: "Testing", about: "How hard each hypothesis is tested", pointers: under("/testing/") },
  {
    title: "Calls",
    about: "Batches, votes, timeouts",
    pointers: under("/membership/").filter((pointer) => pointer !== "/membership/url"),
  },
  { title: "Limits", about: "When to give up", pointers: under("/limits/") },
  {
    title: "Credentials and notification",
    about: "Headers, signing, a call at the end",
    pointers: ["/headers", "/secret", "/notify_url"],
  },
];

/** @param {string} prefix */
function under(prefix) {
  return Object.keys(FIELDS).filter((pointer) => pointer.startsWith(prefix));
}
