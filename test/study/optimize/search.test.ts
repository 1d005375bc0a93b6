import fc from "fast-check";
import seedrandom from "seedrandom";
import { expect, test } from "vitest";
import { grid, placeOf, valueAt } from "../../../study/optimize/axis.js";
import { Search } from "../../../study/optimize/search.js";
import { isFeasible, SearchStopped } from "../../../study/optimize/trials.js";

const EFFORT = { precision: 0.01, ladder: [0.08, 0.04, 0.02, 0.01, 0.005], mostWaste: 1000 };
const SEEDED = { seed: 17, numRuns: 40 };
const real = (low, high) => ({ low, high, whole: false });
const whole = (low, high) => ({ low, high, whole: true });
const between = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((part) => low + ((high - low) * part) / 1e6);
const within = (value, halfWidth = 0) => ({ value, low: value - halfWidth, high: value + halfWidth });
const faulty = (kind) => ({ fault: { kind, note: kind }, values: {}, excess: [] });

async function found(ranges, observe) {
  const search = new Search(ranges, async (runs) => runs.map(({ setting, rung }) => observe(setting, rung)), EFFORT);
  await search.run().catch((error) => expect(error).toBeInstanceOf(SearchStopped));
  return search.finding();
}

/** An undefined cost is an unstable point. Each constraint is met where it is at most 0. */
const exact =
  (cost, ...constraints) =>
  (setting) =>
    cost(...setting) === undefined
      ? faulty("unstable")
      : { values: {}, cost: within(cost(...setting)), excess: constraints.map((one) => within(one(...setting))) };

/** Independent normal errors, with the 99% interval of each rung. */
function noisy(cost, seed) {
  const uniform = seedrandom(`${seed}`);
  return (setting, rung) => {
    const [truth, spread] = [cost(...setting), EFFORT.ladder[rung]];
    const normal = Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
    const value = truth * (1 + (normal * spread) / 2.576);
    return { values: {}, cost: within(value, spread * value), excess: [], simulated: { spread, wasted: 0 } };
  };
}

test("a place in a range leads back to its value, in a wide range too", () => {
  fc.assert(
    fc.property(between(-8, 2), between(0.01, 8), between(0, 1), (power, decades, place) => {
      const range = real(10 ** power, 10 ** (power + decades));
      expect(placeOf(range, valueAt(range, place))).toBeCloseTo(place, 6);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test("a grid holds both ends of each range, and no setting twice", () => {
  const settings = grid([whole(2, 4), real(0, 1)], 4).map(String);
  expect(new Set(settings).size).toBe(15);
  expect(settings).toEqual(expect.arrayContaining(["2,0", "4,1"]));
});

test("it finds the bottom of a parabola, and where that has risen by the precision", () =>
  fc.assert(
    fc.asyncProperty(between(0.2, 0.8), between(0.5, 500), async (centre, curvature) => {
      const { best, ends, edges } = await found(
        [real(0, 1)],
        exact((x) => 1 + curvature * (x - centre) ** 2),
      );
      const reach = Math.sqrt(0.01 / curvature);
      expect(Math.abs(best.setting[0] - centre)).toBeLessThan(reach / 1000);
      for (const [side, sign] of [-1, 1].entries())
        expect(Math.abs(ends[0][side].inside - (centre + sign * reach))).toBeLessThan(reach / 200);
      expect(edges).toEqual([0]);
    }),
    SEEDED,
  ));

test("it finds the deeper of two valleys, and says when both are nearly as good", async () => {
  const valleys = (depth) => exact((x) => Math.min(1 + (x - 0.25) ** 2, depth + 90 * (x - 0.8) ** 2));
  const [apart, alike] = [await found([real(0, 1)], valleys(0.98)), await found([real(0, 1)], valleys(0.995))];
  expect(apart.best.setting[0]).toBeCloseTo(0.8, 4);
  expect([apart.hasGap, alike.hasGap]).toEqual([false, true]);
  expect(alike.ends[0][0].inside).toBeLessThan(0.25);
});

test("it stops at a constraint or at the edge of stability, on the feasible side", () =>
  fc.assert(
    fc.asyncProperty(between(0.001, 0.95), fc.boolean(), async (limit, byStability) => {
      const observe = byStability
        ? exact((x) => (x < limit ? -x : undefined))
        : exact(
            (x) => -x,
            (x) => x - limit,
          );
      const { best, border } = await found([real(0, 1)], observe);
      expect(best.setting[0]).toBeLessThanOrEqual(limit);
      expect(best.setting[0] / limit).toBeCloseTo(1, 5);
      expect(border).toHaveLength(1);
    }),
    SEEDED,
  ));

test("it finds a feasible stretch that is far narrower than its grid", async () => {
  const observe = exact(
    (x) => x,
    (x) => Math.abs(x - 0.4321) - 1e-4,
  );
  expect((await found([real(0, 1)], observe)).best.setting[0]).toBeCloseTo(0.432, 6);
});

test("without a feasible point it gives the nearest miss", async () => {
  const observe = exact(
    (x) => x,
    (x) => 0.5 + Math.abs(x - 0.3),
  );
  const { best, ends } = await found([real(0, 1)], observe);
  expect([isFeasible(best), ends]).toEqual([false, []]);
  expect(best.setting[0]).toBeCloseTo(0.3, 1);
});

test("it says which end of a range is best, and takes the middle if all are equal", async () => {
  const ranges = [real(1, 2), whole(1, 9)];
  expect(
    (
      await found(
        ranges,
        exact((x, n) => x / n),
      )
    ).edges,
  ).toEqual([-1, 1]);
  expect(
    (
      await found(
        ranges,
        exact(() => 1),
      )
    ).best.setting,
  ).toEqual([1.5, 5]);
});

test("whole keys stay whole, and their optimum and range are those of trying every value", () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 3, max: 3000 }), between(0.05, 0.95), async (most, part) => {
      const cost = (n) => n / (part * most) + (part * most) / n;
      const { best, ends, tried } = await found([whole(1, most)], exact(cost));
      const all = Array.from({ length: most }, (_, i) => i + 1);
      const least = Math.min(...all.map(cost));
      const near = all.filter((n) => cost(n) <= least + 0.01 * least);
      expect(cost(best.setting[0])).toBe(least);
      expect(ends[0].map(({ inside }) => inside)).toEqual([near[0], near.at(-1)]);
      expect(tried.every(({ setting }) => Number.isInteger(setting[0]))).toBe(true);
    }),
    SEEDED,
  ));

test("in a slanting valley, each key's range lets the other follow", () =>
  fc.assert(
    fc.asyncProperty(between(0.4, 0.6), between(0.4, 0.6), between(-0.95, 0.95), async (a, b, slant) => {
      const cost = (x, y) => 1 + 2 * ((x - a) ** 2 + (y - b) ** 2 - 2 * slant * (x - a) * (y - b));
      const { best, ends } = await found([real(0, 1), real(0, 1)], exact(cost));
      const reach = Math.sqrt(0.005 / (1 - slant ** 2));
      expect(cost(...best.setting)).toBeCloseTo(1, 6);
      expect(Math.abs(ends[0][1].inside - (a + reach))).toBeLessThan(reach / 25);
      expect(Math.abs(ends[1][0].inside - (b - reach))).toBeLessThan(reach / 25);
    }),
    { ...SEEDED, numRuns: 15 },
  ));

test("it follows a border that runs aslant", () =>
  fc.assert(
    fc.asyncProperty(between(0.2, 5), between(0.3, 0.9), async (weight, radius) => {
      const observe = exact(
        (x, y) => -(x + weight * y),
        (x, y) => Math.hypot(x, y) - radius,
      );
      const { best } = await found([real(0, 1), real(0, 1)], observe);
      expect(-best.cost.value / (radius * Math.hypot(1, weight))).toBeCloseTo(1, 3);
    }),
    { ...SEEDED, numRuns: 10 },
  ));

test("it takes a step in a whole key that pays only once a real key has followed", async () => {
  const cost = (n, p) => 1 + 0.001 * (n - 23) ** 2 + 1000 * (p - 1 / n) ** 2;
  const { best } = await found([whole(2, 60), real(0.01, 0.6)], exact(cost));
  expect(best.setting[0]).toBe(23);
});

test("under noise, the range holds the optimum nine times in ten, and poor settings get little work", async () => {
  let held = 0;
  for (let seed = 0; seed < 200; seed++) {
    const centre = 0.3 + seed / 500;
    const cost = (x) => 1 + 8 * (x - centre) ** 2;
    const { ends, tried } = await found([real(0, 1)], noisy(cost, seed));
    held += +(ends[0][0].outside <= centre && centre <= ends[0][1].outside);
    expect(tried.filter(({ setting, rung }) => cost(...setting) > 1.5 && rung > 0)).toEqual([]);
  }
  expect(held).toBeGreaterThanOrEqual(180);
});

test("an estimate that is not believed never wins, however good, and the range reaches past it", async () => {
  const observe = ([x]) => ({
    ...(x > 0.7 ? faulty("unstable") : x > 0.5 ? faulty("unjudged") : { values: {}, excess: [] }),
    cost: within(-x),
    simulated: { spread: 0, wasted: 1 },
  });
  const { best, ends } = await found([real(0, 1)], observe);
  expect(best.setting).toEqual([0.5]);
  expect(ends[0][1].unjudged).toBeDefined();
  expect(ends[0][1].outside).toBeGreaterThan(0.7);
});

test("a search that is stopped after any number of runs keeps them, and its range holds the optimum", () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 60 }), async (allowed) => {
      let left = allowed;
      const observe = exact((x) => 1 + 50 * (x - 0.63) ** 2);
      const { tried, ends } = await found([real(0, 1)], (setting) => (left-- > 0 ? observe(setting) : undefined));
      expect(tried).toHaveLength(allowed);
      expect(ends[0][0].outside).toBeLessThan(0.63);
      expect(ends[0][1].outside).toBeGreaterThan(0.63);
    }),
    SEEDED,
  ));

test("it goes on without a best point that a longer run has overruled", async () => {
  const observe = exact((x) => (x <= 0.5 ? -x : undefined));
  const search = new Search([real(0, 1)], async (runs) => runs.map(({ setting }) => observe(setting)), EFFORT);
  await search.run();
  search.overrule(search.best(), faulty("two-regimes"));
  await search.run();
  expect(search.best().setting[0]).toBeLessThan(0.5);
  expect(search.best().setting[0]).toBeCloseTo(0.5, 4);
});
