import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { DOMParser } from "linkedom";
import { expect, test } from "vitest";
import { compare, exitCodeOf, formatResults, solve } from "../../../index.js";
import { renderReport } from "../../../output/html/page.js";
import { contend, folderWith, ROOT } from "../../support/command.js";
import { HOSTILE } from "../../support/report-results.js";
import { expectWithin, poisson, SURE } from "../../support/simulated.js";

const LOAD = { arrivals: poisson(0.25), measures: ["delay"] };
/** A window has no solver under these arrivals. */
const SIMULATED = {
  arrivals: { type: "erlang", phases: 2, rate: 0.42 },
  window: 2.6,
  sweep: { model: ["mta", "sta"] },
};
const placesOf = ({ comparisons }) => comparisons.map(({ reference, variant }) => [reference, variant]);

test("solved variants have exact differences at each point, and a crossing where the exact curves meet", async () => {
  const sweep = { "arrivals.rate": [0.1, 0.2, 0.25, 0.35], model: ["ctm", "sta"] };
  const found = await compare({ ...LOAD, sweep });
  expect(placesOf(found)).toEqual([0, 2, 4, 6].map((place) => [place, place + 1]));
  expect(found.comparisons.map(({ finding }) => finding)).toEqual(["higher", "higher", "lower", "undecided"]);
  const [ctm, sta] = found.results.map(({ measures }) => measures.delay.exact);
  expect(found.comparisons[0].exact).toBe(sta - ctm);
  expect(found.comparisons[3]).toMatchObject({ estimate: null, reason: "unstable" });
  expect(found.crossings).toMatchObject([{ along: "arrivals.rate", between: [0.2, 0.25], comparisons: [1, 2] }]);
  expect(found.results.filter(({ seed, slots }) => seed ?? slots)).toEqual([]);
  expect(exitCodeOf(found)).toBe(3);
});

test("a warning says where two models define a quantity in different ways", async () => {
  const warningsOf = async (...model) => (await compare({ ...LOAD, sweep: { model } })).warnings;
  expect(await warningsOf("ctm", "sta")).toEqual([expect.stringMatching(/^delay is defined in two ways/)]);
  expect(await warningsOf("mta", "sta")).toBeUndefined();
});

test("a warning says when two models have different arrivals, unless only the rate of a capacity differs", async () => {
  const warningsOf = async (model, measure) => {
    const cases = [{ model: "sta" }, { model, "arrivals.rate": 0.11 }];
    return (await compare({ ...LOAD, cases, measures: [measure] })).warnings;
  };
  expect(await warningsOf("mta", "delay")).toEqual([
    expect.stringMatching(/different arrivals: sta has.*mta has.*0.11/),
  ]);
  expect(await warningsOf("mta", "capacity")).toBeUndefined();
  expect(await warningsOf("sta", "delay")).toBeUndefined();
});

test("the variants are the values of `by`, or else the cases", async () => {
  const study = { ...LOAD, model: "sta", measures: ["capacity"], sweep: { window: [2, 3] } };
  const cases = [{ split: [0.5, 0.5] }, { split: [0.4, 0.6] }];
  expect(placesOf(await compare({ ...study, cases }, { by: "window" })).join(" ")).toBe("0,1 2,3");
  expect(placesOf(await compare({ ...study, cases })).join(" ")).toBe("0,2 1,3");
});

test("a user's protocol is simulated, even if it names a solved model, and the interval holds the true difference", async () => {
  const biases = [0.5, 0.35];
  const { results } = await solve({ ...LOAD, model: "ctm", sweep: { split: biases.map((bias) => [bias, 1 - bias]) } });
  const study = { ...LOAD, model: join(ROOT, "docs/examples/ctm.ts"), sweep: { bias: biases } };
  const found = await compare(study, { by: "bias", confidence: SURE });
  expect(found.comparisons).toEqual([expect.not.objectContaining({ exact: expect.anything() })]);
  expectWithin(found.comparisons[0], results[1].measures.delay.exact - results[0].measures.delay.exact);
  expect([found.comparisons[0].finding, exitCodeOf(found), found.results[0].limits]).toEqual(["higher", 0, undefined]);
});

test("runs whose own warm-ups differ still meet the same arrivals", async () => {
  const study = { ...SIMULATED, measures: ["throughput"] };
  const { results, comparisons } = await compare(study, { slots: 4e6, confidence: SURE });
  expect(results.map(({ slots, warmup }) => [slots, warmup])).toEqual([0, 1].map(() => [4e6, results[1].warmup]));
  // Only the few packets that wait at the two ends can differ.
  expect(Math.abs(comparisons[0].estimate)).toBeLessThan(results[0].measures.throughput.standardError / 5);
  expectWithin(comparisons[0], 0);
});

test("an interrupted run gives what it knows, and its journal leads to the digits of an unbroken run on other threads", async () => {
  const arrivals = { type: "erlang", phases: 2, rate: 0.3 };
  const study = { ...LOAD, arrivals, model: "fcfs-splitting", cases: [{ window: 2.6 }, { window: 2.61 }] };
  const options = { journal: join(folderWith(), "journal"), confidence: SURE };
  const stop = new AbortController();
  const onProgress = ({ activity }) => activity.startsWith("round 3") && stop.abort();
  const partial = await compare(study, { ...options, signal: stop.signal, onProgress });
  expect(partial.comparisons).toMatchObject([{ reason: "interrupted", low: expect.any(Number) }]);
  expect(exitCodeOf(partial)).toBe(130);
  expect(await compare(study, options)).toEqual(await compare(study, { confidence: SURE, threads: 1 }));
});

test("a value that the solver knows to be infinite is not simulated", async () => {
  const cases = [{ arrivals: poisson(0.5) }, { arrivals: { type: "bernoulli", rate: 0.5 } }];
  const { comparisons } = await compare({ model: "ctm", measures: ["collisionTime@1"], cases });
  expect(comparisons).toMatchObject([{ finding: "undecided", note: "the variant has an infinite value" }]);
});

test.for([
  [{ model: "ctm" }, {}, /only one case/],
  [{ model: "sta", sweep: { window: [2, 3] } }, {}, /--by window/],
  [{ model: "sta", sweep: { window: [2, 3] } }, { by: "windw" }, /not a swept key.*window/s],
  [{ model: "sta", sweep: { window: [2] } }, { by: "window" }, /window has one value/],
  [{ model: "ctm", cases: [{}, { measures: ["backlog"] }] }, {}, /no measure in common/],
  [{ model: "sta", cases: [{ sweep: { window: [2] } }, { sweep: { window: [3] } }] }, {}, /no point in common/],
  [
    { model: "exponential-backoff", stations: 3, cases: [{}, { run: { slots: 1000 } }] },
    {},
    /only some variants have a fixed run length/,
  ],
  [SIMULATED, { shard: "1/2" }, /compare does not take it/],
])("%j with %j is refused", async ([keys, options, message]) => {
  await expect(compare({ ...LOAD, ...keys }, options)).rejects.toThrow(message);
});

test("the command prints the differences, and --by belongs to it alone", () => {
  const { status, stdout } = contend("compare ctm sta --measure delay");
  expect(stdout).toMatch(/sta +delay +-0\.6078\d+ +exact +-12\.7% +lower\n/);
  expect([status, contend("solve ctm --by model").status]).toEqual([0, 2]);
});

test("every format holds the comparisons, and a name stays text", async () => {
  const name = HOSTILE.replace("\u00a0", " ");
  const cases = [{ model: "ctm" }, { model: "sta", name }];
  const found = await compare({ ...LOAD, cases, sweep: { "arrivals.rate": [0.05, 0.3, 0.35] } });
  const rows = parse(await formatResults(found, "csv"), { columns: true, cast: true });
  expect(rows[1]).toMatchObject({ variant: `'${name}`, "arrivals.rate": 0.3, exact: found.comparisons[1].exact });

  const xml = new DOMParser().parseFromString(await formatResults(found, "junit"), "text/xml");
  const suite = [...xml.querySelectorAll("testsuite")].at(-1);
  expect(["tests", "errors", "failures"].map((count) => suite.getAttribute(count))).toEqual(["3", "1", "0"]);

  const context = { solve: () => Promise.reject(new Error("not needed")), loadScaler: () => undefined };
  const page = new DOMParser().parseFromString(await renderReport(found, context), "text/html");
  const section = page.querySelector("#differences");
  expect(page.querySelectorAll("img, [onerror]")).toHaveLength(0);
  expect(section.querySelector("li").textContent).toContain(`${name} is higher at 0.05 and lower at 0.3`);
  expect([...section.querySelectorAll("figcaption b")].map(({ textContent }) => textContent)).toEqual([
    "Figure 1: difference in mean delay against arrival rate.",
    "Figure 2: relative difference in mean delay against arrival rate.",
  ]);
});
