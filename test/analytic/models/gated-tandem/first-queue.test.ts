import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BoundedGate } from "../../../../analytic/models/gated-tandem/bounded-gate.js";
import { firstQueueDistribution } from "../../../../analytic/models/gated-tandem/first-queue.js";
import { toTandem } from "../../../../analytic/models/gated-tandem/tandem.js";
import { UnboundedGate } from "../../../../analytic/models/gated-tandem/unbounded-gate.js";
import { expectToMeet, results, SERVICES, tandem } from "./scenarios.js";

const gateOf = (...scenario) => new UnboundedGate(toTandem({ order: "fcfs", ...tandem(...scenario) }), () => {});

describe("the gate count", () => {
  test("from its generating function meets the chain solved by elimination", () => {
    const anyGate = fc.tuple(
      fc.double({ min: 1e-6, max: 0.8, noNaN: true }),
      fc.constantFrom(...Object.keys(SERVICES)),
    );
    const meet = (first, second) =>
      expect(Math.abs(first.value - second.value)).toBeLessThanOrEqual(first.error + second.error);
    const property = fc.property(anyGate, ([load, name]) => {
      const open = gateOf(load, name);
      const bounded = new BoundedGate(open.tandem, open.negligibleFrom);
      for (const quantity of ["gateCount", "batchSize"]) {
        const [first, second] = [open[quantity](), bounded[quantity]()];
        meet(first.mean(), second.mean());
        meet(first.sd(), second.sd());
        for (const k of [0, 1, 2, 7, 30]) {
          meet(first.pmf(k), second.pmf(k));
          meet(first.tail(k), second.tail(k));
        }
      }
      meet(open.periodMoments().mean, bounded.periodMoments().mean);
      meet(open.periodMoments().square, bounded.periodMoments().square);
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("has moments next to capacity, where its distribution is declined at once", async () => {
    const [mean, empty, distribution] = await results(tandem(1 - 1e-5, "exponential"), [
      "gateCount",
      "gateCount.pmf(0)",
      "gateCount.tail(9)",
    ]);
    // With exponential service the n-th generation of a busy period is not empty with probability 1/(1 + 1/ρ + … + 1/ρⁿ).
    let periods = 0;
    for (let n = 4e6, rate = -Math.log(1 - 1e-5); n >= 0; n--) periods += Math.expm1(rate) / Math.expm1((n + 1) * rate);
    expectToMeet(empty, 1 / periods);
    expectToMeet(mean, (1 - 1e-5) / 1e-5 / periods);
    expect(distribution).toMatchObject({ exact: null, undecided: true });
  });
});

describe("tails", () => {
  test.for([1e-9, 0.5, 0.999])(
    "in order of arrival are those of the M/M/1 queue at load %d, far out too",
    async (load) => {
      const times = [0, 1e-9, 0.5, 5, 12, 18, 40].map((x) => x / (1 - load));
      const tails = await results(
        tandem(load, "exponential"),
        times.map((x) => `waiting1.tail(${x})`),
      );
      for (const [i, tail] of tails.entries()) {
        expectToMeet(tail, load * Math.exp(-(1 - load) * times[i]));
        expect(tail.exactError).toBeLessThan(1e-3 * tail.exact);
      }
      const q = 1 - load / 1024;
      const [quantile] = await results(tandem(load, "exponential"), [`waiting1.quantile(${q})`]);
      expectToMeet(quantile, Math.log(load / (1 - q)) / (1 - load));
    },
  );

  test("in order of arrival are those of the M/D/1 queue, by Erlang's formula", async () => {
    const load = 0.7;
    for (const x of [0.3, 1, 2.5, 4]) {
      let below = 0;
      for (let k = 0, factorial = 1; k <= x; factorial *= ++k)
        below += ((load * (k - x)) ** k / factorial) * Math.exp(load * (x - k));
      const [tail] = await results(tandem(load, "deterministic"), [`waiting1.tail(${x})`]);
      expect(tail.exact).toBeCloseTo(1 - (1 - load) * below, 13);
    }
  });

  const TIMES = [
    ["gatePeriod", "fcfs"],
    ["sojourn1", "fcfs"],
    ["waiting1", "fcfs"],
    ["waiting1", "random"],
  ];

  test.for(Object.keys(SERVICES))("under %s service integrate to the moments that formulas give", (name) => {
    // Three-point Gauss–Legendre. No panel straddles a whole number, where deterministic service has its kinks.
    const rule = [
      [0.5 - Math.sqrt(0.15), 5 / 18],
      [0.5, 4 / 9],
      [0.5 + Math.sqrt(0.15), 5 / 18],
    ];
    const widthAt = (x) => (x < 2 ? 0.25 : x < 12 ? 1 : 4);
    for (const [time, order] of TIMES) {
      const distribution = firstQueueDistribution(gateOf(0.3, name, { order }), time, () => {});
      let [mean, square] = [0, 0];
      for (let start = 0; start < 80; start += widthAt(start)) {
        for (const [place, weight] of rule) {
          const x = start + place * widthAt(start);
          const part = weight * widthAt(start) * distribution.tail(x).value;
          mean += part;
          square += 2 * x * part;
        }
      }
      expect(mean / distribution.mean().value, `${time} ${order}`).toBeCloseTo(1, 4);
      expect(Math.sqrt(square - mean ** 2) / distribution.sd().value, `${time} ${order}`).toBeCloseTo(1, 4);
    }
  });

  test.for(TIMES)("of %s %s with very many phases show the steps of deterministic service", ([time, order]) => {
    const [steep, sharp] = [{ type: "erlang", phases: 1000, mean: 1 }, "deterministic"].map((service) =>
      firstQueueDistribution(gateOf(0.6, service, { order }), time, () => {}),
    );
    // Away from the steps, the two differ by about the variance of a service.
    for (const x of [0.8, 1.3, 4.7]) expect(Math.abs(steep.tail(x).value - sharp.tail(x).value)).toBeLessThan(1 / 1000);
  });
});

describe("atoms", () => {
  test("a quantile inside an atom is the atom, and a tail at it leaves it out", async () => {
    const scenario = tandem(5, { type: "deterministic", mean: 0.1 }, { dataMean: 0.01 });
    const measures = [
      "sojourn1.quantile(0.2)",
      "sojourn1.tail(0.1)",
      "gatePeriod.tail(0.3)",
      "gatePeriod.tail(0.300000001)",
    ];
    const [quantile, tail, atAtom, justAfter] = await results(scenario, measures);
    expect(quantile.exact).toBe(0.1);
    expectToMeet(tail, 0.5);
    expect(atAtom.exact).toBeCloseTo(justAfter.exact, 7);
  });

  test("the wait is 0 up to and at the probability of an idle server", async () => {
    const [at, above] = await results(tandem(0.1, "erlang"), ["waiting1.quantile(0.9)", "waiting1.quantile(0.9001)"]);
    expect(at).toMatchObject({ exact: 0, exactError: 0 });
    expect(above.exact).toBeGreaterThan(above.exactError);
  });
});
