// Claims that are worked out for each scenario and measure: formulas, approximations and bounds.
import { leavesOf } from "../describe.js";
import { formatNumber, type InputProblem, placing, ScenarioError } from "../errors.js";
import type { Calculator, Outcome, Variables } from "../formulas/calculator.js";
import { type Measure, statisticOf } from "../measure.js";
import { parseNumber } from "../number-text.js";
import { type Claim, type ClaimForm, FORMULA_ROUNDING } from "../point.js";

const SHOWN_DIGITS = 9;
const MOST_KEYS_SHOWN = 6;

function callFunction(given: (...args: unknown[]) => unknown, keys: object, variables: Variables): Outcome {
  let value: unknown;
  try {
    value = given(keys, { ...variables });
  } catch (error) {
    const problem = `this function failed: ${error instanceof Error ? error.message : String(error)}`;
    throw new ScenarioError({ problem, fix: "It is called as (scenario, { n, x })." });
  }
  if (typeof value !== "number") {
    if (value instanceof Promise) value.catch(() => {});
    const problem = `this function gave ${value instanceof Promise ? "a promise" : `a value of type ${typeof value}`}`;
    throw new ScenarioError({ problem, fix: "Return a number." });
  }
  return Number.isFinite(value) ? { value } : { fault: `gives ${value}` };
}

const variablesOf = (measure: Measure): Variables => ({
  n: measure.index,
  x: statisticOf(measure).argument && measure.argument,
});

/** A number, the text of a formula or a function, over the keys of one scenario. */
export class Formula {
  /** Absent for a function. */
  readonly source?: string | number;
  private readonly evaluate: (variables: Variables) => Outcome;
  private readonly known = new Map<string, Outcome>();

  constructor(
    typed: unknown,
    readonly path: string,
    private readonly calculator: Calculator,
  ) {
    const number = typeof typed === "string" ? parseNumber(typed) : typed;
    if (typeof typed === "function") {
      // A function gets a copy, so that it cannot change what is run.
      const keys = structuredClone(calculator.keys);
      this.evaluate = (variables) => callFunction(typed as () => unknown, keys, variables);
    } else if (typeof number === "number" && Number.isFinite(number)) {
      this.source = number;
      this.evaluate = () => ({ value: number });
    } else {
      const tree = calculator.context.parse(typed, path);
      this.source = String(typed).trim();
      this.evaluate = (variables) => calculator.valueOf(tree, variables);
    }
  }

  private outcomeAt(variables: Variables): Outcome {
    const key = `${variables.n} ${variables.x}`;
    const outcome =
      this.known.get(key) ??
      placing(
        ({ path = this.path }) => ({ path }),
        () => this.evaluate(variables),
      );
    this.known.set(key, outcome);
    return outcome;
  }

  get isComputed(): boolean {
    return typeof this.source !== "number";
  }

  outcomeFor(measure: Measure): Outcome {
    return this.outcomeAt(variablesOf(measure));
  }

  /** The complaint that it has no value for this measure, with the numbers that it reads. */
  complaintFor(measure: Measure): InputProblem {
    const { keys, definitions = {} } = this.calculator;
    const text = [this.source, ...Object.values(definitions)].join(" ");
    const read = leavesOf(keys).filter(([key]) => this.source === undefined || text.includes(key));
    const place = [...Object.entries(variablesOf(measure)), ...read]
      .filter(([, value]) => typeof value === "number")
      .slice(0, MOST_KEYS_SHOWN)
      .map(([key, value]) => `${key} = ${value}`);
    return {
      path: this.path,
      problem: `the formula ${this.outcomeFor(measure).fault}${place.length > 0 ? `, at ${place.join(", ")}` : ""}`,
      fix: "Correct it, or check it at points at which it has a value.",
    };
  }

  /** Its values with x or n moved by one. */
  shiftedFor(measure: Measure): Record<string, number> {
    const variables = variablesOf(measure);
    const shifted: Record<string, number> = {};
    if (typeof this.source === "number") return shifted;
    for (const name of ["x", "n"] as const) {
      const at = variables[name];
      if (at === undefined || (name === "x" && statisticOf(measure).argument?.kind === "probability")) continue;
      for (const step of [1, -1]) {
        try {
          const { value } = this.outcomeAt({ ...variables, [name]: at + step });
          if (value !== undefined) shifted[`${name} ${step > 0 ? "+" : "-"} 1`] = value;
        } catch (error) {
          // The formula need not have a meaning outside the range that is claimed.
          if (!(error instanceof ScenarioError)) throw error;
        }
      }
    }
    return shifted;
  }
}

/** A claim at one scenario and measure. With a `complaint`, nothing could meet it there. */
export interface WorkedOut {
  claim: Claim;
  complaint?: InputProblem;
}

function withoutValue(formula: Formula, measure: Measure, form: ClaimForm): WorkedOut {
  const fault = `the formula ${formula.outcomeFor(measure).fault}`;
  return { claim: { text: "", tolerance: 0, form, isComputed: true, fault }, complaint: formula.complaintFor(measure) };
}

export function formulaClaim(formula: Formula, measure: Measure, tolerance?: number): WorkedOut {
  const { value } = formula.outcomeFor(measure);
  const form = { formula: formula.source ?? value, ...(tolerance !== undefined && { tolerance }) };
  if (value === undefined) return withoutValue(formula, measure, form);
  const claim: Claim = {
    ...{ value, form, text: formatNumber(value, SHOWN_DIGITS), shifted: formula.shiftedFor(measure) },
    tolerance: (tolerance ?? 0) + FORMULA_ROUNDING * Math.abs(value),
    ...(formula.isComputed && { isComputed: true }),
  };
  return { claim };
}

/** A claim whose error may be `within` times the true value, or its tolerance if that is more. */
export function approximation(claim: Claim, within: number | undefined): Claim {
  const { value, text, tolerance, form = { value: text, ...(tolerance > 0 && { tolerance }) } } = claim;
  if (!within) return claim;
  if (value === undefined) return { ...claim, form: { ...form, within } };
  const ends = [value / (1 + within), value / (1 - within), value - tolerance, value + tolerance];
  return {
    ...claim,
    ...{ low: Math.min(...ends), high: Math.max(...ends), tolerance: 0, form: { ...form, within } },
    text: `${claim.form ? formatNumber(value, 6) : text} ± ${formatNumber(100 * within)}%`,
  };
}

export function boundClaim(
  { atLeast, atMost }: { atLeast?: Formula; atMost?: Formula },
  measure: Measure,
  tolerance?: number,
): WorkedOut {
  const [low, high] = [atLeast, atMost].map((end) => end?.outcomeFor(measure).value);
  const form = {
    ...(atLeast && { atLeast: atLeast.source ?? low }),
    ...(atMost && { atMost: atMost.source ?? high }),
    ...(tolerance !== undefined && { tolerance }),
  };
  const valueless = [atLeast, atMost].find((end) => end?.outcomeFor(measure).fault !== undefined);
  if (valueless) return withoutValue(valueless, measure, form);
  const [from, to] = [low, high].map((end) => end !== undefined && formatNumber(end, SHOWN_DIGITS));
  const claim: Claim = {
    ...(from && to ? { text: `${from} to ${to}` } : { text: from ? `≥ ${from}` : `≤ ${to}`, value: low ?? high }),
    ...(atLeast && { low }),
    ...(atMost && { high }),
    ...{ tolerance: tolerance ?? 0, form },
    ...((atLeast?.isComputed || atMost?.isComputed) && { isComputed: true }),
  };
  if (low === undefined || high === undefined || low - high <= FORMULA_ROUNDING * Math.abs(high)) return { claim };
  const problem = `${from} is above atMost, which is ${to}, so nothing can meet both`;
  return { claim, complaint: { path: atLeast?.path, problem, fix: "Check the two bounds." } };
}
