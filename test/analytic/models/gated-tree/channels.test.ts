import { describe, expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { capacityOscillation, gatedCapacity } from "../../../../analytic/models/gated-tree/capacity.js";
import { costsGivenCount } from "../../../../analytic/models/gated-tree/interval/costs.js";
import { momentsGivenCount } from "../../../../analytic/models/gated-tree/interval/given-count.js";
import { lengthGivenPoisson } from "../../../../analytic/models/gated-tree/interval/given-poisson.js";
import { phaseRefinement } from "../../../../analytic/models/gated-tree/markovian/refinement.js";
import { gatedRefinement } from "../../../../analytic/models/gated-tree/poisson/gated/refinement.js";
import { exactValues, solution } from "../../../support/exact.js";
import { expectWithinErrors, FAIR, measuredBy, poisson } from "./support.js";

const channel = (keys) => ({ reception: 1, errorRate: 0, capture: 0, ...keys });
const on = (keys, split = FAIR.split) => ({ split, skipsDoomed: false, channel: channel(keys) });
const cancelling = (split) => ({ split, skipsDoomed: false, cancels: true });
const sta = (arrivals, keys, others = {}) => ({ model: "sta", arrivals, channel: keys, ...others });

async function expectValues(scenario, expected) {
  const values = await exactValues(scenario, Object.keys(expected));
  for (const [key, value] of Object.entries(expected)) expect(values[key], key).toBeCloseTo(value, 10);
}

describe.for([
  ["reception and errors", on({ reception: 3, errorRate: 0.2 })],
  ["capture", on({ reception: 2, capture: 0.6 })],
  ["reception and skipping", { ...on({ reception: 4 }, [0.4, 0.6]), skipsDoomed: true }],
  ["cancellation in four groups", cancelling([0.4, 0.2, 0.3, 0.1])],
])("with %s", ([, rules]) => {
  test("the chain of contenders agrees with collocation on Poisson arrivals", async () => {
    const load = 0.4 * gatedCapacity(rules);
    const keys = ["idle", "collision", "transmissions", "delay", "delay.sd", "criLength.tail(4)"];
    const chain = phaseRefinement(rules, arrivalProcess(poisson(load)), () => {});
    const collocation = await measuredBy(gatedRefinement(rules, load), rules, load, keys);
    expectWithinErrors(await measuredBy(chain, rules, load, keys), collocation);
  });

  test("the recursion of the totals gives the mean length of the generating functions", () => {
    const [costs, excess] = [costsGivenCount(rules).upTo(30), momentsGivenCount(rules).excess.upTo(30)];
    for (let n = 0; n <= 30; n++) expect(costs[n][0]).toBeCloseTo(1 + excess[n][1], 10);
  });

  test("each further packet of a long interval adds the slots that the capacity says", () => {
    const lengthOf = lengthGivenPoisson(rules);
    const rate = 1000 / (lengthOf(2000).mean - lengthOf(1000).mean);
    expect(Math.abs(rate / gatedCapacity(rules) - 1)).toBeLessThan(1e-3);
  });
});

test("a lone packet that meets errors has the delay that counting gives", async () => {
  // Each error costs it a slot, and half the time an idle one as well.
  const errors = 0.3 / 0.7;
  const expected = { delay: 1.5 + 1.5 * errors, transmissions: 1 + errors, "delay.tail(2)": 0.3 };
  await expectValues(sta(poisson(0), { errorRate: 0.3 }), expected);
  await expectValues(sta({ type: "bernoulli", rate: 0 }, { errorRate: 0.3 }, { window: 2.5 }), expected);
});

test("errors make single arrivals collide, and so limit their load", async () => {
  const capacity = 1 / (2 / Math.LN2 + (2 * 0.2) / 0.8);
  await expectValues(sta({ type: "bernoulli", rate: 0.1 }, { errorRate: 0.2 }), { capacity });
  expect((await solution(sta({ type: "bernoulli", rate: 0.3 }, { errorRate: 0.2 }), ["delay"])).stable).toBe(false);
});

test("batches within the reception never collide, at any load", async () => {
  const arrivals = { type: "bulk", batches: [3, 2], meanGap: 1 };
  const expected = { delay: 1.5, idle: 1 / 3, collision: 0, "contenders.pmf(3)": 1 / 3, capacity: 5 / 3 };
  await expectValues(sta(arrivals, { reception: 3 }, { window: 2 }), expected);
});

test("a collision that a large reception makes rare keeps its digits", async () => {
  const { collision } = await exactValues(sta(poisson(0.1), { reception: 6 }), ["collision"]);
  // More than 6 arrive in a slot, and all join the same group again with a probability near 2⁻⁶.
  const crowded = Math.exp(-0.1) * (0.1 ** 7 / 5040 / (1 - 2 ** -6) + (0.1 ** 8 / 40320) * 1.07);
  expect(collision / crowded).toBeCloseTo(1, 3);
});

test.for([
  [2, 1e-5],
  [8, 2.2e-3],
  [32, 6e-2],
])("with a reception of %i the capacity oscillates by %f of itself", ([reception, share]) => {
  const rules = on({ reception });
  expect(gatedCapacity(rules)).toBeCloseTo((reception * Math.LN2) / 2, 11);
  expect(capacityOscillation(rules) / gatedCapacity(rules) / share).toBeCloseTo(1, 0.8);
});

describe("a fixed number of packets", () => {
  const burst = (packets) => ({ type: "burst", packets });

  test("a pair under sure capture takes three slots, and is through after two or three", async () => {
    await expectValues(sta(burst(2), { capture: 1 }), {
      criLength: 3,
      clearTime: 2.5,
      delay: 1.75,
      transmissions: 1.5,
    });
  });

  test("a saturated pair under sure capture sends three times in three slots, and waits in the others", async () => {
    await expectValues(sta({ type: "saturated", stations: 2 }, { capture: 1 }), { backlog: 1 });
  });

  test("stations within the reception all succeed in every slot", async () => {
    await expectValues(sta({ type: "saturated", stations: 3 }, { reception: 3 }), { throughput: 3, idle: 0, delay: 1 });
  });

  test("sicta with three fair groups takes 19/6 slots for a pair, and ends with its last success", async () => {
    const split = [1 / 3, 1 / 3, 1 / 3];
    await expectValues({ model: "sicta", split, arrivals: burst(2) }, { criLength: 19 / 6, clearTime: 19 / 6 });
  });
});

test("sicta with groups that halve is sicta with two fair groups", async () => {
  const keys = ["idle", "collision", "transmissions", "delay", "delay.sd", "criLength.pmf(2)", "capacity"];
  const binary = { model: "sicta", arrivals: poisson(0.4) };
  await expectValues({ ...binary, split: [0.5, 0.25, 0.125, 0.125] }, await exactValues(binary, keys));
});
