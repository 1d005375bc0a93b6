import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { simulate } from "../../../index.js";
import { launch } from "../../support/command.js";

const STUDY = {
  name: "$(touch injected); `touch injected`\n#SBATCH --time=1",
  model: "ctm",
  arrivals: { type: "poisson" },
  sweep: { "arrivals.rate": [0.1, 0.2] },
  measures: ["delay"],
  run: { slots: 1e5 },
};

/** Runs the tasks in turn before it answers, but for the one that the file `lost` names. */
const RUN_TASKS = `for word; do case $word in --array=*) array=\${word#*=};; esac; done
array=\${array%\\%*}; task=\${array%-*}; lost=; [ -f "$here/lost" ] && read lost < "$here/lost"
while [ $task -le \${array#*-} ]; do
  [ $task = "$lost" ] || SLURM_ARRAY_TASK_ID=$task /bin/sh "$word"
  task=$((task + 1))
done
echo 41`;
const STILL_QUEUED = `while read -r word; do last=\${word:-$last}; done < "$here/sbatch.calls"; echo "$last"`;

let folder: string;
let workDir: string;

/** Puts a script in the place of one of Slurm's commands. It logs its arguments, one a line. */
function standIn(command: string, body: string) {
  const log = `printf '%s\\n' "$@" '' >> "$here/${command}.calls"`;
  writeFileSync(join(folder, "bin", command), `#!/bin/sh\nhere='${folder}'\n${log}\n${body}\n`, { mode: 0o755 });
}

function calls(command: string) {
  const file = join(folder, `${command}.calls`);
  const logged = existsSync(file) ? readFileSync(file, "utf8").split("\n\n") : [];
  return logged.filter(Boolean).map((call) => call.split("\n"));
}

const onSlurm = (options = {}, study = STUDY) => simulate(study, { on: "slurm", workDir, ...options });
const arrays = () => calls("sbatch").map((args) => args.filter((arg) => arg.startsWith("--array")).join());

beforeEach(() => {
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
});

test("a rerun submits only the missing shard, and the merge has the digits of the plain run", async () => {
  standIn("sbatch", RUN_TASKS);
  writeFileSync(join(folder, "lost"), "2\n");
  await expect(onSlurm()).rejects.toThrow("Slurm ended without shard 2/2");
  rmSync(join(folder, "lost"));
  const plain = await simulate(STUDY);
  expect(await onSlurm()).toEqual(plain);
  expect(await onSlurm()).toEqual(plain);
  expect(arrays()).toEqual(["--array=1-2", "--array=2"]);
  expect(readFileSync(join(workDir, readdirSync(workDir)[0], "job.sh"), "utf8")).not.toContain("SBATCH");

  writeFileSync(join(workDir, readdirSync(workDir)[0], "share-1.json"), '{"format": 1, "resu');
  standIn("sbatch", "echo 42");
  await expect(onSlurm()).rejects.toThrow("without shard 1/2");
  await expect(onSlurm({ seed: "another" })).rejects.toThrow("without shards 1/2 and 2/2");
});

test("the replications of one long run are shared out", async () => {
  standIn("sbatch", RUN_TASKS);
  const study = { ...STUDY, sweep: { "arrivals.rate": [0.2] } };
  expect(await onSlurm({ shards: 2 }, study)).toEqual(await simulate(study));
});

test("the user's options follow the defaults, and cannot change which tasks run", async () => {
  standIn("sbatch", "echo '41;north'");
  const sbatch = ["--job-name=mine", "--comment=a b; c", "-p debug", "--array=7-9%4"];
  await expect(onSlurm({ sbatch })).rejects.toThrow("without shards");
  expect(calls("sbatch")[0]).toEqual([
    "--job-name=contend",
    expect.stringMatching(/^--output=.*"100%%".*share-%a\.log$/),
    ...["--job-name=mine", "--comment=a b; c", "-p", "debug", "--parsable", "--array=1-2%4"],
    expect.stringMatching(/job\.sh$/),
  ]);
  expect(calls("squeue")[0]).toEqual(expect.arrayContaining(["--clusters=north", "--jobs=41"]));
});

test("a refusal gives sbatch's own reason", async () => {
  standIn("sbatch", "echo 'sbatch: error: invalid partition specified: nowhere' >&2; exit 1");
  await expect(onSlurm()).rejects.toThrow(/refused the job: sbatch: error: invalid partition.*--sbatch/s);
});

test("without sbatch, the message points to --shard", () =>
  expect(onSlurm()).rejects.toThrow(/sbatch was not found.*--shard/s));

test("a folder that cannot be used is refused before anything is submitted", async () => {
  standIn("sbatch", "echo 41");
  await expect(onSlurm({ workDir: join(folder, "bin", "sbatch") })).rejects.toThrow("cannot be made");
  await expect(onSlurm({ workDir: join(folder, "a\\b") })).rejects.toThrow("backslash");
  expect(calls("sbatch")).toEqual([]);
});

test("a job outlives a killed command and is not submitted twice; Ctrl-C cancels it", async () => {
  standIn("sbatch", "echo 41");
  standIn("squeue", STILL_QUEUED);
  const stopWhileWaiting = async (signal: NodeJS.Signals) => {
    rmSync(join(folder, "squeue.calls"), { force: true });
    const { child, ended } = launch(["simulate", "ctm", "--on", "slurm", "--format", "json"], { cwd: folder });
    await vi.waitUntil(() => calls("squeue").length > 0, { timeout: 60_000 });
    child.kill(signal);
    return ended;
  };
  await stopWhileWaiting("SIGKILL");
  const { status, stdout } = await stopWhileWaiting("SIGINT");
  expect([status, JSON.parse(stdout).partial]).toEqual([130, true]);
  expect(arrays()).toEqual(["--array=1"]);
  expect(calls("scancel")).toEqual([["41"]]);
});
