import { expect, test } from "vitest";
import { isPlateau } from "../../../runs/statistics/settling.js";
import { Random, streamState } from "../../../sim/random.js";

test("noise about a level is a plateau, and neither a random walk nor a slow drain is", () => {
  const random = new Random(streamState("1", 0, "plateau"));
  const plateausAmong = (next) =>
    Array.from({ length: 500 }, () => {
      let level = 1000;
      return Array.from({ length: 64 }, (_, i) => (level = next(level, i, random.uniform() - 0.5)));
    }).filter(isPlateau).length;
  // For 64 independent values the ratio is 2 ± 0.25, so the limit of 1 is four standard errors away.
  expect(plateausAmong((_, __, noise) => 20 + noise)).toBeGreaterThan(496);
  expect(plateausAmong(() => 20)).toBe(500);
  expect(plateausAmong((level, _, noise) => level + noise)).toBeLessThan(4);
  expect(plateausAmong((_, i, noise) => 1000 - i / 10 + noise)).toBe(0);
});
