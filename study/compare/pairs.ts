// Which scenario is compared with which, and in which measures.
import { canonical, describeScenario, formatSetting } from "../../scenario/describe.js";
import { refuse } from "../../scenario/errors.js";
import { formatMeasure, type Measure } from "../../scenario/measure.js";
import { formatList, matchName, suggestName } from "../../scenario/names.js";
import type { Plan } from "../../scenario/plan.js";

/** One comparison to make: the places of the reference and the variant among the plans, and each one's measure. */
export interface Pair {
  places: [reference: number, variant: number];
  measures: [Measure, Measure];
}

type Places = Pair["places"];

const MOST_NAMED = 3;
const HOW = "Give two cases or sources, or sweep a key and name it with --by.";

const sweptKeys = ({ sweep }: Plan): string[] => Object.keys(sweep?.values ?? {});
const titleOf = ({ name, typed }: Plan): string => name ?? describeScenario(typed);
const shortTitleOf = ({ name, typed }: Plan): string => name ?? typed.model;

function grouped(places: readonly number[], keyOf: (place: number) => unknown): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const place of places) {
    const key = canonical(keyOf(place));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(place);
  }
  return groups;
}

/** The key that tells the variants apart, in its proper spelling. Undefined: they are the cases. */
function variantKey(plans: readonly Plan[], typed: string | undefined): string | undefined {
  if (typed === undefined) return plans.every((plan) => sweptKeys(plan).includes("model")) ? "model" : undefined;
  const swept = [...new Set(plans.flatMap(sweptKeys))];
  const fix =
    swept.length > 0
      ? suggestName(`${typed}`, swept)
      : "Sweep it, as with --sweep, or leave --by out to compare cases.";
  const key = matchName(`${typed}`, swept) ?? refuse("--by", `"${typed}" is not a swept key`, fix);
  const lacking = plans.find((plan) => !sweptKeys(plan).includes(key));
  if (lacking) refuse("--by", `${key} is not swept in ${titleOf(lacking)}`, "Sweep it in every case.");
  return key;
}

function byKey(plans: readonly Plan[], key: string): Places[] {
  const points = grouped([...plans.keys()], (place) => {
    const { sweep } = plans[place];
    return [sweep?.number, { ...sweep?.values, [key]: null }];
  });
  const pairs = [...points.values()].flatMap(([first, ...others]) => others.map((other): Places => [first, other]));
  return pairs.length > 0
    ? pairs
    : refuse("--by", `${key} has one value, so there is nothing to compare`, "Sweep it over two or more.");
}

/** Each later case against the first, wherever the keys that both sweep have equal values. */
function byCase(plans: readonly Plan[], warnings: Set<string>): Places[] {
  const [first, ...others] = grouped([...plans.keys()], (place) => plans[place].sweep?.number ?? [place]).values();
  const own = sweptKeys(plans[0]);
  if (others.length === 0) {
    const fix =
      own.length > 0 ? `Say which key defines the variants: ${formatList(own.map((key) => `--by ${key}`))}.` : HOW;
    refuse("", "there is only one case, so there is nothing to compare", fix);
  }
  return others.flatMap((places) => {
    const [title, keys] = [titleOf(plans[places[0]]), sweptKeys(plans[places[0]])];
    const shared = own.filter((key) => keys.includes(key));
    if (shared.length < Math.min(own.length, keys.length))
      refuse(
        "sweep",
        `${title} and the first case sweep different keys`,
        "Give the cases one sweep, at the top of the file.",
      );
    const valuesAt = (place: number): unknown[] => shared.map((key) => plans[place].sweep?.values[key]);
    const references = grouped(first, valuesAt);
    const pairs = places.flatMap((place) =>
      (references.get(canonical(valuesAt(place))) ?? []).map((reference): Places => [reference, place]),
    );
    if (pairs.length === 0)
      refuse(
        "sweep",
        `${title} and the first case have no point in common`,
        `Sweep ${formatList(shared, "and")} over the same values.`,
      );
    if (pairs.length < Math.max(first.length, places.length))
      warnings.add(`${title} is compared only at the points that the first case has too`);
    return pairs;
  });
}

function inEachMeasure(plans: readonly Plan[], places: Places, warnings: Set<string>): Pair[] {
  const [reference, variant] = places.map((place) => plans[place]);
  const own = new Map(variant.measures.map((measure) => [formatMeasure(measure), measure]));
  const pairs = reference.measures.flatMap((measure): Pair[] => {
    const other = own.get(formatMeasure(measure));
    return other ? [{ places, measures: [measure, other] }] : [];
  });
  const shared = Object.keys(reference.quantities).filter((quantity) => quantity in variant.quantities);
  if (pairs.length === 0)
    refuse(
      "measures",
      `${shortTitleOf(reference)} and ${shortTitleOf(variant)} have no measure in common`,
      shared.length > 0
        ? `Ask both for the same, as with --measure ${shared[0]}.`
        : "Compare models that share a quantity; contend list MODEL names them.",
    );
  const paired = new Set(pairs.flatMap(({ measures }) => measures));
  const lone = [...reference.measures, ...variant.measures].filter((measure) => !paired.has(measure));
  if (lone.length > 0) {
    const more = lone.length > MOST_NAMED ? ` and ${lone.length - MOST_NAMED} more` : "";
    const keys = lone.slice(0, MOST_NAMED).map(({ key }) => key);
    warnings.add(`not compared, since only one of the two scenarios measures it: ${keys.join(", ")}${more}`);
  }
  for (const { quantity } of pairs.map(({ measures }) => measures[0])) {
    const [one, other] = [reference, variant].map(({ quantities }) => quantities[quantity]);
    if (one.unit && other.unit && one.unit !== other.unit)
      warnings.add(`${quantity} is in ${one.unit} in the reference, but in ${other.unit} in a variant`);
    // As the delay is under free and under gated access, where the two ways of counting differ by half a slot.
    else if (one.values !== other.values)
      warnings.add(
        `${quantity} is defined in two ways: "${one.meaning}" in the reference, and "${other.meaning}" in a variant`,
      );
  }
  return pairs;
}

/**
 * Two models under different arrivals are seldom meant: a model's name brings example arrivals of its own. One warning
 * for each two models is enough. A capacity does not depend on the rate.
 */
function warningsOnArrivals(plans: readonly Plan[], pairs: readonly Pair[]): string[] {
  const warnings = new Map<string, string>();
  for (const { places, measures } of pairs) {
    const [one, other] = places.map((place) => plans[place]);
    const models = canonical([one.typed.model, other.typed.model]);
    if (one.scenario.model === other.scenario.model || warnings.has(models)) continue;
    const ignored = measures[0].quantity === "capacity" && { rate: null };
    const trafficOf = ({ scenario }: Plan): string => canonical({ ...(scenario.arrivals as object), ...ignored });
    if (!one.scenario.arrivals || !other.scenario.arrivals || trafficOf(one) === trafficOf(other)) continue;
    const [first, second] = [one, other].map(({ typed }) => `${typed.model} has ${formatSetting(typed.arrivals)}`);
    warnings.set(
      models,
      `the models are compared under different arrivals: ${first}, but ${second}. To give both the same, use --set 'arrivals={…}'`,
    );
  }
  return [...warnings.values()];
}

/** Every comparison of a study, in the order of the variants and then of the measures. */
export function pairsOf(plans: readonly Plan[], typedBy?: string): { by?: string; pairs: Pair[]; warnings: string[] } {
  if (new Set(plans.map(({ settings }) => settings.slots === undefined)).size > 1)
    refuse(
      "run.slots",
      "only some variants have a fixed run length",
      "Give it to all of them, as with --slots, or to none.",
    );
  const warnings = new Set<string>();
  const by = variantKey(plans, typedBy);
  const places = by === undefined ? byCase(plans, warnings) : byKey(plans, by);
  const pairs = places.flatMap((two) => inEachMeasure(plans, two, warnings));
  return { by, pairs, warnings: [...warningsOnArrivals(plans, pairs), ...warnings] };
}
