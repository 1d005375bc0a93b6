import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { separateClasses } from "../../scenario/checks/classes.js";
import { checkScenario } from "../../scenario/loading/check-scenario.js";
import { ctm, faultOf, load, pointOf, poisson } from "./support.js";

const sum = (...rows) => rows.flat().reduce((total, entry) => total + entry, 0);
const fed = (arrivals) => ({ model: "ctm", arrivals });
const mmpp = (transitions, more = {}) => fed({ type: "mmpp", rates: [0, 1], transitions, ...more });
const ibp = { type: "ibp", sources: 5, probability: 0.1, meanOn: 20, meanOff: 20 };
const queue = (service, arrivals = { type: "bernoulli", rate: 0.1 }) => ({ model: "dmap-ph-1", arrivals, service });
const geometric = { type: "geometric", mean: 2 };
const tandem = (service) => ({ model: "gated-tandem", arrivals: poisson, dataMean: 1, service });
const qbd = { model: "qbd", up: 0.3, local: 0.3, down: 0.4, boundary: { local: 0.7, up: 0.3, down: 0.4 } };
const tree = { model: "tree-process", root: 0.7, up: [0.1, 0.2], down: [0.7, 0.7] };
const diagonal = (entry) => `[${entry} 0; 0 ${entry}]`;
const [up, local, down] = [0.3, 0.3, 0.4].map(diagonal);
const channel = (model, channel, more = {}) => ({ ...ctm, model, channel, ...more });

test.for(
  [
    [mmpp("[0.9 0.1; 0.2 0.7]"), "arrivals.transitions[1]: this row sums to 0.9,"],
    [mmpp("[0.9 0.2; 0.1 0.8]"), "the columns sum to 1"],
    [mmpp("[-0.1 0.1; 0.2 -0.2]"), "looks like a generator"],
    [mmpp("[1.1 -0.1; 0.2 0.8]"), "arrivals.transitions[0][1]: -0.1 is negative.\n"],
    [mmpp("[NaN 1; 0 1]"), "arrivals.transitions[0][0]: this is NaN"],
    [mmpp([]), "this matrix is empty"],
    [mmpp([[1, 0], [1]]), "transitions[1]: this row has 1 entry, but the first has 2"],
    [mmpp("[1 0; 0 1]"), "reducible: phase 0 and phase 1"],
    [mmpp("[1 0 0; 0 1 0]"), "is 2 × 3"],
    [mmpp("[1]"), "arrivals.rates: this has 2 rates"],
    [mmpp("[0 1; 1 0]", { initial: [0.5, 0.4] }), "arrivals.initial: these probabilities sum to 0.9,"],
    [fed({ type: "bulk", batches: [2, 1], meanGap: 5, initial: [1, 0] }), "2 entries for 3 phases"],
    [fed({ type: "dbmap", matrices: [0.5, 0.4] }), "sums to 0.9,"],
    [fed({ ...ibp, switching: "single", meanOff: 4 }), "sources/meanOff = 1.25"],
    [fed({ ...ibp, meanOn: 1, meanOff: 1 }), "reducible"],
    [fed({ type: "bernoulli", rate: 1.5 }), "1.5 is too large"],
    [{ ...ctm, split: [0.333, 0.333, 0.333] }, "sum to 0.999,"],
    [{ ...queue(geometric), buffer: 0 }, "at least 1"],
    [queue({ type: "negative-binomial", phases: 3, mean: 2 }), "too short for 3 phases"],
    [queue({ type: "phase-type", initial: [1, 0], transitions: "[0.5 0.2; 0 1]" }), "phase 1 never ends"],
    [queue({ type: "phase-type", initial: [1], transitions: 1.2 }), "at most 1"],
    [tandem({ type: "hyperexponential", probabilities: [1], means: [1, 2] }), "this has 2 means"],
    [tandem({ type: "phase-type", initial: [1], generator: 0.5 }), "is not negative"],
    [tandem({ type: "phase-type", initial: [1, 0], generator: "[-1 2; 0 -1]" }), "sums to 1, but may sum to at most 0"],
    [tandem({ type: "phase-type", initial: [1, 0], generator: "[-1 1; 1 -1]" }), "never ends"],
    [{ ...qbd, down: 0.3 }, "row 0 of up + local + down sums to 0.9,"],
    [{ ...qbd, "boundary.down": 0.5 }, "row 0 of boundary.down + local + up sums to 1.1,"],
    [{ ...qbd, "boundary.up": "[0.1 0.2]" }, "boundary.up: this matrix is 1 × 2, but must be 1 × 1"],
    [{ ...qbd, marks: { boundary: { up: 0.31 } } }, "marks.boundary.up[0][0]: the marked part 0.31 is above"],
    [
      { ...qbd, up, local, down, boundary: { local: 0.7, up: "[0.3 0]", down: "[0.4; 0.4]" } },
      "up + local + down is reducible",
    ],
    [
      { ...qbd, boundary: { local: "[0.7 0; 0 1]", up: "[0.3; 0]", down: "[0.4 0]" } },
      "boundary: the chain is reducible",
    ],
    [{ ...tree, down: [0.7, 0.6] }, "down[1][0]: row 0 of down[1] + up[0] + up[1] sums to 0.9,"],
    [{ ...tree, marks: { up: [0.1] } }, "marks.up: this has 1 block, but up has 2"],
    [{ ...tree, marks: { local: 0.1 } }, "marks.local[0][0]: "],
    [{ ...ctm, model: "exponential-backoff", stations: 2, minWindow: 8, maxWindow: 4 }, "8 is above maxWindow"],
    [channel("sicta", { reception: 2 }), "channel.reception: sicta cannot work"],
    [channel("fcfs-splitting", { reception: 2 }), "channel.reception: "],
    [channel("fcfs-splitting", { errorRate: 0.1 }), "channel.errorRate: "],
    [channel("mta", { capture: 0.1 }), "channel.capture: mta cannot work"],
    [channel("ctm", { errorRate: 0.1 }, { skipDoomed: true }), "channel.errorRate: skipDoomed cannot work"],
  ].map(([scenario, cause]) => [cause, scenario]),
)("refused: %s", async ([cause, scenario]) => expect(await faultOf(scenario)).toContain(cause));

test.for([
  ["a transient phase", mmpp("[0.5 0.5; 0 1]")],
  ["periodic arrivals", mmpp("[0 1; 1 0]")],
  ["no load", fed({ type: "erlang", phases: 3, rate: 0 })],
  ["a switch in every slot", fed({ ...ibp, switching: "single", meanOn: 5, meanOff: 5 })],
  ["rounding within 1e-6", { ...ctm, split: [0.333333, 0.333333, 0.333333] }],
  ["mta with multiple reception", channel("mta", { reception: 2 })],
  ["sta on a noisy channel", channel("sta", { errorRate: 0.1, capture: 0.2 })],
])("accepted without a word: %s", async ([, scenario]) => expect((await load(scenario)).warnings).toEqual([]));

describe("rounding", () => {
  test("to four digits is normalised with one warning", async () => {
    const text =
      "model: ctm\nsweep: {skipDoomed: [true, false]}\narrivals:\n  type: mmpp\n  rates: [0, 1]\n  transitions:\n  - [0.5, 0.5]\n  - [0.3333, 0.6666]";
    const { points, warnings } = await load(text);
    expect(points[1].scenario.arrivals.transitions[1][0]).toBeCloseTo(1 / 3, 15);
    expect(warnings).toEqual([expect.stringMatching(/^s.yaml:8: arrivals.transitions\[1\]: .*0.9999.*normalised/)]);
  });

  test("leaves exact input untouched", async () => {
    expect((await pointOf({ ...ctm, split: [0.7, 0.2, 0.1] })).scenario.split).toEqual([0.7, 0.2, 0.1]);
  });

  test("leaves every row of a QBD summing to 1, and marks within their blocks", () => {
    const weight = fc.integer({ min: 0, max: 5 });
    const noise = fc.array(fc.double({ min: 0, max: 3e-7, noNaN: true }), { minLength: 4, maxLength: 4 });
    const property = fc.property(weight, weight, weight, noise, (a, b, c, [e, f, g, h]) => {
      const [up, local, down] = [a + 1, b, c].map((part) => part / (a + b + c + 1));
      const blocks = { up: up + e, local: local + f, down: down + g };
      const chain = checkScenario({ ...qbd, ...blocks, "boundary.down": down + h, marks: blocks });
      expect(sum(chain.up[0], chain.local[0], chain.down[0])).toBeCloseTo(1, 14);
      expect(sum(chain.up[0], chain.local[0], chain.boundary.down[0])).toBeCloseTo(1, 14);
      expect(chain.marks).toEqual({ up: chain.up, local: chain.local, down: chain.down });
    });
    fc.assert(property, { seed: 1 });
  });
});

test("separate classes are found exactly when no state is reached from all", () => {
  const edges = fc.array(fc.tuple(fc.nat(5), fc.nat(5)), { maxLength: 14, size: "max" });
  const property = fc.property(edges, (pairs) => {
    const moves = (from, to) => pairs.some(([i, j]) => i === from && j === to);
    const states = [0, 1, 2, 3, 4, 5];
    const reach = states.map((i) => states.map((j) => i === j || moves(i, j)));
    for (const k of states) for (const i of states) for (const j of states) reach[i][j] ||= reach[i][k] && reach[k][j];
    const apart = separateClasses(6, moves);
    expect(apart === undefined).toBe(states.some((j) => reach.every((row) => row[j])));
    if (apart) expect(states.some((j) => reach[apart[0]][j] && reach[apart[1]][j])).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
