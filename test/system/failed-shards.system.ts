import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import {
  arrays,
  BRIEF,
  folder,
  here,
  onSlurm,
  RUN_TASKS,
  STUDY,
  setUpStandIns,
  standIn,
} from "../support/slurm-stand-ins.js";

beforeEach(setUpStandIns);

test.for([
  ["scenario", [0.1, 0.2], BRIEF],
  ["replications", [0.1], STUDY],
])("a task that failed on its %s gives the error, and the next command runs it again", async ([, rates, keys]) => {
  const model = join(folder, "moody.cjs");
  writeFileSync(
    model,
    `const broken = process.env.BROKEN === process.env.SLURM_ARRAY_TASK_ID + "";
    module.exports = { start: () => ({}), hear() {}, send(_, slot) {
      if (broken) throw new Error("no licence");
      if (slot.waiting.size) slot.send(slot.waiting, 1);
    } };`,
  );
  const study = { ...keys, model, sweep: { "arrivals.rate": rates } };
  standIn("sbatch", `export BROKEN=2\n${RUN_TASKS}`);
  expect((await onSlurm({ shards: 2 }, study)).results.at(-1).error.message).toContain("no licence");
  standIn("sbatch", RUN_TASKS);
  expect(await onSlurm({ shards: 2 }, study)).toEqual(await here(study));
  expect(arrays()).toEqual(["--array=1-2", "--array=2"]);
});
