import { type ModelDefinition, type Quantity, quantity, type Scenario } from "../../scenario/definition.js";
import { section } from "../../scenario/fields.js";
import { parseMeasure } from "../../scenario/loading/parse-measure.js";
import { parsePath } from "../../scenario/loading/paths.js";
import { isCapacity, type Measure, STATISTICS, statisticOf } from "../../scenario/measure.js";
import { findModel } from "../../scenario/models/index.js";
import { slottedKeys } from "../../scenario/models/slotted.js";
import { slottedQuantities } from "../../scenario/models/slotted-quantities.js";
import { matchName } from "../../scenario/names.js";
import { describeKey } from "../../scenario/units.js";

type Model = Pick<ModelDefinition, "step" | "units" | "keys" | "quantities">;

/** Results do not hold what a user's protocol declares, so only the keys and quantities of every protocol are known. */
const USER_PROTOCOL: Model = { step: "slot", keys: section(slottedKeys), quantities: slottedQuantities("gated") };
const OWN_QUANTITY = quantity("", "", "real", STATISTICS, STATISTICS);

const modelOf = ({ model }: Scenario): Model => findModel(model) ?? USER_PROTOCOL;

export const quantityOf = (scenario: Scenario, name: string): Quantity =>
  modelOf(scenario).quantities[name] ?? OWN_QUANTITY;

/** The measure behind a key of the results, or undefined if this release cannot read it. */
export function measureOf(key: string, scenario: Scenario): Measure | undefined {
  const typed = /\w+/.exec(key)?.[0] ?? "";
  const name = matchName(typed, Object.keys(modelOf(scenario).quantities)) ?? typed;
  try {
    return parseMeasure(key, { name: scenario.model, quantities: { [name]: OWN_QUANTITY } })[0];
  } catch {
    return undefined;
  }
}

const withUnit = (name: string, unit?: string): string => (unit ? `${name} (${unit})` : name);

/** The unit of a measure's value. */
export const unitOf = (measure: Measure, scenario: Scenario): string =>
  statisticOf(measure).isProbability ? "" : quantityOf(scenario, measure.quantity).unit;

/** Such as "mean delay (slots)" or "P(backlog > x)". `fixed` holds the n and the argument, where a plot has only one. */
export function measureLabel(
  measure: Measure,
  scenario: Scenario,
  fixed: Partial<Pick<Measure, "index" | "argument">>,
): string {
  const { unit, values } = quantityOf(scenario, measure.quantity);
  const subject = fixed.index === undefined ? measure.quantity : `${measure.quantity}@${fixed.index}`;
  // These are means by their nature, and nobody calls them so.
  if (measure.statistic === "mean" && (values === "indicator" || isCapacity(measure)))
    return unit ? withUnit(subject, unit) : `${subject} probability`;
  const { argument, label } = statisticOf(measure);
  const given = argument?.kind === "level" ? `${fixed.argument} ${unit}`.trim() : `${fixed.argument}`;
  return withUnit(
    label(subject, fixed.argument === undefined ? argumentName(measure) : given),
    unitOf(measure, scenario),
  );
}

export const argumentName = (measure: Measure): string => statisticOf(measure).argument?.symbol ?? "";

export const argumentLabel = (measure: Measure, scenario: Scenario): string =>
  withUnit(
    argumentName(measure),
    statisticOf(measure).argument?.kind === "probability" ? "probability" : quantityOf(scenario, measure.quantity).unit,
  );

export const indexLabel = (measure: Measure, scenario: Scenario): string =>
  withUnit("n", `${quantityOf(scenario, measure.quantity).indexUnit ?? modelOf(scenario).step} number`);

/** A key of the scenario, with its unit. */
export function keyLabel(key: string, scenario: Scenario): string {
  const { name = key, unit } = describeKey(modelOf(scenario), scenario, parsePath(key));
  return withUnit(name, unit);
}
