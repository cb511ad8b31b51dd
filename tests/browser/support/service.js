// The real binary, on a free port and a database of its own.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const BINARY = process.env.TICKLEARN_BINARY ?? join(ROOT, "target/debug/ticklearn");

/** Runs a subcommand until the test ends, and gives its URL once it listens. */
export async function run(t, args, address = "127.0.0.1:0") {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith("TICKLEARN_")),
  );
  const child = spawn(BINARY, [...args, "--listen", address], { env, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const ended = once(child, "close");
  const kill = () => (child.kill("SIGKILL"), ended);
  t.after(kill);
  const [line] = await Promise.race([
    once(createInterface(child.stdout), "line"),
    ended.then(() => Promise.reject(new Error(`ticklearn ${args[0]} ended early: ${log}`))),
  ]);
  return { url: /http:\S+/.exec(line)[0].replace(/\/$/, ""), kill };
}

/** A server that may call nothing but 127.0.0.1. With `key`, it has that key. */
export async function startService(t, { key, flags = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "ticklearn-"));
  const args = [
    ...["serve", "--database", `sqlite://${join(folder, "test.db")}`],
    ...["--only-allowed-callbacks", "--allow-callback", "127.0.0.1"],
    ...(key ? ["--api-keys", `tester:${key}`] : []),
    ...flags,
  ];
  let server = await run(t, args);
  t.after(async () => {
    await server.kill();
    rmSync(folder, { recursive: true });
  });

  async function call(method, path, body) {
    const headers = { "Content-Type": "application/json", ...(key && { Authorization: `Bearer ${key}` }) };
    const reply = await fetch(server.url + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await reply.text();
    if (!reply.ok) throw new Error(`${method} ${path}: ${text}`);
    return text;
  }
  const get = async (path) => JSON.parse(await call("GET", path));
  const create = async (settings) => JSON.parse(await call("POST", "/v1/sessions", settings));

  return {
    url: server.url,
    call,
    get,
    create,
    /** Runs a session to its end. */
    finish: async (settings) => get(`/v1/sessions/${(await create(settings)).id}?wait=300`),
    kill: () => server.kill(),
    restart: async () => (server = await run(t, args, new URL(server.url).host)),
  };
}

/** Its sessions stay queued, and call nothing. */
export const idleService = (t, options) => startService(t, { ...options, flags: ["--max-running", "0"] });
