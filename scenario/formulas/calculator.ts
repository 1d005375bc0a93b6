// The value of a formula, to a known accuracy: in doubles where they are enough, and otherwise with more digits.
import { formatValue, placing, refuse, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { isAbsent, isSection, type Section } from "../loading/paths.js";
import { parseNumber } from "../number-text.js";
import { type Arithmetic, DOUBLES, decimals } from "./arithmetic.js";
import { Evaluation, type Scope, type Variables } from "./evaluation.js";
import { Intervals, NEGLIGIBLE } from "./intervals.js";
import { type Expression, parseFormula } from "./parse.js";

export type { Variables };

/** Every value is right to this fraction of itself. */
const ACCURACY = 1e-10;
const DIGITS = [60, 400];
/** A value that is known to lie this close to 0 is 0. */
const UNDERFLOW = 1e-303;

/** A number, or why there is none. */
export type Outcome = { value: number; fault?: undefined } | { value?: undefined; fault: string };

/** What the formulas of one run share: their trees, and the limit on their work. */
export class FormulaContext {
  private readonly trees = new Map<string, Expression>();
  steps = 0;

  parse(typed: unknown, path: string): Expression {
    if (typeof typed !== "string" && typeof typed !== "number")
      refuse(path, `${formatValue(typed)} is not a formula`, 'Write it as text in quotes, such as "1 / (1 - rho)".');
    const text = String(typed);
    const tree =
      this.trees.get(text) ??
      placing(
        () => ({ path }),
        () => parseFormula(text),
      );
    this.trees.set(text, tree);
    return tree;
  }
}

function readDefinitions(typed: unknown, keys: Section, context: FormulaContext): Scope["definitions"] {
  if (isAbsent(typed)) return new Map();
  if (!isSection(typed))
    refuse(
      "define",
      `${formatValue(typed)} is not a mapping of keys to values`,
      "Write it as {lambda: arrivals.rate}.",
    );
  const given = Object.entries(typed).filter(([name, text]) => !isAbsent(text) && text !== name);
  return new Map(
    given.map(([name, text]) => {
      const path = `define.${name}`;
      if (!/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name))
        refuse(path, "this is not a name", "Use letters, digits and _, and start with a letter.");
      if (Object.hasOwn(keys, name))
        refuse(path, "this is a key of the model already", "Give the definition another name.");
      const isPercentage = typeof text === "string" && text.endsWith("%");
      return [name, context.parse(isPercentage ? (parseNumber(text) ?? text) : text, path)];
    }),
  );
}

class OutOfSteps extends Error {}

/** Works out formulas over one scenario's keys and its `define`. */
export class Calculator {
  private readonly scope: Scope;
  private readonly evaluations: Evaluation<unknown>[] = [];
  private steps = 0;
  /** The text of each definition, if there are any. */
  readonly definitions?: Record<string, string>;

  constructor(
    readonly keys: Section,
    define: unknown,
    readonly context = new FormulaContext(),
  ) {
    this.scope = { keys, definitions: readDefinitions(define, keys, context) };
    const texts = [...this.scope.definitions.keys()].map((name) => [name, String((define as Section)[name])]);
    if (texts.length > 0) this.definitions = Object.fromEntries(texts);
  }

  private readonly spend = (steps: number): void => {
    this.context.steps += steps;
    this.steps += steps;
    if (this.context.steps > LIMITS.formulaStepsInRun)
      throw new ScenarioError(
        pastLimit("formulaStepsInRun", "Shorten the sums, or split the study into several runs."),
      );
    if (this.steps > LIMITS.formulaSteps) throw new OutOfSteps();
  };

  private evaluation(level: number): Evaluation<unknown> {
    if (!this.evaluations[level]) {
      const reals: Arithmetic<unknown> = level === 0 ? DOUBLES : decimals(DIGITS[level - 1]);
      this.evaluations[level] = new Evaluation(new Intervals(reals, this.spend, level === DIGITS.length), this.scope);
    }
    return this.evaluations[level];
  }

  /** Throws a ScenarioError if the formula itself is at fault, and not just its value here. */
  valueOf(expression: Expression, variables: Variables): Outcome {
    this.steps = 0;
    let fault = "";
    for (let level = 0; level <= DIGITS.length; level++) {
      const evaluation = this.evaluation(level);
      try {
        const found = evaluation.run(expression, variables);
        const [value, width] = [evaluation.on.middle(found), evaluation.on.width(found)];
        if (Number.isFinite(value) && width <= ACCURACY * Math.abs(value))
          return { value: Number(value.toPrecision(15)) };
        const mayBeZero = evaluation.on.signOf(found) === 0;
        if (mayBeZero && width < (level === DIGITS.length ? NEGLIGIBLE : UNDERFLOW)) return { value: 0 };
        const cancels = evaluation.on.isKnown(found) && evaluation.on.signOf(found) * value !== Infinity;
        fault =
          evaluation.on.cause ?? (cancels ? `loses more than ${DIGITS.at(-1)} digits to cancellation` : "is too large");
      } catch (error) {
        if (error instanceof RangeError) throw new ScenarioError(pastLimit("nesting", "Use fewer definitions."));
        if (!(error instanceof OutOfSteps)) throw error;
        if (level === 0) throw new ScenarioError(pastLimit("formulaSteps", "Shorten its sums."));
        return {
          fault: `${level > 1 ? fault : (this.evaluations[0].on.cause ?? "overflows, or loses its digits to cancellation")}, and more digits would exceed the limit on operations`,
        };
      }
    }
    return { fault };
  }
}
