/** The path or URL of a module that exports a class or a function, which makes a fresh system. */
export type SystemModule = string | URL;

/** The callback that a class or a function gets if it declares a parameter. It reports an output. */
export type Emit = (output: unknown) => void;

export interface SystemOptions {
  /** The export that makes the system, if it is not the default one. */
  export?: string;
  /** How many worker processes run words at once. */
  jobs?: number;
}

/** Flags that `ticklearn learn` and `ticklearn verify` share. */
export interface SessionOptions extends SystemOptions {
  example?: string[];
  horizon?: number;
  maxQueries?: number;
  maxSeconds?: number;
  maxWordEvents?: number;
  name?: string;
  seed?: number;
  testWords?: number;
  wordTimeout?: number;
}

export interface LearnOptions extends SessionOptions {
  /** `ms`, which is the default, `s`, or a multiple such as `100ms`. */
  unit?: string;
  /** On by default. A number is the largest count to look for. */
  counters?: boolean | number;
}

export interface ServeOptions extends SystemOptions {
  unit?: string;
  /** By default, the variable TICKLEARN_SECRET. */
  secret?: string;
  /** By default, 127.0.0.1:9000. Port 0 takes a free one. */
  listen?: string;
}

/** The flags of `ticklearn ask`. A time is a number of units, or a duration such as "1s". */
export interface Question {
  most?: string;
  within?: number | string;
  longest?: [string, string];
  shortest?: [string, string];
  only?: string[];
  atMost?: number | string;
  atLeast?: number | string;
}

/** `word` reaches `value`. If there is no value, `reason` says why. */
export interface Answer {
  value: number | null;
  evidence: "proved" | "tested";
  word?: { delay: number; letter: string | null }[] | null;
  reason?: string;
}

/** The JSON of a model file. */
export interface ModelData {
  alphabet: string[];
  observe?: string;
  unit?: string;
  [field: string]: unknown;
}

/** A running adapter. It keeps the process alive until it is closed. */
export interface Server {
  url: string;
  letters: string[];
  close(): Promise<void>;
}

/** A system differs from its model, or an answer is outside its bound. */
export class TimingError extends Error {}

/** A timed automaton. */
export class Model {
  constructor(data: ModelData);
  data: ModelData;
  /** Reads a model file in any format that the binary knows. */
  static load(file: string | URL): Promise<Model>;
  /** Writes the model in the format that the file's extension names. */
  save(file: string | URL): Promise<Model>;
  /** A few sentences on the model, if it is a well-known policy. */
  description(): Promise<string | null>;
  table(): Promise<string>;
  svg(): Promise<string>;
  /** Finds how often something can happen, or how long it can take. Rejects with TimingError past a given bound. */
  ask(question: Question): Promise<Answer>;
}

export function learn(system: SystemModule, options?: LearnOptions): Promise<Model>;

/** Rejects with TimingError, and a word that shows it, if the system differs from the model. */
export function verify(system: SystemModule, model: Model | string | URL, options?: SessionOptions): Promise<void>;

/** `Model.ask` for a model or its file. */
export function ask(model: Model | string | URL, question: Question): Promise<Answer>;

/** Starts an HTTP adapter that answers only signed calls. */
export function serve(system: SystemModule, options?: ServeOptions): Promise<Server>;
