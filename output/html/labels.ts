import type { Arrivals } from "../../scenario/arrivals.js";
import { type ModelDefinition, type Quantity, quantity, type Scenario } from "../../scenario/definition.js";
import { parseMeasure } from "../../scenario/loading/parse-measure.js";
import { type Measure, STATISTICS } from "../../scenario/measure.js";
import { MODELS } from "../../scenario/models/index.js";
import { slottedQuantities } from "../../scenario/models/slotted.js";
import { matchName } from "../../scenario/names.js";

type Model = Pick<ModelDefinition, "step" | "quantities">;

/** Results do not hold what a user's protocol declares, so only the quantities of every protocol are known. */
const USER_PROTOCOL: Model = { step: "slot", quantities: slottedQuantities("gated") };
const OWN_QUANTITY = quantity("", "", "real", STATISTICS, STATISTICS);

export const builtInModel = ({ model }: Scenario): Model | undefined => MODELS.find(({ name }) => name === model);
const modelOf = (scenario: Scenario): Model => builtInModel(scenario) ?? USER_PROTOCOL;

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

/** Such as "mean delay (slots)" or "P(backlog > x)". `fixed` holds the n and the argument, where a plot has only one. */
export function measureLabel(
  { quantity: name, statistic }: Measure,
  scenario: Scenario,
  fixed: Partial<Pick<Measure, "index" | "argument">>,
): string {
  const { unit, values } = quantityOf(scenario, name);
  const subject = fixed.index === undefined ? name : `${name}@${fixed.index}`;
  switch (statistic) {
    case "mean":
      if (values === "indicator" && !unit) return `${subject} probability`;
      if (values === "indicator" || name === "capacity") return withUnit(subject, unit);
      return withUnit(`mean ${subject}`, unit);
    case "sd":
      return withUnit(`standard deviation of ${subject}`, unit);
    case "pmf":
      return `P(${subject} = ${fixed.argument ?? "k"})`;
    case "tail":
      return `P(${subject} > ${fixed.argument === undefined ? "x" : `${fixed.argument} ${unit}`.trim()})`;
    case "quantile":
      return withUnit(`${fixed.argument ?? "q"}-quantile of ${subject}`, unit);
  }
}

export const argumentName = ({ statistic }: Measure): string =>
  statistic === "pmf" ? "k" : statistic === "tail" ? "x" : "q";

export const argumentLabel = (measure: Measure, scenario: Scenario): string =>
  withUnit(
    argumentName(measure),
    measure.statistic === "quantile" ? "probability" : quantityOf(scenario, measure.quantity).unit,
  );

/** What the n of `@n` counts. A quantity's meaning names the event, and without one it is the model's step. */
export function indexLabel({ quantity: name }: Measure, scenario: Scenario): string {
  const { meaning } = quantityOf(scenario, name);
  const event = /n-th (marked step|\w+)|(customer)'s|a (departure)/.exec(meaning)?.slice(1).find(Boolean);
  return withUnit("n", `${event ?? modelOf(scenario).step} number`);
}

/** Capacities are given for a slot, even where arrivals are given for a frame. */
export const slotsPerStep = ({ newSlots, retrySlots }: Scenario): number =>
  typeof newSlots === "number" && typeof retrySlots === "number" ? newSlots + retrySlots : 1;

/** A key of the scenario, with its unit. */
export function keyLabel(key: string, scenario: Scenario): string {
  const { step, quantities } = modelOf(scenario);
  const load = quantities.capacity?.unit.replace(/slot$/, step) ?? "";
  const time = `${load.replace(/^\w+ a /, "")}s`;
  const isOnOff = (scenario.arrivals as Arrivals | undefined)?.type === "ipp";
  if (key === "arrivals.rate") return withUnit(isOnOff ? "arrival rate while on" : "arrival rate", load);
  if (key.startsWith("arrivals.rates")) return withUnit(key, load);
  if (/^(arrivals\.mean(On|Off|Gap)|service\.means?\b.*|dataMean|window|maxWindow)$/.test(key))
    return withUnit(key, time);
  if (/^(initialCollision|channel\.reception)$/.test(key)) return withUnit(key, "packets");
  return key;
}
