import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { list } from "../../cli/list.js";
import { createProgram } from "../../cli/program.js";
import { progressLine } from "../../cli/progress-bar.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { MODELS } from "../../scenario/models/index.js";
import { builtInRuns, sourcesNamed } from "../../study/sources.js";
import { contend, folderWith } from "../support/command.js";

const STUDY = "model: ctm\narrivals: {type: poisson, rate: 0.25}\n";

test("solve reads standard input and prints the documented JSON", () => {
  const { status, stdout, stderr } = contend("solve - --format json --measure delay", { input: STUDY });
  expect([status, stderr]).toEqual([0, ""]);
  expect(JSON.parse(stdout)).toMatchObject({
    format: 1,
    version: expect.stringMatching(/^\d+\.\d+/),
    results: [
      {
        scenario: { model: "ctm", arrivals: { rate: 0.25 } },
        stable: true,
        measures: { delay: { exact: expect.closeTo(4.7918006359, 8) } },
      },
    ],
  });
});

test("an unstable load is an answer, with the capacity", () => {
  const { status, stdout } = contend("solve ctm --set arrivals.rate=0.4");
  expect([status, stdout]).toEqual([0, expect.stringMatching(/delay +unstable.*0\.4.*0\.3601/s)]);
});

test.for([
  ["4.79", 0],
  ["4.81", 1],
])("a claim of %s makes validate exit with %i", ([figure, code]) => {
  const cwd = folderWith({ "study.yaml": `${STUDY}claims: {delay: ${figure}}` });
  const { status, stdout } = contend(
    "validate study.yaml --precision 0.1 --confidence 0.999999 --format junit --output out.xml",
    { cwd },
  );
  expect([status, stdout, readdirSync(cwd).sort()]).toEqual([code, "", ["out.xml", "study.yaml"]]);
  expect(readFileSync(join(cwd, "out.xml"), "utf8")).toContain(`failures="${code}"`);
});

test("a precision that is not reached exits with 3", () => {
  const { status, stdout } = contend("simulate ctm --precision 1e-7 --max-time 0.5");
  expect([status, stdout]).toEqual([3, expect.stringContaining("out of reach in 0.5 s")]);
});

test.for([
  ["solve bad.yaml", /bad\.yaml:3: .*splitt.*split/s],
  ["solve cmt", /Did you mean ctm/],
  ["solve missing.yaml", /missing\.yaml/],
  ["simulate ctm --precision 2", /--precision/],
  ["simulate ctm --threads 0", /--threads/],
  ["simulate ctm --shard 3/2", /--shard.*I\/N/s],
  ["solve ctm --format jsno", /--format.*json/s],
  ["solve bad.yaml --output bad.yaml", /would overwrite/],
  ["solve ctm --treads 1", /--threads/],
  ["merge bad.yaml", /not JSON/],
])("%s exits with 2, in words and without a stack trace", ([args, message]) => {
  const { status, stdout, stderr } = contend(args, { cwd: folderWith({ "bad.yaml": `${STUDY}splitt: [0.5, 0.5]` }) });
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("every command's help has examples", () => {
  const program = createProgram(() => {});
  expect(program.commands.map((command) => command.name())).toEqual([
    "solve",
    "simulate",
    "validate",
    "compare",
    "optimize",
    "fit",
    "list",
    "timeline",
    "merge",
  ]);
  for (const command of program.commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Examples:\n  contend ${command.name()}`);
  }
});

test("list names every model and built-in run, and each model's keys and quantities", () => {
  for (const { name, summary } of [...MODELS, ...builtInRuns()]) expect(list(), name).toContain(summary || "a summary");
  for (const { name, keys, quantities } of MODELS) {
    for (const word of [...Object.keys(keys.shape), ...Object.keys(quantities)])
      expect(list(name)).toMatch(new RegExp(`^  ${word} `, "m"));
  }
});

test("the tour visits every model, and papers holds claims from all five", async () => {
  const [tour, papers] = await Promise.all(["tour", "papers"].map((name) => loadStudy(sourcesNamed(name))));
  expect(new Set(tour.points.map(({ model }) => model.name))).toEqual(new Set(MODELS.map(({ name }) => name)));
  expect([tour.warnings, papers.warnings]).toEqual([[], []]);
  expect(
    new Set(sourcesNamed("papers").map(({ file }) => /[a-z-]+-\d{4}/.exec(file.split(/[/\\]/).at(-1))[0])).size,
  ).toBe(5);
});

test("the progress line has a bar and the time left, and fits the terminal", () => {
  const progress = { finished: 3, total: 13, fraction: 0.25, secondsLeft: 200, activity: "row 4: simulating" };
  expect(progressLine(progress, 60, 80)).toBe("[#####---------------]  3/13  3 min left  row 4: simulating");
  expect(progressLine(progress, 60, 30)).toHaveLength(29);
});
