// The solvers of fcfs-splitting, slotted-aloha and exponential-backoff, against the simulator and against finer grids.
import { expect, test } from "vitest";
import { splittingMeans } from "../../analytic/models/fcfs-splitting/lag.js";
import { validate } from "../../index.js";
import { solution } from "../support/exact.js";
import { allButAgreement, poisson, SURE } from "../support/simulated.js";

const bulk = (batches, meanGap) => ({ type: "bulk", batches, meanGap });
const ipp = (rate) => ({ type: "ipp", rate, meanOn: 6, meanOff: 9 });
const saturated = (stations) => ({ type: "saturated", stations });
const aloha = (stations, probability) => ({ model: "slotted-aloha", stations, probability });
const backoff = (stations, minWindow, maxWindow) => ({ model: "exponential-backoff", stations, minWindow, maxWindow });
const splitting = (window) => ({ model: "fcfs-splitting", window });

const PER_PACKET = ["throughput", "delay", "delay.sd", "transmissions"];
const MEANS = ["idle", "collision", "delay", "transmissions", "backlog"];
const ALL = [...MEANS, "delay.sd"];

test.for([
  [splitting(1.5), poisson(0.3), {}, ALL],
  [splitting(Math.E), poisson(0.35), {}, ALL],
  [splitting(1000), poisson(0.15), {}, ALL],
  [aloha(1, 1), bulk([3, 0, 2], 6), { errorRate: 0.1 }, ALL],
  [aloha(3, 0.6), ipp(2), { reception: 3, errorRate: 0.2 }, PER_PACKET],
  [aloha(2, 0.4), bulk([3], 12), { errorRate: 0.1, capture: 0.2 }, MEANS],
  [aloha(2, 1), ipp(0.8), { capture: 0.6 }, MEANS],
  [aloha(2, 0.7), bulk([4], 5), { reception: 2, errorRate: 0.2 }, ALL],
  [aloha(5, 0.3), saturated(5), { reception: 2, errorRate: 0.1, capture: 0.4 }, [...ALL, "age", "age.tail(4)"]],
  [backoff(1, 1, 7), { type: "erlang", phases: 3, rate: 0.3 }, { errorRate: 0.3 }, ALL],
  [backoff(3, 3, 10), ipp(1.2), { reception: 3, errorRate: 0.2 }, PER_PACKET],
  [backoff(1, 3, 20), saturated(1), { errorRate: 0.4 }, [...ALL, "age"]],
])("%j under %j on the channel %j agrees with the simulator", async ([keys, arrivals, channel, measures]) => {
  const results = await validate({ ...keys, arrivals, channel, measures }, { precision: 0.03, confidence: SURE });
  expect(allButAgreement(results)).toEqual([]);
});

test("the stated error of fcfs-splitting covers a finer grid that holds the window", async () => {
  const [window, rate] = [1 + 101 / 251, 0.35];
  const [coarse, fine] = [502, 1004].map((pointsPerSlot) =>
    splittingMeans(rate, window, { pointsPerSlot, exactDepths: 10 }),
  );
  const names = ["delay", "collision", "transmissions"];
  const { measures } = await solution({ ...splitting(window), arrivals: poisson(rate) }, names);
  for (const name of names) {
    const { exact, exactError } = measures[name];
    expect(Math.abs(exact - (4 * fine[name] - coarse[name]) / 3), name).toBeLessThan(exactError);
    expect(exactError, name).toBeLessThan(1e-4 * exact);
  }
});
