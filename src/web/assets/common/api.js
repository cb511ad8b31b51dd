// Requests to the service. Paths are relative, so the pages also work under a proxy's prefix.

/** @import { Answer, Mistake, Model, ModelAnswer, Question, Step, Word } from "./types.js" */
import { readReply, writeJson } from "./json.js";
import { currentKey } from "./key.js";
import { sentence } from "./text.js";
import { wireWord } from "./words.js";

/** A refusal; or with status 0, no reply at all. */
export class Problem extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   * @param {Mistake[]} [mistakes]
   */
  constructor(status, detail, mistakes = []) {
    super(sentence(detail));
    this.status = status;
    this.mistakes = mistakes;
  }
}

/**
 * Any error as a problem. A connection that breaks is a TypeError, also in mid-reply.
 * @param {unknown} error
 */
export function problemOf(error) {
  if (error instanceof Problem) return error;
  return new Problem(
    0,
    error instanceof SyntaxError ? "the server's reply cannot be read" : "the server cannot be reached",
  );
}

/** What the page does when a reply says something about the current key. */
export const onKey = {
  /** The server wants a key, or another one. */
  refused() {},
  /** @type {(name: string) => void} */
  named() {},
};

/**
 * @typedef {object} Options
 * @property {string} [method]
 * @property {unknown} [body]
 * @property {AbortSignal} [signal]
 * @property {string} [key] A key to try out, in place of the current one.
 * @property {Record<string, string>} [headers]
 */

/**
 * @param {string} path
 * @param {Options} [options]
 */
export async function request(path, { body, method = body ? "POST" : "GET", signal, key, headers } = {}) {
  const sent = new Headers(headers);
  const bearer = key ?? currentKey();
  if (bearer) sent.set("Authorization", `Bearer ${bearer}`);
  if (body) sent.set("Content-Type", "application/json");
  const reply = await fetch(path, {
    method,
    headers: sent,
    signal,
    body: body ? writeJson(body) : undefined,
  });
  const name = reply.headers.get("Ticklearn-Key-Name");
  if (name && bearer === currentKey()) onKey.named(name);
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => null);
  if (reply.status === 401 && key === undefined && bearer === currentKey() && !signal?.aborted)
    onKey.refused();
  throw new Problem(
    reply.status,
    problem?.detail ?? `the server answered with status ${reply.status}`,
    problem?.errors,
  );
}

/**
 * @param {string} path
 * @param {Options} [options]
 */
export async function requestJson(path, options) {
  return readReply(await (await request(path, options)).text());
}

/**
 * Runs a word on a model. The system is not asked.
 * @param {Model} model
 * @param {Word} word
 * @param {AbortSignal} signal
 * @returns {Promise<{answer: Answer, steps: Step[]}>}
 */
export async function runWord(model, word, signal) {
  const { answers, runs } = await requestJson("v1/models/run", {
    body: { model, words: [wireWord(word)] },
    signal,
  });
  return { answer: answers[0], steps: runs[0].steps };
}

/**
 * @param {Model} model
 * @param {Question} question
 * @param {AbortSignal} signal
 * @returns {Promise<ModelAnswer>}
 */
export function askModel(model, question, signal) {
  return requestJson("v1/models/ask", { body: { model, ...question }, signal });
}

/**
 * Server-sent events. The browser's own EventSource cannot send a key.
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<{name: string, data: any}>}
 */
export async function* events(path, signal) {
  const { body } = await request(path, { signal });
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (unread + chunk.value).split("\n\n");
    unread = blocks.pop() ?? "";
    for (const block of blocks) {
      const [name, data] = [/^event: ?(\w+)/, /(?:^|\n)data: ?([^\n]*)/].map(
        (field) => field.exec(block)?.[1],
      );
      if (name && data) yield { name, data: readReply(data) };
    }
  }
}
