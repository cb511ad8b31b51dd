// A model, and what the binary can say about one.

/** @import * as api from "./api.js" */
import { flags, pathOf, run } from "./binary.js";

/** @implements {api.Model} */
export class Model {
  /** @param {api.ModelData} data */
  constructor(data) {
    this.data = data;
  }

  /** @param {string | URL} file */
  static async load(file) {
    return new Model(JSON.parse(await run(["export", "--format=json", "--", pathOf(file)])));
  }

  /** @param {string | URL} file */
  async save(file) {
    await run(["export", `--output=${pathOf(file)}`, "-"], JSON.stringify(this.data));
    return this;
  }

  async description() {
    // Without the file's own description, only a policy can stand before the table.
    const table = await new Model({ ...this.data, description: undefined }).table();
    const [first, second] = table.split("\n");
    return second === "" ? first : null;
  }

  async table() {
    return (await run(["export", "--format=table", "-"], JSON.stringify(this.data))).trimEnd();
  }

  svg() {
    return run(["export", "--format=svg", "-"], JSON.stringify(this.data));
  }

  /**
   * @param {api.Question} question
   * @returns {Promise<api.Answer>}
   */
  async ask({ longest, shortest, ...rest }) {
    const args = ["ask", "-", ...flags(rest)];
    if (longest) args.push("--longest", ...longest);
    if (shortest) args.push("--shortest", ...shortest);
    // Only the plain form says in words why a bound was passed.
    if ("atMost" in rest || "atLeast" in rest) await run(args, JSON.stringify(this.data));
    return JSON.parse(await run([...args, "--json"], JSON.stringify(this.data)));
  }
}

/** @param {api.Model | string | URL} model */
export async function asModel(model) {
  return typeof model === "string" || model instanceof URL ? Model.load(model) : model;
}

/** @type {typeof api.ask} */
export const ask = async (model, question) => (await asModel(model)).ask(question);
