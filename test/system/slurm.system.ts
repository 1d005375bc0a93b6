import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, expect, test, vi } from "vitest";
import { launch } from "../support/command.js";
import { OneNodeSlurm } from "./one-node-slurm.js";

const slurm = new OneNodeSlurm();
const WORK = "it's 100% $HOME";
const PATIENCE = { timeout: 90_000, interval: 50 };
let cwd: string;

beforeAll(() => slurm.start());
afterAll(() => slurm.stop());
beforeEach(() => {
  cwd = mkdtempSync(join(slurm.folder, "study-"));
  return () => rmSync(cwd, { recursive: true });
});

const contend = (...args: string[]) => launch([...args, "--format", "json"], { cwd, env: slurm.env });
const onSlurm = (...args: string[]) => contend(...args, "--on", "slurm", "--work-dir", WORK);
const queue = (format: string, ...args: string[]) =>
  slurm
    .run("squeue", "--noheader", "--array", `--format=${format}`, ...args)
    .split("\n")
    .filter(Boolean);
const workFile = (name: string) => join(cwd, WORK, readdirSync(join(cwd, WORK))[0], name);
const SHORT = ["simulate", "ctm", "--slots", "1e6", "--shards", "2"];

test("a study with one task killed and rerun gives the digits of the plain run", async () => {
  const scenario = { model: "ctm", arrivals: { type: "poisson", rate: 0.25 }, measures: ["delay", "backlog@20"] };
  const cases = [1e6, 1.5e8, 2e6].map((slots) => ({ name: `$(touch injected) "${slots}"`, run: { slots } }));
  writeFileSync(join(cwd, "study.json"), JSON.stringify({ ...scenario, cases }));
  const study = ["validate", "study.json", "--precision", "0.2"];

  const first = onSlurm(...study, "--sbatch=--comment=two words", "--sbatch=-t 10");
  await vi.waitUntil(() => queue("%K", "--states=running").includes("2"), PATIENCE);
  expect(queue("%K %k %l")).toContain("2 two words 10:00");
  const journal = workFile("share-2.journal");
  await vi.waitUntil(() => existsSync(journal), PATIENCE);
  slurm.run("scancel", "--signal=KILL", "--full", `${queue("%F")[0]}_2`);
  const broken = await first.ended;
  expect(broken.stderr).toContain(`Slurm ended without shard 2/3; see ${WORK}`);
  expect(broken.status).toBe(3);

  const [rerun, plain] = await Promise.all([
    onSlurm(...study, "--sbatch=--job-name=rerun", "--report", "study.html").ended,
    contend(...study).ended,
  ]);
  expect(queue("%K", "--states=all", "--name=rerun")).toEqual(["2"]);
  expect(JSON.parse(rerun.stdout)).toEqual(JSON.parse(plain.stdout));
  expect([rerun.status, JSON.parse(rerun.stdout).verdict]).toEqual([0, "agree"]);
  expect(readFileSync(join(cwd, "study.html"), "utf8")).toContain("Verdict: agree");
  expect(existsSync(join(cwd, "injected"))).toBe(false);
});

test("Ctrl-C takes the job out of the queue", async () => {
  const { child, ended } = onSlurm(...SHORT, "--sbatch=--hold", "--sbatch=--job-name=interrupted");
  await vi.waitUntil(() => queue("%K", "--name=interrupted").length === 2, PATIENCE);
  child.kill("SIGINT");
  expect((await ended).status).toBe(130);
  expect(queue("%K", "--name=interrupted")).toEqual([]);
});

test("a command that was killed leaves its job, and the next waits for that one", async () => {
  const { child, ended } = onSlurm(...SHORT, "--sbatch=--hold", "--sbatch=--job-name=orphan");
  await vi.waitUntil(() => queue("%K", "--name=orphan").length === 2 && existsSync(workFile("last-job")), PATIENCE);
  child.kill("SIGKILL");
  await ended;
  const next = onSlurm(...SHORT, "--sbatch=--job-name=twin");
  // The tasks start late enough for the second command to find them still in the queue.
  slurm.run("scontrol", "update", `JobId=${queue("%F", "--name=orphan")[0]}`, "StartTime=now+3");
  slurm.run("scontrol", "release", queue("%F", "--name=orphan")[0]);
  expect((await next.ended).status).toBe(0);
  expect(queue("%K", "--states=all", "--name=twin")).toEqual([]);
});

test("Slurm's reason for refusing a job reaches the user", async () => {
  const { status, stderr } = await onSlurm(...SHORT, "--sbatch=--partition=absent").ended;
  expect(stderr).toMatch(/sbatch refused the job: .*invalid partition/is);
  expect(status).toBe(2);
});

test("filters in the environment, --quiet and --wait do not keep Ctrl-C from cancelling the job", async () => {
  const filters = { SQUEUE_PARTITION: "other", SQUEUE_STATES: "running", SCANCEL_NAME: "other", SBATCH_WAIT: "1" };
  const sbatch = ["--hold", "--job-name=filtered", "--quiet", "--wait"].map((option) => `--sbatch=${option}`);
  const { child, ended } = launch([...SHORT, "--on", "slurm", ...sbatch], { cwd, env: { ...slurm.env, ...filters } });
  await vi.waitUntil(() => queue("%K", "--name=filtered").length === 2, PATIENCE);
  await delay(1000); // Time to ask squeue, and to take the job for ended.
  child.kill("SIGINT");
  expect([(await ended).status, queue("%K", "--name=filtered")]).toEqual([130, []]);
});

test("a job whose number was not recorded is found in the queue", async () => {
  const first = onSlurm(...SHORT, "--sbatch=--hold", "--sbatch=--job-name=nameless");
  await vi.waitUntil(() => queue("%K", "--name=nameless").length === 2, PATIENCE);
  first.child.kill("SIGKILL");
  await first.ended;
  writeFileSync(workFile("last-job"), "");
  const next = onSlurm(...SHORT, "--sbatch=--job-name=double");
  const [job] = queue("%F", "--name=nameless");
  slurm.run("scontrol", "update", `JobId=${job}`, "StartTime=now+3");
  slurm.run("scontrol", "release", job);
  expect([(await next.ended).status, queue("%K", "--states=all", "--name=double")]).toEqual([0, []]);
});

test("a task with a node to itself uses all its CPUs", async () => {
  expect((await onSlurm("solve", "ctm", "--sbatch=--exclusive").ended).status).toBe(0);
  expect(readFileSync(workFile("share-1.log"), "utf8")).toContain("threads: 4");
});

test("more shards than MaxArraySize are refused for that reason", async () => {
  const { status, stderr } = await onSlurm("solve", "ctm", "--shards", "1001").ended;
  expect([status, stderr]).toEqual([2, expect.stringMatching(/MaxArraySize.*--shards/)]);
});

test("SIGTERM while the controller is down says how to cancel the job", async () => {
  const { child, ended } = onSlurm(...SHORT, "--sbatch=--hold", "--sbatch=--job-name=stranded");
  await vi.waitUntil(() => queue("%K", "--name=stranded").length === 2, PATIENCE);
  const [job] = queue("%F", "--name=stranded");
  const { status, stderr } = await slurm.withControllerDown(() => {
    child.kill("SIGTERM");
    return ended;
  });
  expect([status, stderr]).toEqual([130, expect.stringContaining(`run scancel ${job}\n`)]);
  expect(queue("%K", "--name=stranded")).toEqual(["1", "2"]);
});
