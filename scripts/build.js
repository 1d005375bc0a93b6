// Builds dist/ from nothing, so that no file of an earlier build outlives its source.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, rmSync, writeFileSync } from "node:fs";

const node = (...args) => execFileSync(process.execPath, args, { stdio: "inherit" });

try {
  rmSync("dist", { recursive: true, force: true });
  node("node_modules/typescript/bin/tsc");
  if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);
  writeFileSync("dist/.built", "");
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exit(1);
}
