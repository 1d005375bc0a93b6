import { describe, expect, test } from "vitest";
import { CappedSolution } from "../../../../analytic/chains/jumps/capped.js";
import { userChain } from "../../../../analytic/chains/jumps/description.js";
import { firstPassage } from "../../../../analytic/chains/jumps/passage.js";
import { add, Matrix, maxAbs, multiply, rowSums, subtract } from "../../../../analytic/linalg/index.js";
import { solveQbd } from "../../../../analytic/models/qbd/library.js";
import { poissonTerm } from "../../../../analytic/numerics/special.js";
import { NotCoveredError } from "../../../../scenario/errors.js";
import { solution } from "../../../support/exact.js";
import { expectExact, expectRoutesAgree, expectSame, walk } from "../qbd/support.js";

const results = async (scenario, measures, method = "best") =>
  Object.values((await solution(scenario, measures, method)).measures);
const scalars = (...chances) => chances.map((chance) => [[chance]]);
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** One phase. `up` and `down` list the probabilities of jumps of 1, 2, … levels. */
const jumping = (up, down, others = {}) => ({
  model: "qbd",
  up: scalars(...up),
  local: [[1 - sum(up) - sum(down)]],
  down: scalars(...down),
  boundary: { local: [[1 - sum(up)]], up: scalars(...up), down: scalars(...down.map((_, k) => sum(down.slice(k)))) },
  ...others,
});

const mm1 = (arrivals, service, others = {}) => ({
  model: "qbd",
  time: "continuous",
  up: [[arrivals]],
  local: [[-arrivals - service]],
  down: [[service]],
  boundary: { local: [[-arrivals]], up: [[arrivals]], down: [[service]] },
  ...others,
});

describe("a top level", () => {
  // M/M/1/K turns away (1 − ρ)ρᴷ/(1 − ρᴷ⁺¹) of its arrivals.
  test.for([50, 800])("a loss of 2 to the power −%i keeps its digits", async (maxLevel) => {
    const [loss] = await results(mm1(1, 2, { maxLevel }), ["loss"]);
    expectExact(loss, 0.5 ** (maxLevel + 1) / (1 - 0.5 ** (maxLevel + 1)), 1e-11);
  });

  test("in overload the weights of 20,000 levels do not overflow", async () => {
    const measures = ["level", "loss", "level.pmf(19900)", "level.tail(20000)"];
    const [level, loss, far, beyond] = await results(mm1(2, 1, { maxLevel: 20000 }), measures);
    expectExact(level, 19999);
    expectExact(loss, 0.5);
    expectExact(far, 0.5 ** 101);
    expect(beyond).toEqual({ exact: 0, exactError: 0 });
  });

  test("a critical chain is uniform, and stable", async () => {
    const { stable, measures } = await solution(walk(0.3, 0.3, { maxLevel: 3000 }), ["level", "loss"]);
    expect(stable).toBe(true);
    expectExact(measures.level, 1500);
    expectExact(measures.loss, 1 / 3001);
  });

  test("a top that is never near costs nothing, and changes nothing", async () => {
    const [level, early] = await results(walk(0.2, 0.4, { maxLevel: 1e9 }), ["level", "level@2"]);
    expectExact(level, 1);
    expectExact(early, 0.2);
  });

  test("a chain that never returns to level 0 is solved on its closed class", async () => {
    const measures = ["level", "loss", "level.pmf(0)", "level@2"];
    const [level, loss, empty, early] = await results(jumping([0.25, 0.25], [0], { maxLevel: 5 }), measures);
    expectExact(level, 5);
    expectExact(loss, 1);
    expect(empty.exact).toBe(0);
    expectExact(early, 0.75);
  });

  test("an absorbing state wins in the long run, or the solver says that this takes too long", async () => {
    const boundary = { local: "[0 0; 0 1]", up: "[1; 0]", down: "[0 0.3]" };
    const ruin = (maxLevel) => results(walk(0.6, 0.3, { boundary, maxLevel }), ["level", "loss"]);
    for (const result of await ruin(400)) expect(result.exact).toBe(0);
    for (const result of await ruin(2000))
      expect(result).toMatchObject({ exact: null, undecided: true, note: expect.stringMatching(/trapped/) });
  });

  test.for([1, 2])("a billion levels at the load %d are refused for their number", async (load) => {
    const [level] = await results(mm1(load, 1, { maxLevel: 1e9 }), ["level"]);
    expect(level).toMatchObject({ exact: null, note: expect.stringMatching(/1,000,000,000.*lower maxLevel/) });
  });

  test("a move that is cut off keeps its change of phase and its mark", async () => {
    const swap = "[0 1; 1 0]";
    const zeros = "[0 0; 0 0]";
    const boundary = { local: zeros, up: [zeros, swap], down: zeros };
    const chain = {
      model: "qbd",
      up: swap,
      local: zeros,
      down: zeros,
      boundary,
      marks: { up: "[0 1; 0 0]" },
      maxLevel: 1,
    };
    const [phase, rate, time] = await results(chain, ["phase", "markRate", "markTime@1000000"]);
    expectExact(phase, 0.5);
    expectExact(rate, 0.5);
    expectExact(time, 2000001);
  });

  test("a periodic chain has its value at a late mark, and not the average over the period", async () => {
    const [swap, stay] = ["[0 0.5; 0.5 0]", "[0 0; 0 0]"];
    const chain = {
      model: "qbd",
      up: swap,
      local: stay,
      down: swap,
      boundary: { local: swap, up: swap, down: swap },
      maxLevel: 4,
    };
    const [even, odd] = await results(chain, ["phase@100000", "phase@100001"]);
    expectExact(even, 1, 1e-7);
    expect(odd.exact).toBeLessThanOrEqual(odd.exactError);
  });

  test("the routes agree while an overloaded chain meets its top", () => {
    const chain = userChain(jumping([0.25, 0.25], [0.25, 0.125], { maxLevel: 60 }));
    expectRoutesAgree(new CappedSolution(chain, 60).distributionRoutes(240), 240, 55);
  });

  // From level 1, a walk that rises twice as often as it falls takes (2ᴷ − 1)/down steps to come back.
  test("the time between marks counts the visits far from them", async () => {
    const marks = { boundary: { down: [[0.25]] } };
    const [first, later] = await results(walk(0.5, 0.25, { maxLevel: 100, marks }), ["markTime@1", "markTime@100000"]);
    expectExact(first, 2 + 4 * (2 ** 100 - 1));
    expectExact(later, 1e5 * (2 + 4 * (2 ** 100 - 1)));
  });

  test("a mark that may never come is an error, and those before it are not", async () => {
    const chain = jumping([0.5], [0], { maxLevel: 3, marks: { boundary: { up: [[0.5]] } } });
    expectExact((await results(chain, ["markTime@1"]))[0], 2);
    await expect(results(chain, ["level@2"])).rejects.toThrow(/mark 2 has probability 1 of never occurring/);
    await expect(results(chain, ["level@10000000"])).rejects.toThrow(/never occur/);
  });
});

describe("jumps", () => {
  test("jumps that are all even leave the odd levels empty", async () => {
    const measures = ["level", "level.pmf(3)", "level.tail(5)", "level@3", "level@1000000", "level@1000000.tail(5)"];
    const [level, odd, tail, early, late, lateTail] = await results(jumping([0, 0.2], [0, 0.4]), measures);
    for (const mean of [level, late]) expectExact(mean, 2);
    for (const chance of [tail, lateTail]) expectExact(chance, 0.125);
    expect(odd.exact).toBe(0);
    expectExact(early, 2 * (0.2 + 0.2 - 0.2 * 0.4));
  });

  test("the drift weighs each jump by its length", async () => {
    expect(await solution(jumping([0.1, 0, 0.1], [0.3]), ["level"])).toMatchObject({
      stable: false,
      instability: "far from level 0 the chain rises by 0.4 levels per step, and falls by only 0.3",
    });
    expect((await solution(jumping([0.5], [0, 0.25]), ["level"])).instability).toMatch(/exactly zero drift/);
  });

  test("in overload the level grows by the drift, a million steps on", async () => {
    const [first, second] = await results(jumping([0.25, 0.25], [0.25, 0.125]), ["level@1000000", "level@2000000"]);
    expect(Math.abs(second.exact - first.exact - 250000)).toBeLessThanOrEqual(first.exactError + second.exactError);
    expect(second.exactError).toBeLessThan(1e-4);
  });

  // With steps X of at least −1 and falls at level 0 that change nothing, the mean is E X(X + 1)/(−2 E X).
  test("a list of 1,000 jumps up has its closed mean, within the stated error", async () => {
    const up = Array(1000).fill(0.45 / 500500);
    const [level] = await results(jumping(up, [0.5]), ["level"]);
    expectExact(level, (0.45 * (2 * 1000 + 4)) / 3 / 0.1, 1e-10);
  });

  // A rise to k takes 5k steps to fall back, and the levels on the way sum to 5k(k + 1)/2 + 5k on average.
  test("a long list out of level 0 alone has its closed mean, within the stated error", async () => {
    const boundary = { local: 0.5, up: scalars(...Array(2000).fill(0.5 / 2000)), down: 0.4 };
    const [level] = await results(walk(0.2, 0.4, { boundary }), ["level"]);
    expectExact(level, (2.5 * ((2001 * 2002) / 6 + 1000.5)) / (1 + 2.5 * 1000.5));
  });

  // The level is geometric, with the ratio r that solves up = Σ downₖ (r + … + rᵏ).
  test("a list of 300 jumps down has a geometric level, within the stated error", async () => {
    const ratio = 1 - 2 ** -8;
    const down = Array(300).fill(2 ** -16);
    const up = sum(down.map((chance, k) => (chance * ratio * (1 - ratio ** (k + 1))) / (1 - ratio)));
    const [level, tail, early] = await results(jumping([up], down), ["level", "level.tail(9999)", "level@2"]);
    expectExact(early, up);
    expectExact(level, 255);
    expectExact(tail, ratio ** 10000, 1e-8);
  });

  test.for([
    [1, 30],
    [30, 1],
    [12, 12],
  ])("the iteration for %j blocks up and down agrees with a far top", async ([rises, falls]) => {
    const block = (weight, shift) =>
      Matrix.build(6, 6, (i, j) => ((i + j * shift) % 3 === 0 ? (weight * (j < 3 ? 1 + i : 9 - i)) / 10 : 0));
    const list = (count, drift) =>
      Array.from({ length: count }, (_, k) => block((2 * drift) / count / (count + 1), 1 + (k % 2)));
    const [up, down] = [list(rises, 0.2), list(falls, 0.4)];
    const rest = (blocks) =>
      Matrix.build(6, 6, (i, j) => (j === (i + 1) % 6 ? 1 - rowSums(add(...blocks)).get(i, 0) : 0));
    const boundary = { up, local: rest(up), down: down.map((_, k) => add(...down.slice(k))) };
    const chain = { up, local: rest([...up, ...down]), down, boundary, marks: { down, boundary: { up } } };
    const [open, capped] = [solveQbd(chain), solveQbd({ ...chain, maxLevel: 900 })];
    expectSame(open.level().sd(), capped.level().sd(), 1e-9);
    expectSame(open.phase().mean(), capped.phase().mean(), 1e-9);
    expectSame(open.markRate(), capped.markRate(), 1e-9);
  });

  test("a list too long to group has a G that solves its equation", () => {
    const block = (weight, shift) => Matrix.build(4, 4, (i, j) => (weight * (1 + ((i + j * shift) % 4))) / 10);
    const up = Array.from({ length: 400 }, (_, k) => block(0.000005, k % 2 === 0 ? 1 : 3));
    const moves = { up, local: block(0.498, 1), down: [block(0.5, 3)] };
    const falls = firstPassage({ ...moves, boundary: moves });
    const image = [moves.down[0], moves.local, ...up].reduceRight((inner, next) =>
      add(next, multiply(inner, falls[0])),
    );
    expect(maxAbs(subtract(image, falls[0]))).toBeLessThan(1e-15);
  });
});

describe("continuous time", () => {
  test("without marks, n is the time", async () => {
    const measures = ["level@3", "level@3.sd", "level@3.pmf(40)", "level@3.quantile(0.5)", "markTime@3"];
    const [mean, sd, rare, median, time] = await results(mm1(2.5, 0), measures);
    expectExact(mean, 7.5);
    expectExact(sd, Math.sqrt(7.5));
    expectExact(rare, poissonTerm(40, 7.5));
    expect([median.exact, time.exact]).toEqual([7, 3]);
  });

  test.for([400, 4e5])("a Poisson process at the rate %i has its mean and its variance", async (rate) => {
    const [mean, sd] = await results(mm1(rate, 0), ["level@2", "level@2.sd"]);
    expectExact(mean, 2 * rate);
    expectExact(sd, Math.sqrt(2 * rate), 1e-3);
  });

  test("a slow switch beside fast moves decays at its own rate", async () => {
    const moves = { up: "[1e6 0; 0 1e6]", local: "[-3000001 1; 1 -3000001]", down: "[2e6 0; 0 2e6]" };
    const boundary = { ...moves, local: "[-1000001 1; 1 -1000001]" };
    for (const top of [{}, { maxLevel: 3 }]) {
      const [phase] = await results({ model: "qbd", time: "continuous", ...moves, boundary, ...top }, ["phase@1"]);
      expectExact(phase, (1 - Math.exp(-2)) / 2, 1e-8);
    }
  });

  test("marked events that change nothing may be faster than every move", async () => {
    const marks = { local: [[50]], boundary: { local: [[50]] } };
    const [rate, time, level] = await results(mm1(1, 2, { marks }), ["markRate", "markTime@10", "level"]);
    expectExact(rate, 50);
    expectExact(time, 0.2);
    expectExact(level, 1);
  });

  test("a time of too many steps is left undecided, and costs no other measure", async () => {
    const [late, early] = await results(mm1(1e6, 2e6), ["level@1000000000000", "level@1"]);
    expect(late).toMatchObject({ exact: null, undecided: true });
    expectExact(early, 1, 1e-8);
  });
});

test.for([
  ["jumps", jumping([0.1, 0.1], [0.5])],
  ["maxLevel", walk(0.2, 0.4, { maxLevel: 3 })],
  ["continuous time", mm1(1, 2)],
])("the published method refuses %s", async ([feature, scenario]) => {
  for (const result of await results(scenario, ["level@3", "level"], "published"))
    expect(result).toMatchObject({ exact: null, note: expect.stringMatching(`${feature}.*--method best`) });
});

test("solveQbd takes lists, a top and rates, and gives R and G where they are defined", () => {
  const queue = solveQbd(mm1(3, 2, { maxLevel: 1 }));
  expect(queue.loss().value).toBeCloseTo(0.6, 14);
  expect(() => queue.rateMatrix()).toThrow(NotCoveredError);
  // The flow across a level balances: 0.3 = 0.2R + 0.2(R + R²).
  const falling = solveQbd({ ...jumping([0.3], [0.2, 0.2]), down: [Matrix.from([[0.2]]), Matrix.from([[0.2]])] });
  expect(falling.rateMatrix().get(0, 0)).toBeCloseTo(Math.sqrt(2.5) - 1, 14);
  expect(falling.loss()).toEqual({ value: 0, error: 0 });
  expect(() => falling.firstPassage()).toThrow(/one block down/);
  expect(
    solveQbd(jumping([0.1, 0.1], [0.5]))
      .firstPassage()
      .get(0, 0),
  ).toBeCloseTo(1, 14);
});
