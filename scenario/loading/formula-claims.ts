// Claims that are worked out for each scenario and measure: formulas, approximations and bounds.
import { leavesOf } from "../describe.js";
import { formatNumber, placing, refuse, ScenarioError } from "../errors.js";
import type { Calculator, Outcome, Variables } from "../formulas/calculator.js";
import { type Measure, statisticOf } from "../measure.js";
import { parseNumber } from "../number-text.js";
import { type Claim, FORMULA_ROUNDING } from "../point.js";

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

  /** Refuses a formula that has no value for this measure. */
  valueFor(measure: Measure): number {
    const variables = variablesOf(measure);
    const { value, fault } = this.outcomeAt(variables);
    if (value !== undefined) return value;
    const { keys, definitions = {} } = this.calculator;
    const text = [this.source, ...Object.values(definitions)].join(" ");
    const read = leavesOf(keys).filter(([key]) => this.source === undefined || text.includes(key));
    const place = [...Object.entries(variables), ...read]
      .filter(([, value]) => typeof value === "number")
      .slice(0, MOST_KEYS_SHOWN)
      .map(([key, value]) => `${key} = ${value}`);
    const problem = `the formula ${fault}${place.length > 0 ? `, at ${place.join(", ")}` : ""}`;
    return refuse(this.path, problem, "Correct it, or leave out the points at which it has no value.");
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

export function formulaClaim(formula: Formula, measure: Measure, tolerance?: number): Claim {
  const value = formula.valueFor(measure);
  return {
    ...{
      value,
      text: formatNumber(value, SHOWN_DIGITS),
      tolerance: (tolerance ?? 0) + FORMULA_ROUNDING * Math.abs(value),
    },
    form: { formula: formula.source ?? value, ...(tolerance !== undefined && { tolerance }) },
    shifted: formula.shiftedFor(measure),
  };
}

/** A claim whose error may be `within` times the true value, or its tolerance if that is more. */
export function approximation(claim: Claim, within: number | undefined): Claim {
  const { value, text, tolerance, form = { value: text, ...(tolerance > 0 && { tolerance }) } } = claim;
  if (!within || value === undefined) return claim;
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
): Claim {
  const [low, high] = [atLeast?.valueFor(measure), atMost?.valueFor(measure)];
  const [from, to] = [low, high].map((end) => end !== undefined && formatNumber(end, SHOWN_DIGITS));
  if (atLeast && low !== undefined && high !== undefined && low - high > FORMULA_ROUNDING * Math.abs(high))
    refuse(atLeast.path, `${from} is above atMost, which is ${to}, so nothing can meet both`, "Check the two bounds.");
  return {
    ...(from && to ? { text: `${from} to ${to}` } : { text: from ? `≥ ${from}` : `≤ ${to}`, value: low ?? high }),
    ...(atLeast && { low }),
    ...(atMost && { high }),
    tolerance: tolerance ?? 0,
    form: {
      ...(atLeast && { atLeast: atLeast.source ?? low }),
      ...(atMost && { atMost: atMost.source ?? high }),
      ...(tolerance !== undefined && { tolerance }),
    },
  };
}
