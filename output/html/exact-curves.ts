// What the solver can add to a plot beyond the results: the capacity, and the curve between the points.
import { loadDial } from "../../analytic/models/capacity.js";
import type { ModelledArrivals } from "../../scenario/arrivals.js";
import type { Scenario } from "../../scenario/definition.js";
import { isSection } from "../../scenario/loading/paths.js";
import type { Measure } from "../../scenario/measure.js";
import type { Results } from "../../scenario/results.js";
import type { Axis, CurveChart, Series } from "./charts.js";
import { builtInModel, quantityOf, slotsPerStep } from "./labels.js";
import { distinct, groupsOf } from "./lists.js";

/** Solves scenarios. When `deadline` fires it gives back those that it has finished. */
export type Solve = (scenarios: unknown, deadline: AbortSignal) => Promise<Results>;

interface Question {
  scenario: Scenario;
  measure: string;
}

/** Questions, and what to do with their answers if every one of them gets one. */
interface Errand {
  questions: Question[];
  use(answers: number[]): void;
}

const MILLISECONDS_ALLOWED = 3000;
/** Each value of a key is a scenario to solve. Further n cost little, and a transient may ripple from one to the next. */
const POINTS_OF_A_CURVE = { key: 40, argument: 60, index: 200 };
const MOST_CURVES = 30;
const LOAD_KEYS = ["arrivals.rate", "arrivals.probability", "arrivals.meanGap"];

/** Puts a capacity, which is a load, on the axis of the key that moves the load. */
function markCapacity(series: Series, { name }: Axis, capacity: number): void {
  const { scenario } = series.points[0].member.result;
  const dial = loadDial(scenario.arrivals as ModelledArrivals);
  const load = capacity * slotsPerStep(scenario);
  if (!dial || !(load > 0 && load < dial.highest)) return;
  series.capacity = (dial.at(load) as Record<string, unknown>)[name.replace("arrivals.", "")] as number;
}

function capacityErrands(series: Series, axis: Axis): Errand[] {
  if (axis.along !== "key" || !LOAD_KEYS.includes(axis.name) || series.points[0].measure.quantity === "capacity")
    return [];
  const results = series.points.map(({ member }) => member.result);
  const [known] = results.flatMap(({ capacity, measures }) => capacity ?? measures.capacity?.exact ?? []);
  if (known !== undefined) markCapacity(series, axis, known);
  const solved = series.points.find(({ found }) => typeof found.exact === "number")?.member.result.scenario;
  if (known !== undefined || !solved || !builtInModel(solved)) return [];
  const questions = [{ scenario: solved, measure: "capacity" }];
  return [{ questions, use: ([capacity]) => markCapacity(series, axis, capacity) }];
}

function withKey(keys: unknown, [key, ...rest]: readonly string[], value: number): unknown {
  return key === undefined ? value : isSection(keys) && { ...keys, [key]: withKey(keys[key], rest, value) };
}

function spell({ quantity, index, statistic, argument }: Measure): string {
  const suffix = statistic === "mean" || statistic === "sd" ? statistic : `${statistic}(${argument})`;
  return `${quantity}${index === undefined ? "" : `@${index}`}.${suffix}`;
}

/** Even steps through each gap that has an exact value at both ends. */
function placesBetween({ points }: Series, { along, scale }: Axis, whole: boolean): number[] {
  const parts = Math.floor(POINTS_OF_A_CURVE[along] / (points.length - 1));
  const places = points.slice(1).flatMap(({ x: to, found }, gap) => {
    const { x: from, found: before } = points[gap];
    if (typeof found.exact !== "number" || typeof before.exact !== "number") return [];
    return Array.from({ length: parts }, (_, i) =>
      scale === "log" ? from * (to / from) ** (i / parts) : from + ((to - from) * i) / parts,
    )
      .map((x) => (whole ? Math.round(x) : Number(x.toPrecision(12))))
      .filter((x) => from < x && x < to);
  });
  return distinct(places);
}

function curveErrands(series: Series, axis: Axis): Errand[] {
  const [{ member, measure }] = series.points;
  const { scenario } = member.result;
  const { along, name } = axis;
  if (!builtInModel(scenario) || measure.statistic === "quantile" || series.points.length < 2) return [];
  // One entry of a list cannot move alone, and the settings of the run are no part of the scenario.
  if (along === "key" && /[[\]]|\.\d|^run\./.test(name)) return [];
  const whole =
    along === "argument"
      ? quantityOf(scenario, measure.quantity).values !== "real"
      : !LOAD_KEYS.includes(name) && series.points.every(({ x }) => Number.isInteger(x));
  const places = placesBetween(series, axis, whole);
  const questions = places.map((x) =>
    along === "key"
      ? { scenario: withKey(scenario, name.split("."), x) as Scenario, measure: spell(measure) }
      : { scenario, measure: spell({ ...measure, [along]: x }) },
  );
  const use = (answers: number[]): void => {
    series.between = places.map((x, i) => ({ x, exact: answers[i] }));
  };
  return places.length > 0 ? [{ questions, use }] : [];
}

async function runErrands(errands: readonly Errand[], solve: Solve): Promise<void> {
  const groups = groupsOf(
    errands.flatMap(({ questions }) => questions),
    ({ scenario }) => JSON.stringify(scenario),
  );
  const scenarios = groups.map((group) => ({
    ...group[0].scenario,
    measures: distinct(group.map(({ measure }) => measure)),
  }));
  const { results } = await solve(scenarios, AbortSignal.timeout(MILLISECONDS_ALLOWED));
  const answers = new Map(
    groups.flatMap((group, i) => group.map((question) => [question, results[i].measures[question.measure]?.exact])),
  );
  for (const { questions, use } of errands) {
    const found = questions.map((question) => answers.get(question));
    if (found.every((answer) => typeof answer === "number")) use(found);
  }
}

/** Fills in `capacity` and `between` of each series that is drawn. Without `solve`, only what the results hold is used. */
export async function addExactCurves(charts: readonly CurveChart[], solve?: Solve): Promise<void> {
  const [capacities, curves] = [capacityErrands, curveErrands].map((errandsOf) =>
    charts.flatMap(({ shown, axis }) => shown.flatMap((series) => errandsOf(series, axis))),
  );
  const errands = [...capacities, ...curves.slice(0, MOST_CURVES)];
  // The plots are right without these additions, and hours of results must not be lost for their sake.
  if (solve && errands.length > 0) await runErrands(errands, solve).catch(() => {});
}
