import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = join(ROOT, "dist/bundles/contend.js");

/** A folder with these files in it, for the length of one test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "contend-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const wordsOf = (args) => (typeof args === "string" ? args.split(" ") : args);

/** Runs the built command to its end. Arguments may be one text, split at spaces. */
export function contend(args, options = {}) {
  return spawnSync(process.execPath, [MAIN, ...wordsOf(args)], { encoding: "utf8", ...options });
}

/** Starts the built command. `ended` resolves to its status and output. */
export function launch(args, options = {}) {
  const child = spawn(process.execPath, [MAIN, ...wordsOf(args)], options);
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) child[stream]?.on("data", (text) => (output[stream] += text));
  return { child, ended: new Promise((done) => child.on("close", (status) => done({ status, ...output }))) };
}

/** Runs a line of shell, in which `contend` is the built command. */
export function shell(line, options = {}) {
  const script = `node=$0 main=$1; contend() { "$node" "$main" "$@"; }; ${line}`;
  return spawnSync("/bin/sh", ["-c", script, process.execPath, MAIN], { encoding: "utf8", ...options });
}
