// Solves each model's example with the bundles, and keeps the bytecode that V8 has compiled on the way. A small run then
// has next to nothing to compile. Any other Node makes a smaller cache of its own at its first solve.
import launch from "../dist/bundles/launch.js";
import { MODELS } from "../dist/scenario/models/index.js";
import { checkOptions } from "../dist/study/options.js";
import { planStudy } from "../dist/study/plan.js";
import { sourcesNamed } from "../dist/study/sources.js";

// One solve of fcfs-splitting takes far longer than its compiling ever could.
const names = MODELS.map(({ name }) => name).filter((name) => name !== "fcfs-splitting");

const solver = launch("solver-worker");
const { plans, method } = await planStudy("solve", names.flatMap(sourcesNamed), checkOptions({}));
for (const { scenario, measures } of plans) await solver.exports.solve({ scenario, measures, method }, () => {});
solver.fillCache();

process.argv.splice(2, Infinity, "solve", "textbook-geo-geo-1", ...names, "--threads", "1");
const command = launch("contend");
process.on("exit", () => {
  command.fillCache();
  process.exitCode = 0; // Some models have no exact values, which is no failure of the build.
});
