import { describe, expect, test } from "vitest";
import { arrivalProcess } from "../../../analytic/chains/arrivals.js";
import { add, Matrix, maxAbs, multiply, rowSums, subtract, sumOfEntries } from "../../../analytic/linalg/index.js";
import { findCapacity, loadScaler } from "../../../analytic/models/capacity.js";

const onOff = { type: "ibp", sources: 4, probability: 0.5, meanOn: 10, meanOff: 30 };
const CASES = [
  [{ type: "poisson", rate: 0.3 }, 0.3, Number.POSITIVE_INFINITY],
  [{ type: "poisson", rate: 0 }, 0, 0],
  [{ type: "bernoulli", rate: 0.3 }, 0.3, 1],
  [{ type: "erlang", phases: 5, rate: 2.5 }, 2.5, Number.POSITIVE_INFINITY],
  [
    {
      type: "mmpp",
      rates: [1, 40],
      transitions: [
        [0.9, 0.1],
        [0.2, 0.8],
      ],
    },
    14,
    Number.POSITIVE_INFINITY,
  ],
  [{ type: "ipp", rate: 2, meanOn: 10, meanOff: 30 }, 0.5, Number.POSITIVE_INFINITY],
  [{ type: "bulk", batches: [2, 0, 7], meanGap: 6 }, 1, 7],
  [{ ...onOff, switching: "independent" }, 0.5, 4],
  [{ ...onOff, switching: "single" }, 0.5, 4],
  [{ type: "dbmap", matrices: [[[0.5]], [[0]], [[0.5]], [[0]]] }, 1, 2],
];
const distance = (a, b) => maxAbs(subtract(a, b));

describe.for(CASES)("%j", ([arrivals, load, largestBatch]) => {
  const process = arrivalProcess(arrivals);
  const stationary = Matrix.row(process.stationary);

  test("has matrices that carry its load", () => {
    const batches = process.batchesUpTo(process.likelyBatch(1e-18));
    const carried = batches.reduce((sum, batch, size) => sum + size * sumOfEntries(multiply(stationary, batch)).re, 0);
    expect([carried, process.load, process.largestBatch]).toEqual([
      expect.closeTo(load, 12),
      expect.closeTo(load, 12),
      largestBatch,
    ]);
  });

  test("loses no mass at a low cap", () => {
    const sum = add(...process.batchesUpTo(2));
    expect(distance(sum, process.transitions)).toBeLessThan(1e-14);
    expect(distance(rowSums(sum), Matrix.ones(process.phases))).toBeLessThan(1e-14);
    expect(distance(multiply(stationary, sum), stationary)).toBeLessThan(1e-14);
  });

  test("has its capacity where the excess changes sign", () => {
    const search = () =>
      findCapacity(arrivals, {
        excess: (moved) => arrivalProcess(moved).load ** 2 - 0.16,
        excessError: 1e-15,
        start: 0.1,
      });
    if (arrivals.type === "dbmap") expect(search).toThrow("not defined for dbmap");
    else expect(search().value).toBeCloseTo(0.4, 13);
  });
});

test("the first phase is stationary unless it is given", () => {
  const ipp = { type: "ipp", rate: 2, meanOn: 10, meanOff: 30 };
  expect([...arrivalProcess(ipp).initial]).toEqual([expect.closeTo(0.75, 15), expect.closeTo(0.25, 15)]);
  expect([...arrivalProcess({ ...ipp, initial: [0, 1] }).initial]).toEqual([0, 1]);
});

test("traffic that is never unstable has the highest load as its capacity", () => {
  const bulk = { type: "bulk", batches: [1, 1], meanGap: 9 };
  expect(findCapacity(bulk, { excess: () => -1, excessError: 0, start: 0.3 }).value).toBe(2 / 3);
  expect(loadScaler(bulk).at(2 / 3).meanGap).toBe(1);
});
