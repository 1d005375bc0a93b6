import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solve } from "../../index.js";
import { exitCodeOf } from "../../output/exit-code.js";
import { solution } from "../support/exact.js";
import { treeWalk } from "../support/trees.js";
import { expectWithinError } from "../support/within-error.js";

// Random stiff chains, solved apart from this code in 90-digit arithmetic (python-flint): the first passages by Newton's
// method, and `@n` by Cauchy's integral. Each diagonal was first set so that its row sums to exactly 1.
const STIFF = readFileSync(new URL("stiff-chains.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

test.for(STIFF)("exactError bounds the true error of $name", async ({ scenario, expect: expected }) => {
  const { measures } = await solution(scenario, Object.keys(expected));
  for (const [key, truth] of Object.entries(expected)) {
    expectWithinError(measures[key], truth, 1e-6, key);
    if (!key.includes("@")) expect(measures[key].exactError, key).toBeLessThan(1e-4 * truth);
  }
});

describe("an error that exceeds its value", () => {
  test("leaves the measure undecided, and the exit code is 3", async () => {
    // In overload the sd, about 1e6, is the root of a difference of two numbers near 4e22.
    const results = await solve(treeWalk(0.6), { measure: "level@1e12.sd", threads: 1 });
    expect(results.results[0].measures["level@1e12.sd"]).toMatchObject({
      undecided: true,
      reason: "out-of-reach",
      note: expect.stringContaining("error exceeds the value"),
    });
    expect(exitCodeOf(results)).toBe(3);
  });

  test("at the level of rounding gives 0 with a bound, for a true 0 and for a tiny value alike", async () => {
    // Step 40 leaves a level below 40. Step 200 leaves one above 190 at least when all steps before it rise.
    const { measures } = await solution(treeWalk(0.1), ["level@40.tail(39)", "level@200.tail(190)"]);
    for (const found of Object.values(measures)) {
      expect(found).toEqual({
        exact: 0,
        exactError: expect.any(Number),
        note: expect.stringMatching(/at most 1e-\d\d/),
      });
    }
    expect(measures["level@200.tail(190)"].exactError).toBeGreaterThan(0.1 ** 199);
  });
});

describe("a periodic chain keeps its period at a late step", () => {
  const cycle = (chances) =>
    chances.map((chance, i) => chances.map((_, j) => (j === (i + 1) % chances.length ? chance : 0)));
  const blocks = (rising) => [cycle(rising), cycle(rising.map((chance) => 1 - chance))];
  const qbd = (up, down) => ({
    model: "qbd",
    up,
    local: cycle(up.map(() => 0)),
    down,
    boundary: { local: down, up, down },
  });
  const tree = (up, down) => ({ model: "tree-process", root: down, up: [up], down: [down] });

  /** The mean level that step n leaves, by following the distribution. It has settled long before step 1200. */
  function meanLevel(rising, n) {
    let pmf = [1];
    for (let step = 0; step < n - 1; step++) {
      const up = rising[step % rising.length];
      pmf = [...pmf, 0].map((here, k) => (k === 0 ? (1 - up) * here : up * pmf[k - 1]) + (1 - up) * (pmf[k + 1] ?? 0));
    }
    return { exact: pmf.reduce((sum, chance, k) => sum + k * chance, 0), exactError: 1e-12 };
  }

  test.for([
    ["QBD", [0.1, 0.5], qbd],
    ["QBD", [0.6, 0.1, 0.2], qbd],
    ["tree", [0.1, 0.5], tree],
  ])("a %s that rises with %j", async ([, rising, model]) => {
    const keys = ["level@30000000", "level@30000001"];
    const { measures } = await solution(model(...blocks(rising)), keys);
    for (const [i, key] of keys.entries()) expectWithinError(measures[key], meanLevel(rising, 1200 + i), 1e-6, key);
  });
});
