// Learning and verifying.

/** @import * as api from "./api.js" */
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { flags, run } from "./binary.js";
import { asModel, Model } from "./model.js";
import { prepare, WORD_TIMEOUT } from "./program.js";

/** @type {typeof api.learn} */
export const learn = async (system, { unit = "ms", counters = true, export: name, ...options } = {}) => {
  const { command, letters } = await prepare(system, unit, name);
  const args = ["learn", "--outputs", "--fresh", "--format=json", ...flags({ unit, letter: letters })];
  if (counters) args.push(counters === true ? "--counters" : `--counters=${counters}`);
  return new Model(JSON.parse(await inFolder((folder) => runSession(args, options, command, folder))));
};

/** @type {typeof api.verify} */
export const verify = async (system, model, { export: name, ...options } = {}) => {
  const { data } = await asModel(model);
  if (data.observe !== "outputs" || !data.unit) {
    throw new Error('the model must have outputs and a unit, such as "observe": "outputs" and "unit": "ms"');
  }
  const { command, letters } = await prepare(system, data.unit, name);
  if (!isDeepStrictEqual(letters, [...data.alphabet].sort())) {
    throw new Error(`the model has the letters ${data.alphabet}, but the system's methods are ${letters}`);
  }
  await inFolder(async (folder) => {
    const file = join(folder, "model.json");
    await writeFile(file, JSON.stringify(data));
    return runSession(["verify", file], options, command, folder);
  });
};

/**
 * @param {string[]} args
 * @param {api.SessionOptions} options
 * @param {string[]} command
 * @param {string} folder
 */
function runSession(args, options, command, folder) {
  const database = { TICKLEARN_DATABASE: `sqlite://${folder}/sessions.db` };
  const chosen = flags({ wordTimeout: WORD_TIMEOUT, ...options });
  return run([...args, ...chosen, "--quiet", "--whole-delays", "--", ...command], "", database);
}

/** @param {(folder: string) => Promise<string>} work */
async function inFolder(work) {
  const folder = await mkdtemp(join(tmpdir(), "ticklearn-"));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
