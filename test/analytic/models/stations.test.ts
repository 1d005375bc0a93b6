import { describe, expect, test } from "vitest";
import { serviceMoments } from "../../../analytic/models/stations/service.js";
import { exactValues, solution } from "../../support/exact.js";
import { expectExact, poisson, saturated } from "./access/support.js";

const aloha = (stations, probability, arrivals, channel = {}) => ({
  ...{ model: "slotted-aloha", stations },
  ...{ probability, arrivals, channel },
});
const backoff = (stations, [minWindow, maxWindow], arrivals, channel = {}) => ({
  ...{ model: "exponential-backoff", stations },
  ...{ minWindow, maxWindow, arrivals, channel },
});
const bernoulli = (rate) => ({ type: "bernoulli", rate });
const bulk = (batches, meanGap) => ({ type: "bulk", batches, meanGap });
const mmpp = (rates, switching) => ({
  ...{ type: "mmpp", rates },
  transitions: [
    [1 - switching, switching],
    [2 * switching, 1 - 2 * switching],
  ],
});

describe("stations that cannot hinder each other", () => {
  test("the moments of a backoff are those of its distribution", () => {
    const [windows, failure] = [[3, 6, 7], 0.3];
    const sums = [0, 0, 0];
    let reaching = [1];
    for (let attempt = 0; attempt < 45; attempt++) {
      const window = windows[Math.min(attempt, 2)];
      const sent = new Array(reaching.length + window).fill(0);
      for (const [slot, chance] of reaching.entries())
        for (let wait = 1; wait <= window; wait++) sent[slot + wait] += chance / window;
      for (const [slot, chance] of sent.entries())
        for (const order of [0, 1, 2]) sums[order] += (1 - failure) * chance * slot ** (order + 1);
      reaching = sent.map((chance) => chance * failure);
    }
    const { mean, square, cube, variance } = serviceMoments({ windows, failure, success: 1 - failure });
    for (const [i, moment] of [mean, square, cube].entries()) expect(moment / sums[i]).toBeCloseTo(1, 13);
    expect(variance).toBeCloseTo(sums[1] - sums[0] ** 2, 11);
  });

  test.for([
    [1, poisson(0.3)],
    [3, poisson(0.9)],
    [1, mmpp([0.3, 0.3], 1e-3)],
  ])("%i under %j have the delay of the Pollaczek–Khinchine formula", ([stations, arrivals]) => {
    const chance = 0.6 * 0.9;
    const [mean, square, cube] = [1 / chance, (2 - chance) / chance ** 2, (6 - 6 * chance + chance ** 2) / chance ** 3];
    const wait = (0.3 * square) / 2 / (1 - 0.3 * mean);
    const variance = 1 / 12 + wait ** 2 + (0.3 * cube) / 3 / (1 - 0.3 * mean) + square - mean ** 2;
    const means = { delay: 0.5 + wait + mean, capacity: stations * chance, transmissions: 1 / 0.9 };
    const scenario = aloha(stations, 0.6, arrivals, { errorRate: 0.1, reception: stations });
    return expectExact(scenario, { ...means, "delay.sd": Math.sqrt(variance) });
  });

  test("a batch is served in the order of its packets' instants", () => {
    // The earlier of two instants has the mean 1/3 and the later 2/3, each with the variance 1/18.
    const variance = 1 / 18 + ((3 - 2 / 3 - (2 - 1 / 3)) / 2) ** 2;
    return expectExact(aloha(1, 1, bulk([2], 3)), { delay: 2, "delay.sd": Math.sqrt(variance), idle: 0.5 });
  });

  test("backoff with errors and phases has the delay that an independent solver gives", () =>
    expectExact(backoff(1, [2, 16], mmpp([0.1, 0.4], 0.1), { errorRate: 0.2 }), { delay: 5.5021479097 }, 1e-10));
});

/** Steps the distribution of both queues and the phase until it settles, under single arrivals with phases. */
function playPair({ probability: p, channel: { errorRate, capture, reception }, arrivals: { matrices } }) {
  const size = 24;
  const at = (x, y, phase) => (Math.min(x, size - 1) * size + Math.min(y, size - 1)) * 2 + phase;
  let state = new Float64Array(2 * size * size).fill(1, 0, 1);
  let sums = { idle: 0, collision: 0, sent: 0, queued: 0 };
  for (let slot = 0; slot < 500; slot++) {
    const next = new Float64Array(state.length);
    sums = { idle: 0, collision: 0, sent: 0, queued: 0 };
    for (let i = 0; i < state.length; i++) {
      const [x, y, phase] = [Math.floor(i / 2 / size), Math.floor(i / 2) % size, i % 2];
      const move = (chance, left, right) => {
        for (let to = 0; to < 2 && chance > 0; to++) {
          const [none, one] = [chance * matrices[0][phase][to], (chance * matrices[1][phase][to]) / 2];
          next[at(left, right, to)] += none;
          next[at(left + 1, right, to)] += one;
          next[at(left, right + 1, to)] += one;
        }
      };
      const [a, b, weight] = [x > 0 ? p : 0, y > 0 ? p : 0, state[i]];
      const [idle, both] = [weight * (1 - a) * (1 - b), weight * a * b];
      const [first, second] = [weight * a * (1 - b) * (1 - errorRate), weight * b * (1 - a) * (1 - errorRate)];
      const [together, captured] = reception > 1 ? [both * (1 - errorRate), 0] : [0, (both * capture) / 2];
      move(first + captured, x - 1, y);
      move(second + captured, x, y - 1);
      move(together, x - 1, y - 1);
      move(weight - first - second - together - 2 * captured, x, y);
      sums.idle += idle;
      sums.collision += weight - idle - first - second - together;
      sums.sent += weight * (a + b);
      sums.queued += weight * (x + y);
    }
    state = next;
  }
  return sums;
}

test.for([1, 2])("two ALOHA stations with phases and reception %i meet a direct computation", (reception) => {
  const matrices = [
    [
      [0.8, 0.15],
      [0.1, 0.55],
    ],
    [
      [0.01, 0.04],
      [0.2, 0.15],
    ],
  ];
  const scenario = aloha(2, 0.6, { type: "dbmap", matrices }, { errorRate: 0.1, capture: 0.3, reception });
  const load = (0.3 * 0.05 + 0.19 * 0.35) / 0.49;
  const { idle, collision, sent, queued } = playPair(scenario);
  return expectExact(scenario, { idle, collision, transmissions: sent / load, delay: 0.5 + queued / load }, 1e-11);
});

test("saturated ALOHA's slots are independent on any channel", () => {
  const throughput = 0.8 * (3 / 8 + 2 * (3 / 8)) + 0.4 / 8;
  const staying = 1 - throughput / 3;
  return expectExact(aloha(3, 0.5, saturated(3), { reception: 2, errorRate: 0.2, capture: 0.4 }), {
    ...{ throughput, idle: 1 / 8, collision: 0.2 * (6 / 8) + 1 / 8, transmissions: 1.5 / throughput },
    ...{ "delay.tail(4)": staying ** 4, "age.pmf(3)": staying ** 2 * (1 - staying), backlog: 1.5 },
  });
});

test("a saturated station in backoff waits uniformly", () =>
  expectExact(backoff(1, [4, 64], saturated(1)), {
    throughput: 0.4,
    idle: 0.6,
    "delay.sd": Math.sqrt(15 / 12),
    age: 2,
  }));

const CROWDS = { errorRate: 0.7, capture: 1 };
const LEFT_FOR_GOOD = [
  [
    [0, 0],
    [0, 0.5],
  ],
  [
    [0, 0],
    [0, 0.5],
  ],
  [
    [0, 1],
    [0, 0],
  ],
];

test.for([
  ["below the capacity", aloha(10, 0.1, poisson(0.387)), true],
  ["above it", aloha(10, 0.1, poisson(0.388)), false],
  ["two stations at it", aloha(2, 0.5, poisson(0.5)), false],
  ["three stations at it", aloha(3, 0.5, poisson(0.375)), undefined],
  ["single packets sent at once", aloha(4, 1, bernoulli(1)), true],
  ["the same with errors", aloha(4, 1, bernoulli(0.01), { errorRate: 0.01 }), false],
  ["a batch that jams", aloha(2, 1, bulk([2], 1000)), false],
  ["a batch that the receiver takes", aloha(3, 1, bulk([2], 3), { reception: 2 }), undefined],
  ["a batch that comes only once", aloha(2, 1, { type: "dbmap", matrices: LEFT_FOR_GOOD }), undefined],
  ["a clockwork queue that is always busy", aloha(1, 1, bulk([2], 1)), undefined],
  ["no arrivals", aloha(2, 1, poisson(0)), true],
  ["below what stations deliver alone", aloha(3, 0.9, poisson(0.8), CROWDS), true],
  ["between that and what a crowd does", aloha(3, 0.9, poisson(0.9), CROWDS), true],
  ["above both", aloha(3, 0.9, poisson(0.99), CROWDS), false],
  ["backoff of several", backoff(5, [2, 64], poisson(0.01)), undefined],
  ["the same above one packet per slot", backoff(5, [2, 64], poisson(1.01)), false],
  ["the same with reception", backoff(5, [2, 64], poisson(1.01), { reception: 2 }), undefined],
  ["the same for single packets sent at once", backoff(5, [1, 64], bernoulli(0.99)), true],
])("stability: %s", async ([, scenario, stable]) => {
  const solved = await solution(scenario, ["throughput"]);
  expect(solved.stable).toBe(stable);
  expect(solved.measures.throughput.exact === null).toBe(stable !== true);
  expect(solved.measures.throughput.undecided).toBeUndefined();
});

test.for([
  [aloha(1e6, 1e-6, poisson(0.1)), expect.closeTo(Math.exp(999999 * Math.log1p(-1e-6)), 12)],
  [aloha(4, 1, poisson(0)), 0],
  [aloha(4, 1, bernoulli(0.2)), 1],
  [aloha(2, 0.9, bernoulli(0.2), { reception: 2 }), 1],
  [aloha(3, 0.9, poisson(0.1), CROWDS), expect.closeTo(0.027 * 0.3 + 0.972, 12)],
  [aloha(3, 1, bulk([2], 3), { reception: 2 }), null],
  [backoff(2, [4, 64], poisson(0.1), { reception: 2 }), 0.8],
  [backoff(2, [4, 64], poisson(0.1)), null],
])("the capacity of %j", async ([scenario, capacity]) => {
  expect(await exactValues(scenario, ["capacity"])).toEqual({ capacity });
});
