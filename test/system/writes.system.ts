// A limit on the size of files cuts a write short just as a full disk does, and needs no privileges. It counts 512-byte blocks.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { printResults } from "../../cli/print-results.js";
import { contend, folderWith, shell } from "../support/command.js";

const STUDY = "model: ctm\narrivals: {type: poisson, rate: 0.25}\nmeasures: [idle@1..40]\n";
const RUN = "solve study.yaml --threads 1";
const TOO_LARGE = "this cannot be written: the limit on the size of a file";
const read = (...path) => readFileSync(join(...path), "utf8");
const measuresIn = (json) => Object.keys(JSON.parse(json).results[0].measures).length;
const withTemporary = (cwd, TMPDIR = cwd) => ({ cwd, env: { ...process.env, TMPDIR } });

describe("a write that is cut short", () => {
  test.for(["--format json", "--shard 1/1"])("with %s keeps the old file, and prints the results", (flags) => {
    const cwd = folderWith({ "study.yaml": STUDY, out: "old" });
    const { status, stdout, stderr } = shell(`ulimit -f 1; contend ${RUN} ${flags} --output out`, { cwd });
    expect([status, read(cwd, "out"), readdirSync(cwd)]).toEqual([2, "old", ["out", "study.yaml"]]);
    expect(stderr).toContain(`out: ${TOO_LARGE}`);
    expect(stderr).not.toContain("The results are in");
    expect(JSON.parse(stdout).format).toBe(1);
  });

  test("keeps the old report, and the results are still written", () => {
    const cwd = folderWith({ page: "old" });
    const { status, stderr } = shell("ulimit -f 4; contend solve ctm --report page --output out", { cwd });
    expect([status, read(cwd, "page"), read(cwd, "out")]).toEqual([2, "old", expect.stringContaining("delay")]);
    expect(stderr).toContain(`page: ${TOO_LARGE}`);
    expect(stderr).not.toContain("The report is in");
  });

  test("on standard output fails, and with no room anywhere the results go to standard error", () => {
    const cwd = folderWith({ "study.yaml": STUDY });
    const { status, stderr } = shell(`ulimit -f 1; contend ${RUN} --format csv > out`, withTemporary(cwd));
    expect([status, readdirSync(cwd)]).toEqual([2, ["out", "study.yaml"]]);
    expect(stderr).toContain(`standard output: ${TOO_LARGE}`);
    expect(stderr).toContain(contend(`${RUN} --format csv`, { cwd }).stdout);
  });

  test("in the journal costs no results, and the journal serves afterwards", () => {
    const cwd = folderWith({ "study.yaml": `${STUDY}sweep: {arrivals.rate: [0.1, 0.2, 0.3]}` });
    const command = `${RUN} --format json --journal journal`;
    const { status, stdout, stderr } = shell(`ulimit -f 1; contend ${command}`, { cwd });
    const { warnings, ...results } = JSON.parse(stdout);
    const plain = contend(`${RUN} --format json`, { cwd });
    expect([status, results]).toEqual([plain.status, JSON.parse(plain.stdout)]);
    expect([stderr, warnings.length]).toEqual([expect.stringMatching(/journal lacks some.*limit on the size/), 1]);
    expect(JSON.parse(contend(command, { cwd }).stdout).results).toEqual(results.results);
    const repaired = read(cwd, "journal");
    contend(command, { cwd });
    expect(read(cwd, "journal")).toBe(repaired);
  });
});

describe.runIf(existsSync("/dev/full"))("a full device", () => {
  test("as standard output leaves the results in a temporary file", () => {
    const cwd = folderWith({ "study.yaml": STUDY });
    const { status, stderr } = shell(`contend ${RUN} --format json > /dev/full`, withTemporary(cwd));
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^standard output: .*the disk is full/)]);
    expect(measuresIn(read(/The results are in (.*) instead/.exec(stderr)[1]))).toBe(40);
  });

  test.for(["list", "solve --help", "--version", "timeline ctm"])("fails %s", (args) => {
    const { status, stderr } = shell(`contend ${args} > /dev/full`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^standard output: .*the disk is full/)]);
  });
});

test("a reader that closes the pipe early is no fault", () => {
  const { stdout, stderr } = shell("(contend timeline ctm --slots 5000; echo $? >&2) | head -c 4");
  expect([stdout.length, stderr]).toEqual([4, "seed 1\n0\n"]);
});

test.for([
  "--output /dev/stdout >> log",
  "--output /dev/stderr 2>> log",
  "--output /dev/fd/3 3>> log",
  "--output link >> log",
])("%s adds to the log", (words) => {
  const cwd = folderWith({ log: "earlier\n" });
  expect(shell(`ln -s /dev/stdout link; contend solve ctm ${words} && echo later >> log`, { cwd }).status).toBe(0);
  expect(read(cwd, "log")).toMatch(/^earlier\n.*delay.*later\n$/s);
});

test.for([
  "solve study.yaml --output link",
  "solve link --report study.yaml",
  "solve - --output study.yaml < study.yaml",
  "solve study.yaml --output /dev/stdout >> study.yaml",
  "solve ctm --baseline study.yaml --output link",
  "solve ctm --report study.yaml >> study.yaml",
  "merge link --output study.yaml",
])("%s is refused, and the file is kept", (words) => {
  const cwd = folderWith({ "study.yaml": STUDY });
  const { status, stderr } = shell(`ln -s study.yaml link; contend ${words}`, { cwd });
  expect([status, stderr, read(cwd, "study.yaml")]).toEqual([2, expect.stringContaining("would overwrite"), STUDY]);
});

test("--journal /dev/null keeps nothing, and other devices are refused before the work", () => {
  const { status, stdout, stderr } = contend("solve ctm --journal /dev/null");
  expect([status, stdout, stderr]).toEqual([0, expect.stringContaining("delay"), ""]);
  expect(shell("contend solve ctm --journal /dev/stdout | cat").stderr).toContain("must be a regular file");
});

test.for([
  ["missing", "TMPDIR=$PWD/absent", "it does not exist"],
  ["full", "ulimit -f 1", "the limit on the size of a file"],
])("a %s temporary folder is named as the cause", ([, setting, cause]) => {
  const study = "model: ctm\narrivals: {type: trace, file: counts.txt}";
  const cwd = folderWith({ "study.yaml": study, "counts.txt": "1\n0\n0\n0\n".repeat(500) });
  const { status, stderr } = shell(`${setting}; contend simulate study.yaml`, withTemporary(cwd));
  expect([status, stderr]).toEqual([2, expect.stringMatching(new RegExp(`temporary folder: ${cause}.*TMPDIR`, "s"))]);
  expect(readdirSync(cwd)).toEqual(["counts.txt", "study.yaml"]);
});

test("results that cannot be put into their format are kept as JSON", async () => {
  const folder = folderWith({});
  vi.stubEnv("TMPDIR", folder);
  const told = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => {
    vi.unstubAllEnvs();
    told.mockRestore();
  });
  const unprintable = { format: 1, command: "solve", results: [{ measures: null }] };
  expect(await printResults(unprintable, { format: "table" })).toBe(false);
  const [spare] = readdirSync(folder);
  expect(JSON.parse(read(folder, spare))).toEqual(unprintable);
  expect(told.mock.calls.join()).toContain(spare);
});
