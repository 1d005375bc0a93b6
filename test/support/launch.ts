import { type SpawnOptions, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Starts the built command, so that a test can act while it runs. */
export function launch(args: readonly string[], options: SpawnOptions) {
  const child = spawn(process.execPath, [MAIN, ...args], options);
  const said = { stdout: "", stderr: "" };
  child.stdout?.on("data", (text) => (said.stdout += text));
  child.stderr?.on("data", (text) => (said.stderr += text));
  const ended = new Promise<typeof said & { status: number | null }>((done) =>
    child.on("close", (status) => done({ ...said, status })),
  );
  return { child, ended };
}
