// One task of a Slurm job array: node task.js FOLDER
import { readFileSync } from "node:fs";
import { replaceFile } from "../files.js";
import { studyDigest } from "../identity.js";
import { checkOptions } from "../options.js";
import { runHere, withResources } from "../study.js";
import { type ArrayPlan, planFile, shardFile } from "./slurm.js";

const [folder] = process.argv.slice(2);
const index = Number(process.env.SLURM_ARRAY_TASK_ID);
const stop = new AbortController();
// Slurm gives notice with SIGTERM. That is time enough to journal the work in hand.
process.once("SIGTERM", () => stop.abort());

try {
  const { study, digest, count }: ArrayPlan = JSON.parse(readFileSync(planFile(folder), "utf8"));
  const options = checkOptions({ threads: Number(process.env.SLURM_CPUS_PER_TASK ?? 1), signal: stop.signal });
  const results = await withResources(options, async (resources, warnings) => {
    if ((await studyDigest(study, resources.spool)) !== digest)
      throw new Error("A protocol or trace has changed since the job was submitted.");
    return runHere(study, resources, warnings, shardFile(folder, index, "journal"), { index, count });
  });
  if (results.partial) throw new Error("The task was stopped. Its journal keeps what it has done.");
  await replaceFile(shardFile(folder, index, "json"), JSON.stringify(results));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
