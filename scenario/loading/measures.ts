import type { ModelDefinition } from "../definition.js";
import { formatValue, type InputProblem, refuse, ScenarioError } from "../errors.js";
import type { Calculator } from "../formulas/calculator.js";
import { LIMITS, pastLimit } from "../limits.js";
import { formatMeasure, type Measure } from "../measure.js";
import type { Claim, Point } from "../point.js";
import { readClaims } from "./claims.js";
import { parseMeasure } from "./parse-measure.js";
import { type Section, valueAt } from "./paths.js";

/** Reads a list of measures. An entry may hold several, with commas between them. */
function readMeasures(
  list: readonly unknown[],
  model: ModelDefinition,
  pathOf: (i: number) => string,
): Map<string, Measure> {
  const measures = new Map<string, Measure>();
  for (const [i, entry] of list.entries()) {
    const path = pathOf(i);
    if (typeof entry !== "string")
      refuse(path, `${formatValue(entry)} is not a measure`, "Write a name, such as delay.sd.");
    for (const text of entry.split(/,(?!\d)/)) {
      for (const measure of parseMeasure(text, model, path)) measures.set(measure.key, measure);
      if (measures.size > LIMITS.measures)
        throw new ScenarioError({ path, ...pastLimit("measures", "Ask for fewer.") });
    }
  }
  return measures;
}

interface ClaimContext {
  calculator: Calculator;
  /** If not, claims only name measures, and no formula is worked out. */
  judges: boolean;
  warn(warning: InputProblem): void;
  /** Told of each claim that is worked out, and of why nothing could meet it here, if that is so. */
  onClaim(path: string, complaint?: InputProblem): void;
}

/** What a scenario measures and claims. `flags` are those of `--measure`, which replace its own and their claims. */
export function readMeasuresAndClaims(
  scenario: Section,
  model: ModelDefinition,
  flags: readonly string[],
  { calculator, judges, warn, onClaim }: ClaimContext,
): Pick<Point, "measures" | "claims" | "define" | "stabilityClaim"> {
  const { values, stability } = readClaims(valueAt(scenario, "claims"), model, calculator);
  if (stability && `${valueAt(scenario, "arrivals", "type")}`.trim().toLowerCase() === "burst")
    refuse(
      "claims.stable",
      "a burst has no steady state, so it is neither stable nor unstable",
      "Claim its clearTime.",
    );
  const hasClaims = values.length > 0 || stability !== undefined;
  const byFlag = flags.length > 0;
  const list = byFlag ? flags : [valueAt(scenario, "measures") ?? (hasClaims ? [] : model.headline)].flat();
  if (list.length === 0 && !hasClaims) {
    refuse("measures", "this list is empty", `Name a measure, or leave the key out for ${model.headline.join(", ")}.`);
  }
  const measures = readMeasures(list, model, (i) => (byFlag ? "--measure" : `measures[${i}]`));
  // A claim finds its measure however the two are spelt, such as `throughput@100` and `Throughput@1e2.mean`.
  const keys = new Map(
    values.length === 0 ? [] : [...measures.values()].map((measure) => [formatMeasure(measure), measure.key]),
  );
  const claims: Record<string, Claim> = {};
  const claimed = new Set<string>();
  for (const { path, measure, isWorkedOut, evaluate } of values) {
    const asked = measures.has(measure.key) ? measure.key : keys.get(formatMeasure(measure));
    if (asked === undefined && byFlag) continue;
    const key = asked === undefined || claimed.has(asked) ? measure.key : asked;
    if (claimed.has(key)) refuse(`claims.${key}`, "this measure is claimed twice", "Keep one of the two.");
    if (!measures.has(key)) measures.set(key, measure);
    claimed.add(key);
    if (!judges && isWorkedOut) continue;
    const { claim, warning, complaint } = evaluate();
    onClaim(path, complaint);
    claims[key] = claim;
    if (warning && judges) warn(warning);
  }
  const define = Object.values(claims).some(({ form }) => form) && calculator.definitions;
  return {
    measures: [...measures.values()],
    claims,
    ...(define && { define }),
    ...(stability && !byFlag && { stabilityClaim: stability }),
  };
}
