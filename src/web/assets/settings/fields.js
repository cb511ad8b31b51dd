// Every setting that a form can hold, by its JSON pointer in a request.

/** @import { Session } from "../common/types.js" */
import { sentence } from "../common/text.js";

/**
 * @typedef {object} Field
 * @property {string} label
 * @property {keyof typeof import("./values.js").KINDS} kind
 * @property {(Session["task"] | Session["class"] | Session["observe"])[]} [only] What a session must be to have it.
 * @property {boolean} [narrow]
 * @property {string} [hint]
 * @property {string} [placeholder] Where it is absent, the default in the API's description.
 * @property {number} [default] Where the API's description has none.
 * @property {string} [missing] What to say if it is blank, where it must not be.
 * @property {[value: string, text: string][]} [choices]
 */

/** @type {Record<string, Field>} */
export const FIELDS = {
  "/name": { label: "Name", kind: "text", placeholder: "Optional" },
  "/verify": {
    label: "Model",
    kind: "model",
    only: ["verify"],
    placeholder: '{"alphabet": ["call"], "initial": "idle", "states": […], "transitions": […]}',
    hint: "Paste a model or choose its file. It may be in JSON, or in the format of UPPAAL, TChecker or Graphviz, which is then converted.",
    missing: "Paste a model, or choose its file.",
  },
  "/template": {
    label: "Template",
    kind: "text",
    only: ["verify"],
    placeholder: "The only one",
    hint: "If the file has several templates or processes, name the one to read, with any arguments, as in Train(2).",
  },
  "/alphabet": {
    label: "Alphabet",
    kind: "letters",
    only: ["learn"],
    placeholder: "call, cancel, flush",
    hint: "List the names of the events, called letters, with commas between them. A JSON list works too.",
    missing: "Give at least one letter.",
  },
  "/membership/url": {
    label: "Adapter URL",
    kind: "url",
    placeholder: "http://127.0.0.1:9000/",
    hint: "The server posts words, which are sequences of timed events, to this address. The adapter runs each on your system and replies.",
    missing: "Give the address that the adapter listens on.",
  },
  "/equivalence/url": { label: "Equivalence URL", kind: "url", only: ["learn"] },
  "/unit": {
    label: "Time unit",
    kind: "text",
    narrow: true,
    placeholder: "Such as ms",
    hint: "This label is shown after every time.",
  },
  "/whole_delays": {
    label: "Whole delays",
    kind: "flag",
    only: ["general"],
    choices: [
      ["false", "No, send any delay"],
      ["true", "Yes, whole units only"],
    ],
    hint: "Choose yes if the system’s clock counts only whole units.",
  },
  "/counters": {
    label: "Counts up to",
    kind: "count",
    only: ["outputs"],
    narrow: true,
    placeholder: "No counters",
    hint: "Give a number such as 10000 if the system counts, as a rate limiter, a pool or a batcher does. Only whole delays are then sent.",
  },
  "/clock": {
    label: "Clock",
    kind: "text",
    only: ["general"],
    narrow: true,
    choices: [
      ["", "Virtual"],
      ["real", "Real"],
    ],
    hint: "On a real clock the adapter waits for each delay. Words are then short and go out many at a time, and a horizon is needed.",
  },
  "/k": {
    label: "K",
    kind: "count",
    only: ["integer_reset"],
    placeholder: "The least that fits",
    hint: "K is the largest constant with which the model may compare its clock.",
  },
  "/algorithm": {
    label: "Algorithm",
    kind: "text",
    only: ["integer_reset"],
    choices: [
      ["symbolic", "Symbolic"],
      ["lstar", "L*"],
    ],
    hint: "Both give the same model, but L* asks far more queries.",
  },
  "/seed": {
    label: "Seed",
    kind: "seed",
    narrow: true,
    placeholder: "0",
    hint: "The same seed gives the same tests.",
  },
  "/examples": {
    label: "Examples",
    kind: "words",
    placeholder: "(0 call)(100 flush)",
    hint: "Give typical runs of the system, one word on each line. The tests vary them, and so reach behaviour that random words would miss.",
  },
  "/testing/words": {
    label: "Tests per round",
    kind: "count",
    placeholder: "Automatic",
    hint: "A model is tested with at most this many words.",
  },
  "/testing/horizon": {
    label: "Horizon",
    kind: "count",
    placeholder: "Automatic",
    hint: "The tests look for changes in behaviour up to this many time units. In a general session no word waits longer, unless the model or an example has a larger time.",
  },
  "/testing/extra_states": {
    label: "Extra states",
    kind: "count",
    only: ["integer_reset"],
    placeholder: "Off",
    hint: "The tests then find every fault of a system that has at most this many more states than the model.",
  },
  "/membership/batch_size": { label: "Words per call", kind: "count" },
  "/membership/concurrency": { label: "Calls at once", kind: "count" },
  "/membership/votes": {
    label: "Votes",
    kind: "count",
    hint: "A word is run up to this many times, and the majority counts.",
  },
  "/membership/timeout_seconds": { label: "Call timeout in seconds", kind: "seconds" },
  "/membership/retries": { label: "Retries", kind: "count" },
  "/limits/queries": { label: "Most queries", kind: "count" },
  "/limits/rounds": { label: "Most rounds", kind: "count", only: ["learn"] },
  "/limits/seconds": { label: "Most seconds", kind: "seconds" },
  "/limits/clocks": {
    label: "Most clocks",
    kind: "count",
    default: 6,
    only: ["learn", "general"],
    hint: "The learner can follow 8, so 9 to 16 are lowered to 8.",
  },
  "/limits/word_events": {
    label: "Most events in a word",
    kind: "count",
    placeholder: "10,000",
    hint: "No longer word is sent to the system. With counters, the default is five times the count. On a real clock it is 40.",
  },
  "/headers": {
    label: "Headers",
    kind: "headers",
    placeholder: "Authorization: Bearer …",
    hint: "Write one header on each line. They are sent with every call, and are never shown again.",
  },
  "/secret": {
    label: "Signing secret",
    kind: "secret",
    placeholder: "whsec_…",
    hint: "The server signs every call with it, as the Standard Webhooks specification describes.",
  },
  "/notify_url": {
    label: "Notify URL",
    kind: "url",
    hint: "The server posts the session here when it ends.",
  },
};

/** The settings that most sessions leave alone. */
export const GROUPS = [
  { title: "Learning", about: "How the model is built", pointers: ["/k", "/algorithm"] },
  {
    title: "Testing",
    about: "Which words are tried",
    pointers: [...under("/testing/"), "/seed", "/examples"],
  },
  {
    title: "Calls",
    about: "How the adapter is called",
    pointers: under("/membership/").filter((pointer) => pointer !== "/membership/url"),
  },
  { title: "Limits", about: "When the session gives up", pointers: under("/limits/") },
  {
    title: "Credentials and notification",
    about: "What the adapter needs to trust the server, and who is told when the session ends",
    pointers: ["/headers", "/secret", "/notify_url"],
  },
];

/**
 * Whether a session of this kind has the setting.
 * @param {string} pointer
 * @param {Pick<Session, "task" | "class" | "observe">} kind
 */
export function applies(pointer, kind) {
  const { only = [] } = FIELDS[pointer];
  return only.every((trait) => [kind.task, kind.class, kind.observe].includes(trait));
}

/**
 * A message of the server, with the settings that it names in backticks called as the forms call them.
 * @param {string} message
 */
export function inFormTerms(message) {
  const renamed = message.replace(/`([a-z_.]+|"class": "general")`/g, (whole, name) => {
    if (name.startsWith('"')) return "the general class";
    const field = FIELDS[`/${name.replace(".", "/")}`] ?? FIELDS[`/membership/${name}`];
    return field ? `“${field.label}”` : whole;
  });
  return sentence(renamed);
}

/** @param {string} prefix */
function under(prefix) {
  return Object.keys(FIELDS).filter((pointer) => pointer.startsWith(prefix));
}
