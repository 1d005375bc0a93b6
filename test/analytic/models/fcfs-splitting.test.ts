import { expect, test } from "vitest";
import { forEachOutcome, intervalTotals, slotsOf } from "../../../analytic/models/fcfs-splitting/interval.js";
import { splittingMeans } from "../../../analytic/models/fcfs-splitting/lag.js";
import { solution } from "../../support/exact.js";
import { expectExact, poisson } from "./access/support.js";

const model = "fcfs-splitting";

test.for([1e-3, 1.266, 40])(
  "with %d packets in a window, an interval's outcomes add up to its totals",
  (contenders) => {
    const sums = { mass: 0, slots: 0, share: 0 };
    forEachOutcome(contenders, 5, (slots, share, chance) => {
      sums.mass += chance;
      sums.slots += chance * slots;
      sums.share += chance * share;
    });
    const totals = intervalTotals(contenders, 1);
    expect(sums.mass).toBeCloseTo(1, 13);
    expect(sums.slots).toBeCloseTo(slotsOf(totals), 11);
    expect(sums.share * contenders).toBeCloseTo(totals.packets[0], 11);
  },
);

test("the capacity at the window 2.6 is Gallager's 0.4871, and decides stability", async () => {
  const [below, above] = await Promise.all(
    [0.48711, 0.48712].map((rate) => solution({ model, arrivals: poisson(rate) }, ["capacity"])),
  );
  expect(below.measures.capacity.exact).toBeCloseTo(0.4871171394, 9);
  expect([below.stable, above.stable]).toEqual([true, false]);
});

test("the delay on two grids extrapolates to the value of an independent solver", () => {
  const [coarse, fine] = [40, 80].map(
    (pointsPerSlot) => splittingMeans(0.4, 2.6, { pointsPerSlot, exactDepths: 7 }).delay - 7.1912890559,
  );
  expect(Math.abs((4 * fine - coarse) / 3)).toBeLessThan(1e-5);
});

test("packets that come one at a time never collide, even in every slot", () =>
  expectExact(
    { model, arrivals: { type: "bernoulli", rate: 1 } },
    { delay: 1.5, "delay.sd": Math.sqrt(1 / 12), collision: 0, backlog: 0, capacity: 1 },
  ));

test.for([
  [0.3, undefined, "the nearest case with an exact solution: poisson arrivals"],
  [1.2, false, "that a slot can deliver"],
])("under other arrivals at the load %d, stability is %s", async ([rate, stable, note]) => {
  const solved = await solution({ model, arrivals: { type: "erlang", phases: 2, rate } }, ["delay"]);
  expect(solved.stable).toBe(stable);
  expect(solved.measures.delay).toEqual({ exact: null, note: expect.stringContaining(note) });
});
