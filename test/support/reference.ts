import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solution } from "./exact.js";

/** The cases of one file in test/reference. A value is right within atol + rtol × |expected|. */
export function referenceCases(name) {
  const text = readFileSync(new URL(`../reference/${name}.jsonl`, import.meta.url), "utf8");
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

/** Declares a test of the solver for each case of a file, or for each that `only` picks. */
export function testExactReferences(name, only = (_reference) => true) {
  describe(`reference values: ${name}`, () => {
    test.for(referenceCases(name).filter(only))(
      "$name",
      async ({ scenario, expect: expected, unstable, rtol, atol = 0 }) => {
        const solved = await solution(scenario, unstable ? undefined : Object.keys(expected));
        if (unstable) expect(solved.stable).toBe(false);
        for (const [key, value] of Object.entries(expected)) {
          const { exact, note } = solved.measures[key];
          expect(exact, `${key}: ${note}`).toBeTypeOf("number");
          expect(Math.abs(exact - value), `${key} is ${exact}`).toBeLessThanOrEqual(atol + rtol * Math.abs(value));
        }
      },
    );
  });
}
