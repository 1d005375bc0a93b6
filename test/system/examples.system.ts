// Runs each study of examples/ with the commands that its README gives, and checks what it finds.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, MAIN, ROOT } from "../support/command.js";
import { blocksIn, textOf } from "../support/pages.js";

const BLOCKS = blocksIn(textOf("examples/README.md"));
const blocksFor = (study) => BLOCKS.filter(({ language, text }) => language === "sh" && text.includes(` ${study}/`));
const commandsFor = (study) => blocksFor(study).map(({ text }) => text.replace(/#.*/, "").trim());
const shownFor = (study) => BLOCKS[BLOCKS.indexOf(blocksFor(study)[0]) + 1].text;

/** A copy of examples/, with the built command on the PATH. */
function copyOfExamples() {
  const cwd = folderWith({ "bin/contend": `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n` });
  chmodSync(join(cwd, "bin/contend"), 0o755);
  cpSync(join(ROOT, "examples"), cwd, { recursive: true });
  const env = { ...process.env, PATH: join(cwd, "bin") + delimiter + process.env.PATH };
  const run = (line, input) => spawnSync("sh", ["-c", line], { cwd, env, input, encoding: "utf8" });
  return { cwd, run };
}

function outputOf(study, code = 0, flags = "") {
  const { status, stdout, stderr } = copyOfExamples().run(`${commandsFor(study)[0]} ${flags}`);
  expect(status, stdout + stderr).toBe(code);
  return stdout;
}

const resultsOf = (study) => JSON.parse(outputOf(study, 0, "--format json"));

test("the README has a command for every study", () => {
  const studies = readdirSync(join(ROOT, "examples")).filter((name) => !name.includes("."));
  expect(studies.filter((study) => commandsFor(study).length === 0)).toEqual([]);
});

test("both forms of the formula hold", () => expect(outputOf("formula")).toContain("Verdict: agree (6 agree)"));

test("the approximation fails in light traffic only", () =>
  expect(outputOf("approximation", 1)).toContain("outside its tolerance of 10% up to arrivals.rate = 0.06."));

test("the fit finds the traffic that the trace was drawn from, and its delay", () => {
  const output = outputOf("trace");
  expect(output).toContain("Fit: mmpp with 2 phases");
  const [, rate, meanOn] = /^ +1 +\S+ +(\S+) +(\S+)$/m.exec(output).map(Number);
  // The trace has about 4000 packets in 670 on periods. These are roughly five standard errors.
  expect(Math.abs(rate / 0.3 - 1)).toBeLessThan(5 / Math.sqrt(4000));
  expect(Math.abs(meanOn / 20 - 1)).toBeLessThan(5 / Math.sqrt(670));
  expect(output).toMatch(/^ +sojourn +7\.\d+ +\[.*\] +7\.\d+ +[-+]?\d\.\d%$/m);
});

test("stabilized ALOHA beats CTM", () => expect(outputOf("own-protocol")).toContain("Findings: 3 lower;"));

test("splitting confirms the rare tail", () => {
  const rare = resultsOf("rare-tail").results[0].measures["queueLength.tail(30)"];
  expect(rare).toMatchObject({ verdict: "agree", estimator: "splitting" });
  expect(rare.exact).toBeLessThan(2e-9);
});

test("each optimum is that of the binomial formula", () => {
  const throughput = (p, reception) =>
    [10, 45, 120, 210]
      .slice(0, reception)
      .reduce((sum, ways, i) => sum + (i + 1) * ways * p ** (i + 1) * (1 - p) ** (9 - i), 0);
  const grid = Array.from({ length: 10_000 }, (_, i) => i / 10_000);
  const best = [1, 2, 4].map((reception) => Math.max(...grid.map((p) => throughput(p, reception))));
  expect(resultsOf("optimum").optima.map(({ value }) => value)).toEqual(best.map((value) => expect.closeTo(value, 6)));
});

test("the guard passes, and fails after the edit that the README suggests", () => {
  const { cwd, run } = copyOfExamples();
  const [save, check] = commandsFor("regression");
  expect(run(save).status).toBe(0);
  expect(run(check)).toMatchObject({ status: 0, stdout: expect.stringContaining("Verdict: agree (2 agree)") });
  const protocol = join(cwd, "own-protocol/stabilized-aloha.ts");
  writeFileSync(protocol, readFileSync(protocol, "utf8").replace("Math.E - 2", "Math.E - 2.5"));
  expect(run(check)).toMatchObject({ status: 1, stdout: expect.stringContaining("above the baseline") });
});

test("the QBD agrees with its formulas", () => expect(outputOf("qbd")).toContain("Verdict: agree (4 agree)"));

test.for(["python", "octave"])("the study in %s prints what the README shows", (study) =>
  expect(outputOf(study)).toBe(shownFor(study)),
);

test.for([
  ["Python", "cd python && python3 -", 'from contend import contend\ncontend("solve", {"model": "cmt"})'],
  ["Octave", "octave-cli --path octave --eval \"contend('solve', struct('model', 'cmt'))\"", ""],
])("in %s, bad input raises an error and shows contend's message", ([, line, input]) => {
  const { status, stderr } = copyOfExamples().run(line, input);
  expect([status, stderr]).toEqual([1, expect.stringContaining('"cmt" is not a known model')]);
});

test("Octave passes tiny numbers, vectors and lists of matrices without loss", () => {
  const script = `
    arrivals = struct('type', 'dbmap', 'matrices', {{[0.5 0.3; 0.2 0.5], sparse([0.2 1e-20; 0 0.3])}});
    results = contend('solve', struct('model', 'ctm', 'arrivals', arrivals, 'split', [1 2] / 3), '--measure idle');
    scenario = results.results.scenario;
    fprintf('%.15g ', scenario.arrivals.matrices(2, 1, :), scenario.split);`;
  const { stdout, stderr } = copyOfExamples().run("octave-cli --path octave", script);
  expect(stdout, stderr).toBe("0.2 1e-20 0.333333333333333 0.666666666666667 ");
});
