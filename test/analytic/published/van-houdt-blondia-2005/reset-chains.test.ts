import { describe, expect, test } from "vitest";
import { publishedCtmTransients } from "../../../../analytic/published/van-velthoven-2006/ctm-transients.js";
import { pointOf, solution } from "../../../support/exact.js";
import { TWO_CHILDREN, treeWalk } from "../../../support/trees.js";
import { expectWithinError } from "../../../support/within-error.js";

const half = (block) => block.map((row) => row.map((entry) => entry / 2));
const TREE = {
  ...TWO_CHILDREN,
  marks: { local: half(TWO_CHILDREN.local), up: TWO_CHILDREN.up.map(half), down: TWO_CHILDREN.down },
};
const moves = {
  up: [
    [0.1, 0.2],
    [0, 0.2],
  ],
  local: [
    [0.1, 0.1],
    [0.3, 0],
  ],
  down: [
    [0.5, 0],
    [0.1, 0.4],
  ],
};
const QBD = {
  model: "qbd",
  ...moves,
  boundary: { local: [[0.6]], up: [[0.3, 0.1]], down: [[0.5], [0.5]] },
  marks: { up: half(moves.up), down: half(moves.down), boundary: { local: [[0.1]] } },
};
const QUEUE = {
  model: "dmap-ph-1",
  arrivals: { type: "ibp", sources: 1, probability: 0.5, meanOn: 6, meanOff: 8, initial: [1, 0] },
  service: { type: "negative-binomial", phases: 2, mean: 3.5 },
};
const FS_ALOHA = {
  model: "fs-aloha",
  arrivals: { type: "ipp", rate: 2, meanOn: 5, meanOff: 3, initial: [1, 0] },
  newSlots: 2,
  retrySlots: 4,
};
const distribution = (measure) =>
  ["", ".sd", ".pmf(0)", ".pmf(3)", ".tail(0)", ".tail(4)", ".quantile(0.999)"].map((statistic) => measure + statistic);

/** Compares the reset chain with the default solver, and gives its results. */
async function expectAgreement(scenario, keys, largestError) {
  const [best, published] = [await solution(scenario, keys), await solution(scenario, keys, "published")];
  for (const key of keys) expectWithinError(published.measures[key], best.measures[key], largestError, key);
  return { best: best.measures, published: published.measures };
}

describe("with as many phases as marks, the reset chain is exact", () => {
  test.for([
    [TREE, [...distribution("level@20"), "level@1", "phase@20", "markTime@20"]],
    [QBD, [...distribution("level@20"), "level@1", "phase@20", "markTime@20"]],
    [QUEUE, [...["queueLength@20", "leftBehind@20", "waiting@20", "sojourn@20"].flatMap(distribution), "sojourn@1"]],
    [FS_ALOHA, [...distribution("sets@20"), "throughput@1", "throughput@20"]],
  ])("in case %$", ([scenario, keys]) => expectAgreement(scenario, keys, 1e-9));

  test.for([
    [0.4, ["throughput@20", "idle@20", "collision@1", "backlog@20", "successTime@12", "collisionTime@12"]],
    [0, ["successTime@3"]],
  ])("for ctm at load %f", async ([rate, keys]) => {
    const ctm = { model: "ctm", arrivals: { type: "poisson", rate }, split: [0.4, 0.6], initialCollision: 3 };
    const [{ scenario, measures }, best] = [await pointOf({ ...ctm, measures: keys }), await solution(ctm, keys)];
    for (const [i, { value, error }] of publishedCtmTransients(scenario, measures, () => {}).entries()) {
      expectWithinError({ exact: value, exactError: error }, best.measures[keys[i]], 1e-8, keys[i]);
    }
  });
});

describe("with fewer phases, the stated error covers the approximation", () => {
  test.for([
    [TREE, 1, ["level@10", "markTime@10", "level@150"]],
    [TREE, 8, [...distribution("level@30"), ...distribution("level@150")]],
    [QBD, 5, [...distribution("level@12"), "markTime@200"]],
    [QUEUE, 10, ["sojourn@140", "sojourn@140.tail(30)"]],
    [treeWalk(0.5), 64, ["level@100000", "level@100000.sd", "level@100000.pmf(30)", "level@100000.tail(200)"]],
    [treeWalk(0.6), 40, ["level@2000", "level@2000.sd", "level@2000.pmf(400)", "level@2000.tail(450)"]],
  ])("in case %$", async ([scenario, resetPhases, keys]) => {
    const { best, published } = await expectAgreement({ ...scenario, resetPhases }, keys, 2);
    expect(keys.some((key) => Math.abs(best[key].exact - published[key].exact) > 1e-6)).toBe(true);
  });

  test("and is within a small factor of the true one where the measure is smooth in n", async () => {
    const { best, published } = await expectAgreement(treeWalk(0.5), ["level@100000"], 0.01);
    const { exact, exactError } = published["level@100000"];
    expect(exactError / Math.abs(exact - best["level@100000"].exact)).toBeLessThan(4);
  });

  test("of a periodic chain, which the random number of marks averages over", async () => {
    const arrivals = { type: "bulk", batches: [1, 0, 0, 0, 0, 0], meanGap: 1, initial: [1, 0, 0, 0, 0, 0, 0] };
    const clock = { model: "dmap-ph-1", arrivals, service: { type: "deterministic", mean: 2 } };
    const { published } = await expectAgreement(clock, ["queueLength@1402", "queueLength@1402.pmf(0)"], 5);
    expect(published["queueLength@1402"].exact).toBeCloseTo(2 / 7, 6);
  });
});

test("200 phases at frame 1000 of FS-ALOHA fall 4.2e-7 short", async () => {
  const scenario = {
    model: "fs-aloha",
    arrivals: { type: "poisson", rate: 3.7 },
    newSlots: 5,
    retrySlots: 5,
    resetPhases: 200,
  };
  const { best, published } = await expectAgreement(scenario, ["throughput@1000"], 2e-6);
  expect(best["throughput@1000"].exact - published["throughput@1000"].exact).toBeCloseTo(4.2e-7, 8);
});

test.for([
  [QBD, "level", "only @n measures"],
  [QUEUE, "capacity", "only @n measures"],
  [{ ...treeWalk(0.75), marks: { root: [[0.25]] } }, "markTime@3", "no stationary vector"],
  [{ ...TREE, resetPhases: 100000 }, "level@100000", "lower resetPhases"],
  [treeWalk(0.75), "level@5000.quantile(0.5)", "too few to resolve"],
])("outside its range, at $1, the method says so", async ([scenario, key, words]) => {
  const { measures } = await solution(scenario, [key], "published");
  expect(measures[key]).toMatchObject({ exact: null, note: expect.stringContaining(words) });
});
