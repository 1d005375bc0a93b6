// One task of a Slurm job array: node task.js FOLDER

import { readFileSync } from "node:fs";
import { writeText } from "../files.js";
import { studyDigest } from "../identity.js";
import { Journal } from "../journal.js";
import { tell } from "../messages.js";
import { checkOptions, MOST_THREADS } from "../options.js";
import { withResources } from "../study.js";
import { holdsFailure, runShard } from "./shards.js";
import { type ArrayPlan, planFile, shardFile } from "./slurm.js";

const [folder] = process.argv.slice(2);
const { SLURM_ARRAY_TASK_ID, SLURM_CPUS_ON_NODE, SLURM_CPUS_PER_TASK } = process.env;
const index = Number(SLURM_ARRAY_TASK_ID);
// The first is what the job was given. The second is only what --cpus-per-task asked for, if it was used.
const threads = Math.min(MOST_THREADS, Number(SLURM_CPUS_ON_NODE) || Number(SLURM_CPUS_PER_TASK) || 1);
const stop = new AbortController();
// Slurm gives notice with SIGTERM. That is time enough to journal the work in hand.
process.once("SIGTERM", () => stop.abort());
// A log that cannot be written must not end the work.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

try {
  const { study, digest, count }: ArrayPlan = JSON.parse(readFileSync(planFile(folder), "utf8"));
  tell(`shard ${index}/${count}, threads: ${threads}`);
  const results = await withResources(checkOptions({ threads, signal: stop.signal }), async (resources, warnings) => {
    if ((await studyDigest(study, resources.spool)) !== digest)
      throw new Error("A trace has changed since the job was submitted.");
    const journal = await Journal.open(shardFile(folder, index, "journal"));
    try {
      return await runShard(study, { index, count }, { ...resources, journal }, warnings);
    } finally {
      journal.close();
      if (journal.warning) tell(`warning: ${journal.warning}`);
    }
  });
  if (results.partial) throw new Error("The task was stopped. Its journal keeps what it has done.");
  writeText(shardFile(folder, index, "json"), JSON.stringify(results));
  if (holdsFailure(results)) throw new Error("A scenario failed. The shard holds its error.");
} catch (error) {
  tell((error as Error).message);
  process.exitCode = 1;
}
