import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = join(ROOT, "dist/cli/main.js");

/** A folder with these files in it, for the length of one test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "contend-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** Runs the built command to its end. Arguments may be one text, split at spaces. */
export function contend(args, options = {}) {
  const words = typeof args === "string" ? args.split(" ") : args;
  return spawnSync(process.execPath, [MAIN, ...words], { encoding: "utf8", ...options });
}

/** Starts the built command. `ended` resolves to its status and output. */
export function startContend(args, options = {}) {
  const child = spawn(process.execPath, [MAIN, ...args.split(" ")], options);
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) child[stream].on("data", (text) => (output[stream] += text));
  return { child, ended: new Promise((done) => child.on("close", (status) => done({ status, ...output }))) };
}
