// `fit` on generated traces of many kinds, and as a command.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { batchTrace, heavyTailedTrace, modulatedTrace, periodicTrace } from "../../bench/traffic.js";
import { fit } from "../../index.js";
import { contend, folderWith } from "../support/command.js";

/** Standard errors that an estimate may be off. The errors are those if the phases were seen, so they are a little small. */
const ERRORS = 6;

test.for([0.01, 0.25, 3, 200])("Poisson traffic at a rate of %d gets one phase, and no warning", async (rate) => {
  const slots = Math.ceil(20_000 / Math.min(rate, 1));
  const { phases, diagnostics, warnings } = await fit(modulatedTrace([rate], [1], slots));
  expect([phases, warnings]).toEqual([1, undefined]);
  expect(Math.abs(diagnostics.rate.fit - rate)).toBeLessThan(ERRORS * Math.sqrt(rate / slots));
});

test.for([
  [[0.05, 0.6], [400, 60], 2e5],
  [[0.02, 0.2, 1.5], [500, 300, 20], 2e5],
  [[2, 6], [50, 20], 2e4],
  [[100, 130, 300], [50, 20, 10], 2e4],
  [[0.0002, 0.004], [50_000, 5000], 1e7],
])("an mmpp with the rates %j gives back its phases, rates and stays", async ([rates, stays, slots]) => {
  const { arrivals, phases, diagnostics } = await fit(modulatedTrace(rates, stays, slots));
  expect([arrivals.type, phases]).toEqual(["mmpp", rates.length]);
  for (const [i, { share, rate, meanStay }] of diagnostics.phases.entries()) {
    expect(Math.abs(rate - rates[i])).toBeLessThan(ERRORS * Math.sqrt(rates[i] / (share * slots)));
    expect(Math.abs(Math.log(meanStay / stays[i]))).toBeLessThan(ERRORS * Math.sqrt(stays[i] / (share * slots)));
  }
});

describe("the exact ctm delay under the fit is within 15% of that on the trace", () => {
  test.for([
    ["heavy-tailed on/off sources", () => heavyTailedTrace(0.12, 2e5)],
    ["long bursts just above the capacity", () => modulatedTrace([0.1, 0.39], [8000, 2000], 2e5)],
    ["periodic sources with jitter", () => periodicTrace([20, 33, 50], 4, 1e5)],
    ["large batches", () => batchTrace(0.1, 5, 2e5)],
    ["a rate that changes once", () => [...modulatedTrace([0.05], [1], 1e5), ...modulatedTrace([0.22], [1], 5e4)]],
  ])("for %s", async ([, make]) => {
    const file = join(folderWith({ "counts.txt": make().join("\n") }), "counts.txt");
    const { results, diagnostics } = await fit({
      model: "ctm",
      arrivals: { type: "trace", file },
      measures: ["delay"],
    });
    const { exact, estimate } = results[0].measures.delay;
    expect(Math.abs(exact / estimate - 1)).toBeLessThan(0.15);
    expect(diagnostics.rate.fit / diagnostics.rate.trace).toBeCloseTo(1, 4);
  });
});

test("a constant count is fitted exactly, with a doubt on the column", async () => {
  const { arrivals, logLikelihoodPerSlot, warnings } = await fit(new Array(5000).fill(2));
  expect(arrivals).toEqual({ type: "dbmap", matrices: [[[0]], [[0]], [[1]]] });
  expect(logLikelihoodPerSlot).toBeCloseTo(0, 9);
  expect(warnings).toEqual([expect.stringMatching(/every slot of the trace has 2 packets/)]);
});

test("the fit does not depend on the threads, the seed or a journal", () => {
  const cwd = folderWith({ "counts.txt": heavyTailedTrace(0.15, 6e4).join("\n") });
  const outputs = ["--threads 1", "--threads 3 --seed 9 --journal j", "--threads 2 --journal j"].map(
    (flags) => contend(`fit counts.txt --format json ${flags}`, { cwd }).stdout,
  );
  expect(JSON.parse(outputs[0]).phases).toBeGreaterThan(1);
  expect(new Set(outputs).size).toBe(1);
});

describe("the command", () => {
  const counts = modulatedTrace([0.05, 0.6], [200, 30], 20_000);
  const rows = counts.flatMap((count, slot) => [`d,${slot / 1000},1`, `r,${slot / 1000},${count}`]);
  const files = { "<b>.csv": ["event,time,n", ...rows].join("\n"), "counts.txt": counts.join("\n") };
  const fitOf = (args, options) => {
    const { status, stdout, stderr } = contend(`fit ${args} --phases 2 --format json`, options);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout).arrivals;
  };

  test("reads a trace by its flags, from a scenario and from standard input alike", () => {
    const cwd = folderWith({
      ...files,
      "s.json": '{"model": "ctm", "arrivals": {"type": "trace", "file": "<b>.csv"}}',
    });
    const flags = "--column 2 --counts n --where event=r --slot-length 1ms";
    const plain = fitOf("counts.txt", { cwd });
    expect(fitOf(`<b>.csv ${flags}`, { cwd })).toEqual(plain);
    expect(fitOf(`s.json ${flags} --capacity 0.36 --precision 0.1`, { cwd })).toEqual(plain);
    expect(fitOf("-", { cwd, input: files["counts.txt"] })).toEqual(plain);
  });

  test("says what it read, draws three plots, and escapes the trace's name", () => {
    const cwd = folderWith({ "<b>.txt": files["counts.txt"] });
    const { stdout } = contend("fit <b>.txt --phases 2 --output fit.yaml --report fit.html", { cwd });
    expect(stdout).toMatch(/read [\d,]+ packets over 20,000 slots/);
    const page = readFileSync(join(cwd, "fit.html"), "utf8");
    expect([page.match(/<svg/g).length, /<b>\.txt|NaN|undefined/.test(page)]).toEqual([3, false]);
  });

  test("names its flags in a reader's message, and does not overwrite its trace", () => {
    const cwd = folderWith({ ...files, "times.txt": "0.5\n0.75\n1.5" });
    expect(contend("fit times.txt", { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--slot-length"),
    });
    expect(contend("fit counts.txt --output counts.txt", { cwd }).stderr).toMatch(/would overwrite it/);
  });

  test("writes arrivals that a journal knows by their contents", () => {
    const cwd = folderWith({ ...files, "s.yaml": "model: ctm\narrivals: {file: fit.yaml}\nmeasures: [throughput]" });
    const throughput = () =>
      JSON.parse(contend("solve s.yaml --journal j --format json", { cwd }).stdout).results[0].measures.throughput
        .exact;
    contend("fit counts.txt --phases 2 --output fit.yaml", { cwd });
    expect(throughput()).toBeCloseTo(counts.reduce((sum, count) => sum + count) / counts.length, 5);
    writeFileSync(join(cwd, "fit.yaml"), "arrivals: {type: poisson, rate: 0.2}");
    expect(throughput()).toBeCloseTo(0.2, 9);
  });
});
