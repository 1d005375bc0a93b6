import fc from "fast-check";
import { expect, test } from "vitest";
import { userChain } from "../../../../analytic/chains/jumps/description.js";
import { grouped } from "../../../../analytic/chains/jumps/grouped.js";
import { valuesAtMarks } from "../../../../analytic/chains/qbd/inversion.js";
import { QbdSolution } from "../../../../analytic/chains/qbd/solution.js";
import {
  Complex,
  identityMinus,
  Matrix,
  maxAbs,
  multiply,
  rowSums,
  scale,
  subtract,
} from "../../../../analytic/linalg/index.js";
import { visits } from "../../../../analytic/linalg/visits.js";
import { Budget } from "../../../../analytic/numerics/work.js";
import { checkScenario } from "../../../../scenario/loading/check-scenario.js";
import { expectRoutesAgree, expectSame, walkedTo } from "./support.js";

const RUNS = 12;

/** Small chains with many zeros. Every state has a marked step, so marks keep coming. */
const chains = fc
  .tuple(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 3 }), fc.infiniteStream(fc.noBias(fc.nat(9))))
  .map(([phases, low, digits]) => {
    const digit = () => digits.next().value;
    const block = (rows, columns, least = 0) => Matrix.build(rows, columns, () => Math.max(digit() - 4, least));
    const [up, local, down] = [block(phases, phases), block(phases, phases, 0.1), block(phases, phases)];
    const [enter, idle, leave] = [block(low, phases), block(low, low, 0.1), block(phases, low, 1)];
    const over = (moves, sums) => multiply(Matrix.diagonal(sums.re.map((sum) => 1 / sum)), moves);
    const [above, atZero] = [
      [up, local, down],
      [enter, idle],
    ].map((row) => rowSums(Matrix.fromBlocks([row])));
    const moves = { up: over(up, above), local: over(local, above), down: over(down, above) };
    const falling = multiply(Matrix.diagonal(rowSums(moves.down).re), over(leave, rowSums(leave)));
    const boundary = { up: over(enter, atZero), local: over(idle, atZero), down: falling };
    const marks = (blocks) => ({
      up: scale(blocks.up, (digit() % 3) / 2),
      local: scale(blocks.local, (1 + (digit() % 2)) / 2),
      down: scale(blocks.down, (digit() % 3) / 2),
    });
    const blocks = { ...moves, boundary, marks: { ...marks(moves), boundary: marks(boundary) } };
    return grouped(userChain(checkScenario({ model: "qbd", ...blocks })));
  });

test("walking and inverting agree within their errors on any chain", () => {
  const check = (chain, index) => {
    const solution = new QbdSolution(chain);
    expectRoutesAgree(solution.levelRoutes(), index, 3);
    expectRoutesAgree(solution.phaseRoutes(), index, 1);
    const times = solution.markTimeRoutes();
    const inverted = valuesAtMarks((point) => [times.transform(point, new Budget())], [index]);
    expectSame(walkedTo(times, index), inverted(index));
  };
  fc.assert(fc.property(chains, fc.constantFrom(1, 2, 9, 60), check), { seed: 1, numRuns: RUNS, endOnFailure: true });
});

test("the distribution at a late mark of a stable chain is the steady distribution over marked steps", () => {
  const check = (chain) => {
    const solution = new QbdSolution(chain);
    fc.pre(solution.drift().up < 0.9 * solution.drift().down);
    const [late] = solution.levelsAt([{ index: 1e6, statistic: "mean", argument: 0 }]);
    expectSame(late, solution.steadyLevel({ same: solution.chances }).mean());
  };
  fc.assert(fc.property(chains, check), { seed: 2, numRuns: RUNS / 3, endOnFailure: true });
});

test.for([0, 1e-3])(
  "the routes agree on a far level of an overloaded chain that stays put with probability %d",
  (stays) => {
    const moves = { up: [[0.6]], local: [[stays]], down: [[0.4 - stays]] };
    const solution = new QbdSolution(grouped(userChain({ ...moves, boundary: { ...moves, up: [[1]], local: [[0]] } })));
    expectRoutesAgree(solution.levelRoutes(), 1501, 300);
  },
);

test("the routes agree on a far level of a chain whose phases cycle", () => {
  const cycle = (first, second, third) => [
    [0, first, 0],
    [0, 0, second],
    [third, 0, 0],
  ];

  const moves = { up: cycle(1, 0.8, 0), local: cycle(0, 0, 0), down: cycle(0, 0.2, 1) };
  const solution = new QbdSolution(grouped(userChain({ ...moves, boundary: { ...moves, local: moves.down } })));
  expectRoutesAgree(solution.levelRoutes(), 301, 60);
});

test.for([3, 37])("visits inverts I − P of order %d, real or complex", (order) => {
  for (const z of [0.9, new Complex(0.3, 0.8)]) {
    const moves = scale(
      Matrix.build(order, order, (i, j) => (1 + Math.sin(i + j * j)) / (2 * order)),
      z,
    );
    const product = multiply(visits(moves, rowSums(identityMinus(moves))), identityMinus(moves));
    expect(maxAbs(subtract(product, Matrix.identity(order)))).toBeLessThan(1e-14);
  }
});

test("visits keeps its digits when the leak is far below rounding", () => {
  const result = visits(scale(Matrix.ones(20, 20), 1 / 20), scale(Matrix.ones(20), 1e-40));
  expect(result.get(3, 17) / 5e38).toBeCloseTo(1, 13);
});
