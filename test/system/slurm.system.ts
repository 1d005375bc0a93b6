import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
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
