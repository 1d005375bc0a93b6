// Shell scripts in the place of Slurm's commands. Nothing else is on the PATH, so no real Slurm can be reached.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { simulate } from "../../index.js";

export const STUDY = {
  name: "$(touch injected); `touch injected`\n#SBATCH --time=1",
  model: "ctm",
  arrivals: { type: "poisson" },
  sweep: { "arrivals.rate": [0.1, 0.2] },
  measures: ["delay"],
  run: { slots: 1e4 },
};

/** The same with no warm-up, for tests that need only some work to be done. */
export const BRIEF = { ...STUDY, measures: ["backlog@5"] };

/** Runs the tasks in turn before it answers, but for the one that the file `lost` names. */
export const RUN_TASKS = `for word; do case $word in --array=*) array=\${word#*=};; esac; done
array=\${array%\\%*}; task=\${array%-*}; lost=; [ -f "$here/lost" ] && read lost < "$here/lost"
while [ $task -le \${array#*-} ]; do
  [ $task = "$lost" ] || SLURM_ARRAY_TASK_ID=$task /bin/sh "$word"
  task=$((task + 1))
done
echo 41`;

export let folder: string;
export let workDir: string;

/** Puts a script in the place of one of Slurm's commands. It logs its arguments, one a line. */
export function standIn(command: string, body: string) {
  const log = `printf '%s\\n' "$@" '' >> "$here/${command}.calls"`;
  writeFileSync(join(folder, "bin", command), `#!/bin/sh\nhere='${folder}'\n${log}\n${body}\n`, { mode: 0o755 });
}

export function calls(command: string) {
  const file = join(folder, `${command}.calls`);
  const logged = existsSync(file) ? readFileSync(file, "utf8").split("\n\n") : [];
  return logged.filter(Boolean).map((call) => call.split("\n"));
}

export const onSlurm = (options = {}, study = STUDY) => simulate(study, { on: "slurm", workDir, ...options });
export const here = (study) => simulate(study, { threads: 1 });
export const arrays = () => calls("sbatch").map((args) => args.filter((arg) => arg.startsWith("--array")).join());

/** For `beforeEach`. */
export function setUpStandIns() {
  folder = mkdtempSync(join(tmpdir(), "contend-"));
  workDir = join(folder, `it's "100%" $(touch injected)`);
  mkdirSync(join(folder, "bin"));
  vi.stubEnv("PATH", join(folder, "bin"));
  standIn("squeue", "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1");
  standIn("scancel", "");
  return () => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  };
}
