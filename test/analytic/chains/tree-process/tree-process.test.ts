import seedrandom from "seedrandom";
import { describe, expect, test } from "vitest";
import {
  add,
  factor,
  identityMinus,
  Matrix,
  multiply,
  rowSums,
  scale,
  subtract,
  total,
} from "../../../../analytic/linalg/index.js";
import { createSolver } from "../../../../analytic/models/tree-process/solver.js";
import { solveExactly } from "../../../../analytic/solve.js";
import { pointOf, solution } from "../../../support/exact.js";
import { testExactReferences } from "../../../support/reference.js";
import { TWO_CHILDREN, treeWalk } from "../../../support/trees.js";
import { expectWithinError } from "../../../support/within-error.js";

testExactReferences("ctm", ({ scenario }) => scenario.model === "tree-process");

/** Solves blocks as they are, even reducible ones that the checks on scenarios would refuse. */
async function solveUnchecked(scenario, keys) {
  const { measures } = await pointOf({ ...TWO_CHILDREN, measures: keys });
  return solveExactly({ scenario, measures, method: "best" });
}

/** Three phases and two children, with most entries 0: periods, traps and phases that never occur are all common. */
function sparseTree(seed) {
  const random = seedrandom(seed);
  const spread = (mass, places) => {
    const row = new Array(places).fill(0);
    for (const share of random() < 0.5 ? [1] : [0.25, 0.75]) row[Math.floor(random() * places)] += mass * share;
    return row;
  };
  const rising = [0, 1, 2].map(() => [0, 0.25, 0.25, 0.5, 1][Math.floor(random() * 5)]);
  const staying = rising.map((chance) => (1 - chance) * [0, 0, 0.5, 0.5, 1][Math.floor(random() * 5)]);
  const ups = rising.map((chance) => spread(chance, 6));
  return {
    model: "tree-process",
    root: rising.map((chance) => spread(1 - chance, 3)),
    local: staying.map((chance) => spread(chance, 3)),
    up: [ups.map((row) => row.slice(0, 3)), ups.map((row) => row.slice(3))],
    down: [0, 1].map(() => rising.map((chance, i) => spread(1 - chance - staying[i], 3))),
  };
}

/** The distribution of the phase at every node, step by step. */
function enumerate({ root, local, up, down }, steps) {
  let nodes = new Map([["", Matrix.row([1, 0, 0])]]);
  for (let step = 0; step < steps; step++) {
    const next = new Map();
    for (const [node, distribution] of nodes) {
      const move = (to, block) =>
        next.set(to, add(next.get(to) ?? Matrix.zeros(1, 3), multiply(distribution, Matrix.from(block))));
      move(node, node ? local : root);
      if (node) move(node.slice(0, -1), down[node.at(-1)]);
      for (const [child, block] of up.entries()) move(node + child, block);
    }
    nodes = next;
  }
  return (weight) =>
    total(
      [...nodes].flatMap(([node, distribution]) =>
        [...distribution.re].map((chance, phase) => chance * weight(node.length, phase)),
      ),
    );
}

const SEEDS = Array.from({ length: 16 }, (_, seed) => String(seed));

test.for(SEEDS)("sparse tree %s at step 8 matches the enumeration of its nodes", async (seed) => {
  const tree = sparseTree(seed);
  const mean = enumerate(tree, 7);
  const expected = {
    "level@8": mean((level) => level),
    "level@8.pmf(3)": mean((level) => level === 3),
    "level@8.tail(1)": mean((level) => level > 1),
    "phase@8": mean((_, phase) => phase),
    "markTime@8": 8,
  };
  const { measures } = await solveUnchecked(tree, Object.keys(expected));
  for (const [key, value] of Object.entries(expected)) expectWithinError(measures[key], value, 1e-7, key);
});

test.for(SEEDS.slice(0, 5))(
  "sparse tree %s, if stable, is in its steady state on average after many steps",
  async (seed) => {
    const tree = sparseTree(seed);
    const { stable, measures } = await solveUnchecked(tree, ["level", "level@100001.sd", "level@100001..100012"]);
    const { level, "level@100001.sd": spread, ...late } = measures;
    const average = total(Object.values(late).map(({ exact }) => exact)) / 12;
    if (stable === false) expect(average + spread.exact).toBeGreaterThan(5);
    else if (level.exact === null) expect(level.note).toMatch(/never returns to the root|several closed classes/);
    else expect(average).toBeCloseTo(level.exact, 6);
  },
);

test("marks on part of every block match a chain on the levels alone", async () => {
  // With one down block for both children, the level and the phase form a chain, which is cut at a height never reached.
  const tree = { ...TWO_CHILDREN, down: [TWO_CHILDREN.down[0], TWO_CHILDREN.down[0]] };
  const part = (block) => block.map((row) => row.map((entry, j) => entry * [0.3, 0.8][j]));
  const marks = { root: part(tree.root), local: part(tree.local), up: tree.up.map(part), down: tree.down.map(part) };
  const flatten = ({ root, local, up, down }) => {
    const [rising, levels] = [add(...up.map(Matrix.from)), Array.from({ length: 50 }, (_, level) => level)];
    const block = (i, j) => [Matrix.from(down[0]), Matrix.from(i ? local : root), rising][j - i + 1] ?? Matrix.zeros(2);
    return Matrix.fromBlocks(levels.map((i) => levels.map((j) => block(i, j))));
  };
  const marked = flatten(marks);
  const untilMark = factor(identityMinus(subtract(flatten(tree), marked)));
  let visits = untilMark.solveRows(Matrix.build(1, 100, (_, state) => Number(state === 0)));
  let time = total(visits.re);
  for (let mark = 2; mark <= 9; mark++) {
    visits = untilMark.solveRows(multiply(visits, marked));
    time += total(visits.re);
  }
  const distribution = rowSums(marked).re.map((chance, state) => chance * visits.re[state]);
  const { measures } = await solution({ ...tree, marks }, ["level@9", "phase@9", "markTime@9"]);
  expect(measures["level@9"].exact).toBeCloseTo(total(distribution.map((chance, state) => chance * (state >> 1))), 10);
  expect(measures["phase@9"].exact).toBeCloseTo(total(distribution.map((chance, state) => chance * (state & 1))), 10);
  expect(measures["markTime@9"].exact).toBeCloseTo(time, 10);
});

describe("a level that walks", () => {
  test.for([0, 2 ** -30, 0.25, 0.5 - 2 ** -20])("is geometric when it rises with probability %f", async (rising) => {
    const ratio = rising / (1 - rising);
    const { measures } = await solution(treeWalk(rising), ["level", "level.tail(9)"]);
    expectWithinError(measures.level, rising / (1 - 2 * rising), 1e-8);
    expect(measures["level.tail(9)"].exact).toBeCloseTo(ratio ** 10, 10 - Math.log10(ratio ** 10 || 1));
  });

  test.for([0.5, 0.6, 1])("is unstable when it rises with probability %f", async (rising) => {
    expect((await solution(treeWalk(rising), ["level"])).stable).toBe(false);
  });

  test("drifts in overload, within the stated error at step 1e7", async () => {
    const { measures } = await solution(treeWalk(0.75), ["level@10000000"]);
    // Each step adds 1/2, and each of the 2 expected visits to the root a further 1/4.
    expectWithinError(measures["level@10000000"], (1e7 - 1) / 2 + 0.5, 1e-7);
  });

  test("keeps the parity that it had when it left the root for good", async () => {
    const { measures } = await solution(treeWalk(0.75), ["level@2001.pmf(1000)", "level@2001.pmf(1001)"]);
    let distribution = new Float64Array(2002).fill(1, 0, 1);
    for (let step = 0; step < 2000; step++) {
      distribution = distribution.map(
        (chance, k, old) => 0.75 * (old[k - 1] ?? 0) + 0.25 * (old[k + 1] ?? 0) + (k ? 0 : 0.25 * chance),
      );
    }
    for (const k of [1000, 1001]) expectWithinError(measures[`level@2001.pmf(${k})`], distribution[k], 1e-9);
  });
});

describe("marks at the root alone", () => {
  const markedAtRoot = (rising) => ({ ...treeWalk(rising), marks: { root: [[1 - rising]] } });

  test("come at their steady rate while the process is stable", async () => {
    const { measures } = await solution(markedAtRoot(0.25), ["markRate", "markTime@1000"]);
    expectWithinError(measures.markRate, 0.5, 1e-13);
    expectWithinError(measures["markTime@1000"], 2000, 1e-9);
  });

  test("may never come once it can escape", async () => {
    const { measures } = await solution(markedAtRoot(0.75), ["markTime@2"]);
    expect(measures["markTime@2"]).toEqual({
      exact: null,
      note: "infinite: marked step 2 occurs only with probability 0.111111",
    });
    await expect(solution(markedAtRoot(0.75), ["level@2"])).rejects.toThrow("level@2 is not defined");
  });
});

test("blocks too large for transients are refused at once", () => {
  const third = scale(Matrix.ones(500, 500), 1 / 1500).to2DArray();
  const tree = {
    model: "tree-process",
    root: third.map((row) => row.map((entry) => 2 * entry)),
    local: third,
    up: [third],
    down: [third],
  };
  const measure = { key: "level@50", quantity: "level", index: 50, statistic: "mean", argument: 0 };
  expect(() => createSolver(tree, () => {}).transient([measure])).toThrow("minutes with 500 phases");
});
