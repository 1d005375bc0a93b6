import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { solve } from "../../../index.js";
import { cancelJob } from "../../../study/cluster/slurm-commands.js";
import { launch } from "../../support/command.js";
import {
  arrays,
  BRIEF,
  calls,
  folder,
  here,
  onSlurm,
  RUN_TASKS,
  STUDY,
  setUpStandIns,
  standIn,
  workDir,
} from "../../support/slurm-stand-ins.js";

const STILL_QUEUED = `while read -r word; do last=\${word:-$last}; done < "$here/sbatch.calls"; echo "$last"`;

const SLURM_IS_DOWN = "echo 'error: Unable to contact slurm controller (connect failure)' >&2; exit 1";

const workFile = (name: string) => join(workDir, readdirSync(workDir)[0], name);

/** Interrupts a run once squeue has been asked about its job. */
async function interrupted(options = {}) {
  const [stop, asked] = [new AbortController(), calls("squeue").length];
  const run = onSlurm({ ...options, signal: stop.signal });
  await Promise.race([run, vi.waitUntil(() => calls("squeue").length > asked, { timeout: 60_000 })]);
  stop.abort();
  return run;
}

beforeEach(setUpStandIns);

test("a rerun submits only the missing shard, and the merge has the digits of the plain run", async () => {
  standIn("sbatch", RUN_TASKS);
  writeFileSync(join(folder, "lost"), "2\n");
  await expect(onSlurm()).rejects.toThrow("Slurm ended without shard 2/2");
  rmSync(join(folder, "lost"));
  const plain = await here(STUDY);
  expect(await onSlurm()).toEqual(plain);
  expect(await onSlurm()).toEqual(plain);
  expect(arrays()).toEqual(["--array=1-2", "--array=2"]);
  expect(readFileSync(workFile("job.sh"), "utf8")).not.toContain("SBATCH");

  writeFileSync(workFile("share-1.json"), '{"format": 1, "resu');
  standIn("sbatch", "echo 42");
  await expect(onSlurm()).rejects.toThrow("without shard 1/2");
  await expect(onSlurm({ seed: "another" })).rejects.toThrow("without shards 1/2 and 2/2");
});

test("the replications of one long run are shared out", async () => {
  standIn("sbatch", RUN_TASKS);
  const study = { ...STUDY, sweep: { "arrivals.rate": [0.2] } };
  expect(await onSlurm({ shards: 2 }, study)).toEqual(await here(study));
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

test("a task that failed under a limit on the size of files says why, and is run again", async () => {
  standIn("sbatch", `ulimit -f 1; exec 2> "$here/log"\n${RUN_TASKS}`);
  await expect(onSlurm({ shards: 1 }, BRIEF)).rejects.toMatchObject({ name: "SharesMissingError" });
  expect(readFileSync(join(folder, "log"), "utf8")).toContain("the limit on the size of a file");
  standIn("sbatch", RUN_TASKS);
  expect(await onSlurm({ shards: 1 }, BRIEF)).toEqual(await here(BRIEF));
});

test.for([
  ["SLURM_CPUS_ON_NODE=4", 4],
  ["SLURM_CPUS_ON_NODE=3 SLURM_CPUS_PER_TASK=16", 3],
])("with %s a task has %i threads", async ([variables, threads]) => {
  standIn("sbatch", `export ${variables}; exec 2> "$here/log"\n${RUN_TASKS}`);
  await solve("ctm", { on: "slurm", workDir });
  expect(readFileSync(join(folder, "log"), "utf8")).toContain(`threads: ${threads}\n`);
});

test("the user's filters neither hide the job nor spare it", async () => {
  const filters = ["SQUEUE_PARTITION", "SQUEUE_STATES", "SCANCEL_NAME", "SCANCEL_INTERACTIVE", "SLURM_CLUSTERS"];
  for (const name of filters) vi.stubEnv(name, "other");
  standIn("sbatch", "echo 41");
  standIn("squeue", `[ -z "$SQUEUE_PARTITION$SQUEUE_STATES$SLURM_CLUSTERS" ] || exit 0; ${STILL_QUEUED}`);
  standIn("scancel", `[ -z "$SCANCEL_NAME$SCANCEL_INTERACTIVE$SLURM_CLUSTERS" ] && : > "$here/cancelled"`);
  expect((await interrupted()).partial).toBe(true);
  expect(existsSync(join(folder, "cancelled"))).toBe(true);
});

test("a work folder that is deleted under a job leaves its shards missing", async () => {
  standIn("sbatch", "echo 41");
  standIn("squeue", '/bin/rm -r "$here"/it*');
  await expect(onSlurm()).rejects.toThrow("without shards 1/2 and 2/2");
});

test("without squeue, a job is not taken to have ended", async () => {
  standIn("sbatch", "echo 41");
  rmSync(join(folder, "bin", "squeue"));
  for (const _ of ["first", "again"]) await expect(onSlurm()).rejects.toThrow(/squeue was not found.*job 41 may still/);
  expect(arrays()).toEqual(["--array=1-2"]);
});

test("--quiet and --wait never reach sbatch, however they are written", async () => {
  vi.stubEnv("SBATCH_WAIT", "1");
  standIn("sbatch", '[ -z "$SBATCH_WAIT" ] && echo 41');
  const sbatch = ["--quiet", "--qui", "-Q", "--wait", "-W", "-QW", "-HQ", "-WpQW", "--wait-all-nodes=1", "-Q --wait"];
  await expect(onSlurm({ sbatch })).rejects.toThrow("without shards");
  expect(calls("sbatch")[0].slice(2, -3)).toEqual(["-H", "-pQW", "--wait-all-nodes=1"]);
});

test("a job whose number never came back is found by its script, and is not submitted twice", async () => {
  standIn("sbatch", "echo 'sbatch: error: Batch job submission failed: Socket timed out on send/recv' >&2; exit 1");
  standIn("squeue", SLURM_IS_DOWN);
  await expect(onSlurm()).rejects.toThrow(/Unable to contact.*a job may still be running/);
  standIn("squeue", `echo '40 /home/other/job.sh'; printf '41 '; ${STILL_QUEUED}`);
  await interrupted();
  expect([arrays(), calls("scancel")]).toEqual([["--array=1-2"], [["41"]]]);
});

test.for([
  ["Invalid job array specification", /MaxArraySize.*--shards/],
  ["QOSMaxSubmitJobPerUserLimit", /limit on queued jobs.*--shards/],
  ["Unable to contact slurm controller (connect failure)", /again when Slurm's controller/],
])("the refusal %s gets its own advice", async ([reason, advice]) => {
  standIn("sbatch", `echo 'sbatch: error: Batch job submission failed: ${reason}' >&2; exit 1`);
  await expect(onSlurm()).rejects.toThrow(advice);
});

describe("an interruption", () => {
  test("says that the job is still there if scancel fails", async () => {
    standIn("sbatch", "echo '41;north'");
    standIn("squeue", SLURM_IS_DOWN);
    standIn("scancel", SLURM_IS_DOWN);
    expect((await interrupted()).warnings).toEqual([
      expect.stringMatching(/was not cancelled .*Unable to contact.* run scancel --clusters=north 41$/),
    ]);
  });

  test("gives up on an scancel that hangs", async () => {
    standIn("scancel", "exec /bin/sleep 100");
    vi.useFakeTimers();
    const failure = cancelJob("41");
    vi.advanceTimersByTime(5000).useRealTimers();
    expect(await failure).toEqual({ reason: expect.stringContaining("scancel did not answer") });
  });

  test("does not cancel an old job number that may be another job's by now", async () => {
    standIn("sbatch", "echo 41");
    await expect(onSlurm()).rejects.toThrow("without shards");
    standIn("squeue", SLURM_IS_DOWN);
    expect((await interrupted()).warnings).toEqual([expect.stringContaining("job 41 was not cancelled")]);
    expect(calls("scancel")).toEqual([]);
  });
});
