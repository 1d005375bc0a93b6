import { expect, test } from "vitest";
import { Looks } from "../../../study/compare/looks.js";
import { pairsOf } from "../../../study/compare/pairs.js";
import { pointOf } from "../../support/exact.js";
import { poisson } from "../../support/simulated.js";

/** Runs the looks with a simulator for each variant: a function from the doublings asked of it to what it finds. */
async function follow(...simulators) {
  const plans = await Promise.all(
    simulators.map(async (_, place) => ({
      ...(await pointOf({ model: "sicta", arrivals: poisson(0.1 + place / 10), measures: ["delay"] })),
      ...{ name: `${place}`, quantities: { delay: {} }, settings: { seed: "1", precision: 0.01 } },
    })),
  );
  const asked = plans.map(() => []);
  const work = (assignment) => {
    const { plan, look } = assignment;
    asked[plan.name].push(assignment);
    const { value, margin, reliable = true, warmup = 1024, ...more } = simulators[plan.name](look.doublings.delay);
    const delay = { value, low: value - margin, high: value + margin, reliable, precise: false, effort: 1 };
    const totals = { delay: [{ count: 2 ** look.doublings.delay }] };
    return { simulated: { stable: true, warmup, estimates: { delay }, totals }, ...more };
  };
  const looks = new Looks(
    plans,
    plans.map(() => ({})),
    pairsOf(plans).pairs,
    0.9,
  );
  await looks.run({ run: async (assignments) => assignments.map(work) });
  return { found: looks.judgements, asked };
}

const narrowing = (value, more) => (doublings) => ({ value, margin: 2 ** -doublings, ...more });

test("each comparison stops when it is decided, and all their looks together stay within the confidence", async () => {
  const { found, asked } = await follow(narrowing(10), narrowing(20), narrowing(9.7), narrowing(10));
  expect(found.map(({ finding }) => finding)).toEqual(["higher", "lower", "same"]);
  expect(asked.map(({ length }) => length)).toEqual([6, 1, 4, 6]);
  // A comparison is wrong at a look if either of its two intervals misses.
  const risks = asked[0].map(({ plan }) => 2 * (1 - plan.settings.confidence));
  expect(3 * risks.reduce((sum, risk) => sum + risk)).toBeLessThan(0.1);
});

test("variants are given one warm-up, so that they measure the same arrivals", async () => {
  const { asked } = await follow(narrowing(10), narrowing(11, { warmup: 8192 }), narrowing(9, { warmup: 2048 }));
  expect(asked.map(([, second]) => second.look.leastWarmUp)).toEqual([8192, 8192, 8192]);
});

test.for([
  ["is no longer believed", { value: 20, margin: 0.1, reliable: false }],
  ["has drifted", { value: 20, margin: 0.1, warmup: 1e5 }],
])("a finding falls if its reference, going on for another variant, %s", async ([_, atSecondLook]) => {
  const reference = (doublings) => [{ value: 10, margin: 1 }, atSecondLook][doublings] ?? { value: 20, margin: 0.01 };
  const { found } = await follow(reference, narrowing(20), narrowing(10.5));
  expect(found.map(({ finding }) => finding)).toEqual(["same", "lower"]);
});

test("an interrupted look leaves the findings and the intervals of the look before", async () => {
  const reference = (doublings) => (doublings < 2 ? narrowing(10)(doublings) : { value: 0, margin: 0, partial: true });
  const { found } = await follow(reference, narrowing(20), narrowing(10));
  expect(found).toMatchObject([
    { finding: "higher" },
    { finding: "undecided", reason: "interrupted", low: -1, high: 1 },
  ]);
});

test("intervals that get no narrower end the comparison", async () => {
  const stuck = () => ({ value: 10, margin: 1 });
  expect((await follow(stuck, stuck)).found).toMatchObject([{ finding: "undecided", reason: "out-of-reach" }]);
});
