// The built-in run of well-known approximations.
import { beforeAll, expect, test } from "vitest";
import { exitCodeOf, type Results, validate } from "../../index.js";

let run: Results;
beforeAll(async () => {
  run = await validate("approximations");
}, 300_000);

const measuresOf = (model: string, key: string) =>
  run.results.filter(({ scenario }) => scenario.model === model).map(({ measures }) => measures[key]);
const claimsOf = (model: string, key: string) => measuresOf(model, key).map(({ claim }) => claim);

test("every claim is decided, and only the optimum of threshold ALOHA is far off", () => {
  const verdicts = run.results.flatMap(({ measures }) => Object.values(measures).map(({ verdict }) => verdict));
  expect(verdicts.filter((verdict) => verdict !== "agree")).toEqual(["erratum"]);
  expect(exitCodeOf(run)).toBe(0);
});

test("the formulas give the values that are known from the literature", () => {
  const [two, , ten] = claimsOf("dcf", "efficiency");
  expect(two).toBeCloseTo(0.84731, 5);
  expect(ten).toBeCloseTo(0.75318, 5);
  // The published 1.4169 N belongs to the optimum before its figures were rounded.
  expect(claimsOf("threshold-aloha", "age").at(-1)).toBeCloseTo(1.4169 * 20, 1);
});

test("Liva's formula is the limit of density evolution", () => {
  const transmissions = (load: number): number => {
    let covered = 1;
    for (let round = 0; round < 1e4; round++)
      covered = 1 - Math.exp(-load * (covered + 0.84 * covered ** 2 + 1.76 * covered ** 7));
    return 3.6 / (1 - 0.5 * covered ** 2 - 0.28 * covered ** 3 - 0.22 * covered ** 8);
  };
  const expected = [0.6, 0.8, 0.9, 1, 0.8, 0.875, 1].map((load) => expect.closeTo(transmissions(load), 7));
  expect(claimsOf("irsa", "transmissions")).toEqual(expected);
});
