import { expect } from "vitest";
import { EXIT, exitCodeOf } from "./output/exit-code.js";
import { formatTable } from "./output/table.js";
import { type Scenarios, validate } from "./study/library.js";
import type { Options } from "./study/options.js";

declare module "vitest" {
  interface Matchers<T> {
    /** Validates the scenario. Passes if something agrees, and nothing disagrees or is left undecided. */
    toAgreeWithTheory(options?: Options): Promise<T>;
  }
}

/** With `.not` it passes only on a disagreement: a run that decided nothing passes neither way. */
export async function toAgreeWithTheory(
  this: { isNot: boolean },
  scenarios: Scenarios,
  options: Options = {},
): Promise<{ pass: boolean; message(): string }> {
  const results = await validate(scenarios, options);
  const code = exitCodeOf(results);
  const comparedNothing = results.verdict === "unchecked";
  const pass = this.isNot ? code !== EXIT.disagreement : code === EXIT.done && !comparedNothing;
  const heading = comparedNothing
    ? "expected a comparison with theory, but no measure has two sides"
    : `expected the scenario to ${this.isNot ? "disagree" : "agree"} with theory`;
  return { pass, message: () => `${heading}\n\n${formatTable(results)}` };
}

expect.extend({ toAgreeWithTheory });
