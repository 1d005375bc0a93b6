import { expect, onTestFinished, type TestContext } from "vitest";
import { EXIT, exitCodeOf } from "./output/exit-code.js";
import { formatTable } from "./output/table.js";
import { type Scenarios, validate } from "./study/library.js";
import type { Options } from "./study/options.js";

declare module "vitest" {
  // Vitest 5 changed the type parameters. They all have defaults, so a declaration with none fits every version.
  interface Matchers {
    /** Validates the scenario. Passes if something agrees, and nothing disagrees or is left undecided. */
    toAgreeWithTheory(options?: Options): Promise<void>;
  }
}

interface MatcherResult {
  pass: boolean;
  message(): string;
}

/** The part of vitest's matcher state that is used here. `task` came with vitest 4. */
interface MatcherState {
  isNot: boolean;
  task?: { context: Pick<TestContext, "onTestFinished"> };
}

const NOT_AWAITED =
  "toAgreeWithTheory was not awaited, so the test ended without its verdict. Write: await expect(scenario).toAgreeWithTheory()";

/** Gives the promise back, and fails the running test if that ends without having waited for it. */
function requireAwaited<Value>(promise: Promise<Value>, { task }: MatcherState, error: Error): Promise<Value> {
  let [isAwaited, isSettled] = [false, false];
  try {
    (task?.context.onTestFinished ?? onTestFinished)(({ task: test }) => {
      // Among concurrent tests, vitest may have taken another for the running one, and that one may end first.
      if (test.result?.state !== "fail" && !(isAwaited && (isSettled || test.concurrent))) throw error;
    });
  } catch {
    return promise; // No test is running: this is a hook, or the top of a file.
  }
  const settle = (): void => {
    isSettled = true;
  };
  promise.then(settle, settle);
  // `await` skips the `then` of a plain promise, but calls that of a subclass.
  class Watched extends Promise<Value> {
    // biome-ignore lint/suspicious/noThenProperty: it is a promise
    override then: Promise<Value>["then"] = (...handlers) => {
      isAwaited = true;
      return promise.then(...handlers);
    };
  }
  return new Watched(() => {});
}

async function compareWithTheory(scenarios: Scenarios, options: Options, isNot: boolean): Promise<MatcherResult> {
  const results = await validate(scenarios, options);
  const code = exitCodeOf(results);
  const comparedNothing = results.verdict === "unchecked";
  const pass = isNot ? code !== EXIT.disagreement : code === EXIT.done && !comparedNothing;
  const heading = comparedNothing
    ? "expected a comparison with theory, but no measure has two values to compare"
    : `expected the scenario to ${isNot ? "disagree" : "agree"} with theory`;
  return { pass, message: () => `${heading}\n\n${formatTable(results)}` };
}

/** With `.not` it passes only on a disagreement: a run that decided nothing passes neither way. */
export function toAgreeWithTheory(
  this: { isNot: boolean },
  scenarios: Scenarios,
  options: Options = {},
): Promise<MatcherResult> {
  const result = compareWithTheory(scenarios, options, this.isNot);
  const then = result.then.bind(result);
  const error = new Error(NOT_AWAITED);
  Error.captureStackTrace(error, toAgreeWithTheory);
  // What the test gets, and must await, is the promise that vitest makes by calling `then` on this one.
  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  result.then = (...handlers) => requireAwaited(then(...handlers), this, error);
  return result;
}

expect.extend({ toAgreeWithTheory });
