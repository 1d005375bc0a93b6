import { describe, expect, test } from "vitest";
import { ArrivalLine } from "../../sim/arrivals/line.js";
import { arrivalsScaler } from "../../sim/arrivals/load-scaler.js";
import { longRunShares, switchingTime } from "../../sim/arrivals/phases.js";
import { trafficOf } from "../../sim/arrivals/traffic.js";
import { streamState } from "../../sim/random.js";
import { expectMean, poisson, processOf } from "../support/simulated.js";

const ibp = { type: "ibp", sources: 4, probability: 0.5, meanOn: 5, meanOff: 15 };
const LOADS = [
  [poisson(0.7), 0.7],
  [{ type: "bernoulli", rate: 0.4 }, 0.4],
  [{ type: "erlang", phases: 3, rate: 1.5 }, 1.5],
  [
    {
      type: "mmpp",
      rates: [1, 4],
      transitions: [
        [0.95, 0.05],
        [0.1, 0.9],
      ],
    },
    2,
  ],
  [{ type: "ipp", rate: 0.9, meanOn: 10, meanOff: 20 }, 0.3],
  [{ type: "bulk", batches: [40, 0, 2], meanGap: 11 }, 3],
  [{ ...ibp, switching: "independent" }, 0.5],
  [{ ...ibp, switching: "single" }, 0.5],
  [
    {
      type: "dbmap",
      matrices: [
        [
          [0, 0.5],
          [0, 0],
        ],
        [
          [0, 0],
          [0, 0],
        ],
        [
          [0, 0.5],
          [1, 0],
        ],
      ],
    },
    1.5,
  ],
];

const lineOf = (arrivals) => new ArrivalLine(trafficOf(arrivals), streamState("1", 0, "arrivals"));

describe.for(LOADS)("%j", ([arrivals, load]) => {
  test("brings its load from the first slot on, at ascending instants that are uniform in their slots", () => {
    const line = lineOf(arrivals);
    const [firsts, totals, offsets] = [[], [], []];
    let ascending = true;
    for (let path = 0; path < 3000; path++) {
      line.restart(false);
      firsts.push(line.admitBefore(1));
      line.admitBefore(60);
      totals.push(line.size / 60);
      for (let i = 0; i < line.size; i++) {
        ascending &&= i === 0 || line.arrivalOf(i - 1) <= line.arrivalOf(i);
        offsets.push(line.arrivalOf(i) % 1);
      }
    }
    expect(ascending).toBe(true);
    expect(trafficOf(arrivals).load).toBeCloseTo(load, 10);
    expectMean(firsts, load);
    expectMean(totals, load);
    expectMean(offsets, 0.5);
  });

  test("can be dialled to another load, unless it is a dbmap", () => {
    const scaler = arrivalsScaler({ arrivals }, 1);
    expect(scaler && trafficOf(scaler.at(0.2).arrivals).load).toEqual(
      arrivals.type === "dbmap" ? undefined : expect.closeTo(0.2, 10),
    );
  });
});

test("a path starts in the given phase, and a steady run does not", () => {
  const line = lineOf({ type: "bulk", batches: [3, 1], meanGap: 1e9, initial: [1, 0, 0] });
  const counts = (transient) => {
    line.restart(transient);
    return [1, 2, 3].map((slot) => line.admitBefore(slot));
  };
  expect(counts(true)).toEqual([3, 1, 0]);
  expect(counts(false)).toEqual([0, 0, 0]);
});

test("a packet stays in its slot where rounding would carry it over", () => {
  const line = lineOf(poisson(0));
  line.restart(false);
  line.scatter(2 ** 50, 200);
  expect(Math.max(...line.items)).toBeLessThan(2 ** 50 + 1);
});

test("protocols with one seed meet the same traffic", async () => {
  const arrivalsOf = async (keys) => {
    const process = await processOf({ arrivals: poisson(0.3), ...keys });
    return Array.from({ length: 3000 }, () => process.showStep().arrivals);
  };
  const [free, ternary, gated] = await Promise.all(
    [{ model: "ctm" }, { model: "ctm", split: [0.2, 0.3, 0.5] }, { model: "sicta" }].map(arrivalsOf),
  );
  expect(ternary).toEqual(free);
  expect(gated.slice(1)).toEqual(free.slice(0, -1));
});

test("long-run shares are found for periodic and for nearly split chains", () => {
  expect(
    longRunShares([
      [0, 1],
      [1, 0],
    ]),
  ).toEqual([0.5, 0.5]);
  expect(
    longRunShares([
      [1 - 1e-12, 1e-12],
      [3e-12, 1 - 3e-12],
    ])[0],
  ).toBeCloseTo(0.75, 6);
});

test("the switching time sees a slow crossing between two quick pairs of phases", () => {
  const rare = 1e-6;
  const pairs = [
    [0, 1 - rare, rare, 0],
    [1, 0, 0, 0],
    [0, 0, 0, 1],
    [rare, 0, 1 - rare, 0],
  ];
  expect(switchingTime(pairs)).toBeGreaterThanOrEqual(1 / rare);
  expect(
    switchingTime([
      [0.5, 0.5],
      [0.1, 0.9],
    ]),
  ).toBe(10);
});
