import { describe, expect, test } from "vitest";
import { capacityOscillation, gatedCapacity } from "../../../../analytic/models/gated-tree/capacity.js";
import { exactValues, solution } from "../../../support/exact.js";
import { poisson } from "./support.js";

const fair = (groups) => Array(groups).fill(1 / groups);
const bursty = { type: "ipp", rate: 0.6, meanOn: 10, meanOff: 20 };
const sta = (arrivals, keys = {}) => ({ model: "sta", arrivals, ...keys });

describe("light traffic", () => {
  test.for([
    [poisson(0), {}],
    [poisson(0), { window: 2.5 }],
    [{ ...bursty, rate: 0 }, { window: 2.5 }],
    [poisson(1e-200), {}],
    [{ ...bursty, rate: 1e-200 }, {}],
    [{ type: "bernoulli", rate: 1 }, { window: 1.5 }],
    [{ type: "bulk", batches: [1, 0, 1], meanGap: 1 }, { window: Math.PI }],
  ])("with %j and %j the delay is uniform between 1 and 2", async ([arrivals, keys]) => {
    const expected = { delay: 1.5, "delay.tail(1.25)": 0.75, "delay.quantile(0.3)": 1.3, backlog: 0, criLength: 1 };
    const values = await exactValues(sta(arrivals, keys), Object.keys(expected));
    for (const [key, value] of Object.entries(expected)) expect(values[key], key).toBeCloseTo(value, 10);
  });

  test.for([{}, { window: 2.5 }])("rare collisions keep their digits with %j", async (keys) => {
    const rate = 1e-9;
    const values = await exactValues(sta(poisson(rate), keys), ["collision", "criLength.sd"]);
    // Two packets meet with probability rate²/2. They collide twice on average, and add slots whose mean square is 24.
    expect(values.collision / rate ** 2).toBeCloseTo(1, 6);
    expect(values["criLength.sd"] / rate).toBeCloseTo(Math.sqrt(12), 6);
  });
});

test("rare collisions keep their digits under arrivals with phases", async () => {
  const { collision } = await exactValues(sta({ ...bursty, rate: 1e-8 }), ["collision"]);
  // The source is on a third of the time.
  expect(collision / 1e-16).toBeCloseTo(1 / 3, 6);
});

test("a lone pair has the delay, transmissions and backlog that counting gives", async () => {
  const arrivals = { type: "bulk", batches: [2], meanGap: 1e9 };
  const values = await exactValues(sta(arrivals), ["throughput", "delay", "transmissions", "backlog"]);
  // Each sends three times and succeeds in slot 4 on average, so it is silent for one slot.
  expect(values.delay).toBeCloseTo(4.5, 6);
  expect(values.transmissions).toBeCloseTo(3, 6);
  expect(values.backlog / values.throughput).toBeCloseTo(1, 6);
});

describe("capacity", () => {
  test.for([
    [2, 1.1e-6],
    [3, 2.6e-4],
    [4, 1.9e-3],
    [8, 2.5e-2],
  ])("with %i fair groups it oscillates by %f of itself", ([groups, share]) => {
    const rules = { split: fair(groups), skipsDoomed: false };
    expect(capacityOscillation(rules) / gatedCapacity(rules) / share).toBeCloseTo(1, 1);
  });

  test("a load within the oscillation is neither stable nor unstable", async () => {
    const { stable, measures } = await solution(sta(poisson(0.26), { split: fair(8) }), ["delay", "capacity"]);
    expect(stable).toBeUndefined();
    expect(measures.delay).toMatchObject({ exact: null, undecided: true, note: expect.stringMatching(/oscillates/) });
    expect(measures.capacity.exactError).toBeGreaterThan(0.006);
  });

  test("a oscillation too small to simulate is noted, and leaves the digits sharp", async () => {
    const { capacity } = (await solution(sta(poisson(0.1)), ["capacity"])).measures;
    expect(capacity.exactError).toBeLessThan(1e-14);
    expect(capacity.note).toMatch(/3\.8e-7/);
  });

  test.for([{ split: [0.3, 0.7] }, { window: 2.5 }])("a load exactly at it is unstable with %j", async (keys) => {
    const { capacity } = await exactValues(sta(poisson(0.1), keys), ["capacity"]);
    const { stable, instability } = await solution(sta(poisson(capacity), keys), ["delay"]);
    expect(stable).toBe(false);
    expect(instability).toMatch(/is at the capacity/);
  });

  test.for([
    [bursty, Math.LN2 / 2],
    [{ ...bursty, rate: 0 }, Math.LN2 / 2],
    [{ type: "bernoulli", rate: 0 }, 1],
    [{ type: "bulk", batches: [1, 1], meanGap: 5 }, 2 / 3],
    [{ type: "ibp", sources: 2, probability: 0.5, meanOn: 10, meanOff: 90 }, 0.2],
  ])("for %j it is %f", async ([arrivals, expected]) => {
    expect((await exactValues(sta(arrivals), ["capacity"])).capacity).toBeCloseTo(expected, 12);
  });
});

test("a phase of overload adds to the delay in proportion to its probability, however rare", async () => {
  const delayAt = async (entering) => {
    const transitions = [
      [1 - entering, entering],
      [0.1, 0.9],
    ];
    return (await exactValues(sta({ type: "mmpp", rates: [0.01, 0.5], transitions }), ["delay"])).delay;
  };
  const [least, rare, common] = [await delayAt(1e-16), await delayAt(1e-12), await delayAt(1e-7)];
  expect((1e5 * (rare - least)) / (common - least)).toBeCloseTo(1, 2);
});

test("Poisson arrivals under another name can have a window", async () => {
  const [named, plain] = [{ type: "erlang", phases: 1, rate: 0.3 }, poisson(0.3)];
  const delayOf = async (arrivals) => (await exactValues(sta(arrivals, { window: 3 }), ["delay"])).delay;
  expect(await delayOf(named)).toBeCloseTo(await delayOf(plain), 10);
});

test("values far out in a tail are 0", async () => {
  for (const keys of [{}, { window: 2.5 }]) {
    const values = await exactValues(sta(poisson(0.2), keys), ["delay.tail(1e9)", "criLength.pmf(1000001)"]);
    expect(Object.values(values)).toEqual([0, 0]);
  }
});

test.for([
  [sta(bursty, { window: 3 }), "delay", /only under Poisson/],
  [sta(bursty, { window: 3 }), "capacity", /only under Poisson/],
  [sta(poisson(0.2)), "backlog.sd", /only the mean/],
  [sta(poisson(0.2)), "throughput@5", /no exact solution/],
])("%j has no exact %s", async ([scenario, measure, reason]) => {
  const { measures } = await solution(scenario, [measure]);
  expect(measures[measure]).toEqual({ exact: null, note: expect.stringMatching(reason) });
});

test.for([
  [sta({ type: "bulk", batches: [5000], meanGap: 1e5 }), "delay", /more work/],
  [sta({ type: "bulk", batches: [500], meanGap: 1e4 }), "delay.tail(9)", /up to \d+ packets\. Try a mean/],
  [sta(poisson(1e-6), { split: [1e-5, 1 - 1e-5] }), "delay", /more even split|group sizes/],
  [{ ...sta(poisson(0.085), { split: [0.02, 0.98] }), model: "mta" }, "delay", /can trap the system/],
  [sta(poisson(0.346572)), "criLength.tail(10)", /more work/],
  [sta(poisson(0.2)), "delay.quantile(0.999999999999999)", /below the solver's numerical error/],
])("%j leaves %s undecided", async ([scenario, measure, reason]) => {
  const { measures } = await solution(scenario, [measure]);
  expect(measures[measure]).toEqual({ exact: null, undecided: true, note: expect.stringMatching(reason) });
});
