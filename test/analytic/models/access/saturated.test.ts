// irsa, dcf and threshold-aloha against their rules, over every choice that a few stations can make.
import { expect, test } from "vitest";
import { exactValues } from "../../../support/exact.js";
import {
  add,
  burst,
  coin,
  combinations,
  expectExact,
  occurrences,
  poisson,
  saturated,
  statisticsOf,
  tabulated,
  uniform,
} from "./support.js";

/** The mean number of packets that cancellation leaves in a frame. A packet's channels are the bits of a number. */
function lostByPeeling(packets, frame, replicas) {
  const bits = (set) => set.toString(2).replaceAll("0", "").length;
  const sets = Array.from({ length: 2 ** frame }, (_, set) => set).filter((set) => replicas[bits(set) - 1] > 0);
  const choices = sets.map((set) => [set, replicas[bits(set) - 1] / occurrences(sets.map(bits), bits(set))]);
  const peel = (left) => {
    const stuck = left.filter(
      (set, i) => (set & ~left.reduce((all, other, j) => (i === j ? all : all | other), 0)) === 0,
    );
    return stuck.length < left.length ? peel(stuck) : left.length;
  };
  return combinations(Array(packets).fill(choices)).reduce((sum, [frameful, p]) => sum + p * peel(frameful), 0);
}

test.for([
  [3, 5, [0.2, 0.5, 0.3]],
  [5, 3, [1 / 3, 1 / 3, 1 / 3]],
  [4, 4, [0, 0.5, 0, 0.5]],
  [2, 7, [0, 1, 0]],
  [4, 3, [1]],
])("irsa with %i packets in %i channels and the replicas %j", async ([packets, frame, replicas]) => {
  const lost = lostByPeeling(packets, frame, replicas);
  const copies = replicas.reduce((sum, p, i) => sum + p * (i + 1), 0);
  const shared = { loss: lost / packets, transmissions: (packets * copies) / (packets - lost), delay: frame };
  const irsa = { model: "irsa", frame, replicas };
  await expectExact(
    { ...irsa, arrivals: saturated(packets) },
    { ...shared, throughput: (packets - lost) / frame },
    1e-11,
  );
  await expectExact({ ...irsa, arrivals: burst(packets) }, { ...shared, clearTime: frame, "clearTime.sd": 0 }, 1e-11);
});

test("irsa mixes frames over Bernoulli arrivals, and a delay is one frame and a uniform part of another", async () => {
  const [rate, frame, replicas] = [0.4, 3, [0.3, 0.7]];
  const lost =
    3 * rate ** 2 * (1 - rate) * lostByPeeling(2, frame, replicas) + rate ** 3 * lostByPeeling(3, frame, replicas);
  const uses = (rate * 1.7) / frame;
  await expectExact(
    { model: "irsa", arrivals: { type: "bernoulli", rate }, frame, replicas },
    {
      ...{ loss: lost / (rate * frame), idle: (1 - uses) ** 3, collision: uses ** 3 + 3 * uses ** 2 * (1 - uses) },
      ...{ delay: 4.5, "delay.sd": 3 / Math.sqrt(12), "delay.tail(5)": 1 / 3, "delay.quantile(0.5)": 4.5 },
    },
  );
});

test("under a light load irsa loses only pairs with the same channels, and at the load 0 nothing", async () => {
  const { loss } = await exactValues({ model: "irsa", arrivals: poisson(1e-12), frame: 10 }, ["loss"]);
  expect(loss / (1e-11 / 45)).toBeCloseTo(1, 9);
  const idle = { loss: 0, throughput: 0, idle: 1, collision: 0, transmissions: 2, delay: 15 };
  await expectExact({ model: "irsa", arrivals: poisson(0), frame: 10 }, idle);
});

/** Runs a chain from a state for some steps, and gives the weight of each event of the last. */
function eventsAfter(steps, start, step) {
  const movesOf = tabulated(step);
  const numbers = new Map([[JSON.stringify(start), 0]]);
  const moves = [];
  for (const [key, from] of numbers) {
    for (const [next, p, event] of movesOf(key)) {
      if (!numbers.has(next)) numbers.set(next, numbers.size);
      moves.push({ from, to: numbers.get(next), p, event });
    }
  }
  let weights = new Float64Array(numbers.size).fill(1, 0, 1);
  for (let i = 1; i < steps; i++) {
    const next = new Float64Array(numbers.size);
    for (const { from, to, p } of moves) next[to] += weights[from] * p;
    weights = next;
  }
  return moves.map(({ from, p, event }) => [event, weights[from] * p]);
}

const meanOf = (events, f) => events.reduce((sum, [event, p]) => sum + p * f(event), 0);

test.for([
  [2, { minWindow: 3, maxWindow: 7 }],
  [3, { minWindow: 2, maxWindow: 3, attempts: 3 }],
  [3, { minWindow: 2, maxWindow: 4, freeze: true }],
  [4, { minWindow: 3, maxWindow: 9, attempts: 1, freeze: true }],
  [3, { minWindow: 3, maxWindow: 9, attempts: 1 }],
  [3, { minWindow: 3, maxWindow: 3, attempts: 2 }],
  [1, { minWindow: 4, maxWindow: 8, attempts: 2, freeze: true }],
])("dcf with %i stations and %j, slot by slot", async ([stations, keys]) => {
  const { minWindow, maxWindow, attempts, freeze } = keys;
  // A station is [window, transmissions so far, counter].
  const drawing = (window, sent) => uniform(window).map(([counter, p]) => [[window, attempts ? sent : 0, counter], p]);
  const events = eventsAfter(400, Array(stations).fill([minWindow, 0, 0]), (all) => {
    const sending = all.filter(([, , counter]) => counter === 0);
    const senders = sending.length;
    const dropped = senders > 1 ? sending.filter(([, sent]) => sent + 1 === attempts).length : 0;
    const choices = all.map(([window, sent, counter]) => {
      if (counter > 0) return [[[window, sent, freeze && senders > 0 ? counter : counter - 1], 1]];
      const leaves = senders === 1 || sent + 1 === attempts;
      return leaves ? drawing(minWindow, 0) : drawing(Math.min(2 * window, maxWindow), sent + 1);
    });
    return combinations(choices).map(([next, p]) => [next.toSorted(), p, { senders, dropped }]);
  });
  const [idle, success, collision] = [0, 1, 2].map((k) => meanOf(events, ({ senders }) => Math.min(senders, 2) === k));
  const throughput = success / (0.5 * idle + 7 * success + 4 * collision);
  const dropped = meanOf(events, (event) => event.dropped);
  await expectExact(
    { model: "dcf", arrivals: saturated(stations), lengths: [0.5, 7, 4], payload: 6, ...keys },
    {
      ...{ idle, collision, throughput, efficiency: 6 * throughput, loss: dropped / (dropped + success) },
      transmissions: meanOf(events, ({ senders }) => senders) / success,
      ...(dropped === 0 && { delay: stations / throughput }),
    },
    1e-12,
  );
});

test.for([
  [3, 0.4, 4],
  [4, 0.3, 3],
  [2, 0.6, 2],
  [1, 0.7, 4],
  [3, 0.35, 1],
])("threshold-aloha with %i stations, probability %f and threshold %i", async ([stations, probability, threshold]) => {
  // Only the first station's age is followed beyond the threshold.
  const events = eventsAfter(420, Array(stations).fill(1), (ages) =>
    combinations(ages.map((age) => coin(age >= threshold ? probability : 0))).map(([sends, p]) => {
      const senders = occurrences(sends, true);
      const [own, ...others] = ages.map((age, i) => (senders === 1 && sends[i] ? 1 : age + 1));
      const next = [Math.min(own, 400), ...others.map((age) => Math.min(age, threshold)).toSorted()];
      return [next, p, { age: ages[0], senders, succeeds: own === 1 }];
    }),
  );
  const [ages, delays] = [new Map(), new Map()];
  for (const [{ age, succeeds }, p] of events) {
    add(ages, age, p);
    if (succeeds) add(delays, age, p);
  }
  const [idle, throughput, collision] = [0, 1, 2].map((k) =>
    meanOf(events, ({ senders }) => Math.min(senders, 2) === k),
  );
  const places = [0, 1, threshold, threshold + 3, 70];
  await expectExact(
    { model: "threshold-aloha", arrivals: saturated(stations), probability, threshold },
    {
      ...{ idle, throughput, collision, transmissions: meanOf(events, ({ senders }) => senders) / throughput },
      ...statisticsOf("age", ages, places),
      ...statisticsOf("delay", delays, places),
    },
    1e-12,
  );
});
