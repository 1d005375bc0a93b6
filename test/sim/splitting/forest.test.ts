import { expect, test } from "vitest";
import { streamsOf } from "../../../sim/random.js";
import { simulatorOf } from "../../../sim/registry.js";
import { backlogIn } from "../../../sim/splitting/cells.js";
import { EndlessTree, Forest } from "../../../sim/splitting/forest.js";
import { Tally } from "../../../sim/tally.js";
import { pointOf } from "../../support/exact.js";
import { expectMean } from "../../support/simulated.js";

const moves = { up: [[0.2]], local: [[0.3]], down: [[0.5]] };
/** P(level > x) = 0.4^(x + 1). */
const WALK = { model: "qbd", ...moves, boundary: { ...moves, local: [[0.8]] } };
const grid = { epoch: 2, backlogWidth: 1, leadWidth: 1, leadLimit: 1 };

async function planter(index, threshold) {
  const simulator = await simulatorOf("qbd").create((await pointOf(WALK)).scenario, {});
  return (number) => {
    const plan = { quantity: "level", index, grid, thresholds: [threshold] };
    const forest = new Forest(simulator, plan, new Tally({ cuts: [] }), { streams: streamsOf("1", number) });
    forest.restart();
    if (index === undefined) forest.base = forest.cell();
    forest.restart(200);
    return forest;
  };
}

function estimate(forest, importance, turns) {
  const steering = { copiesFor: (cell, weight) => weight * importance(backlogIn(cell, grid)) };
  let score = 0;
  for (let turn = 0; turn < turns; turn++) {
    forest.turn(steering, 1e6);
    score += forest.scores[0];
  }
  return score / forest.observations;
}

const GUIDES = [
  { name: "a good guide", importance: (level) => 2.5 ** Math.min(level, 6) },
  { name: "a guide that thins where it should split", importance: (level) => (level % 2 ? 0.3 : 9) },
];

test.for(GUIDES)("the estimate is unbiased under $name", async ({ importance }) => {
  const [steady, transient] = [await planter(undefined, 4), await planter(6, 4)];
  const numbers = [...Array(60).keys()];
  expectMean(
    numbers.map((number) => estimate(steady(number), importance, 3000)),
    0.4 ** 5,
  );
  // The sixth step leaves level 5 only after five rises.
  expectMean(
    numbers.map((number) => estimate(transient(number), importance, 3000)),
    0.2 ** 5,
  );
});

test.for([
  [undefined, 4096],
  [() => 2 ** 18, 8],
])("a tree that splits without end holds states of a bounded size, and is given up", async ([workOf, most]) => {
  const forest = (await planter(1e9, 4))(0);
  forest.copier.workOf = workOf;
  const { remember } = forest.copier;
  let held = 0;
  forest.copier.remember = (memo) => {
    held += +(memo === undefined);
    return remember(memo);
  };
  expect(() => forest.turn({ copiesFor: () => 64 }, 50_000)).toThrow(EndlessTree);
  expect(held).toBe(most);
});
