// Builds dist/ from nothing, so that no file of an earlier build outlives its source.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";

const node = (...args) => execFileSync(process.execPath, args, { stdio: "inherit" });

const KERNEL_OPTIONS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert"];

try {
  rmSync("dist", { recursive: true, force: true });
  const kernels = ["analytic/linalg/assembly/kernels.ts", "--outFile", "dist/analytic/linalg/kernels.wasm"];
  node("node_modules/assemblyscript/bin/asc.js", ...kernels, ...KERNEL_OPTIONS);
  node("node_modules/typescript/bin/tsc");
  const { scenarioJsonSchema } = await import("../dist/scenario/json-schema.js");
  writeFileSync("dist/scenario.schema.json", `${JSON.stringify(scenarioJsonSchema(), null, 2)}\n`);
  await import("./bundle.js");
  execFileSync(process.execPath, ["scripts/code-cache.js"], { stdio: ["ignore", "ignore", "inherit"] });
  writeFileSync("dist/.built", "");
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exit(1);
}
