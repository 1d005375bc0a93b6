// What the solver can add to a plot beyond the results: the capacity, and the curve between the points.

import type { ModelledArrivals } from "../../scenario/arrivals.js";
import { narrowed, type Scenario } from "../../scenario/definition.js";
import { FormulaContext } from "../../scenario/formulas/calculator.js";
import { isSection } from "../../scenario/loading/paths.js";
import { formatMeasure, isCapacity, statisticOf } from "../../scenario/measure.js";
import { findModel } from "../../scenario/models/index.js";
import type { Results } from "../../scenario/results.js";
import type { Axis, CurveChart, Series } from "./charts.js";
import { claimsBetween } from "./formula-plot.js";
import { quantityOf } from "./labels.js";
import { distinct, groupsOf } from "./lists.js";

/** What the report needs of the solvers. */
export interface Solvers {
  /** Solves scenarios. When `deadline` fires it gives back those that it has finished. */
  solve(scenarios: unknown, deadline: AbortSignal): Promise<Results>;
  /** The same kind of traffic at other loads, up to the highest. Undefined where no key sets the load. */
  loadScaler(arrivals: ModelledArrivals): { highest: number; at(load: number): ModelledArrivals } | undefined;
}

interface Query {
  scenario: Scenario;
  measure: string;
}

/** Queries, and what to do with their values if every one of them is solved. */
interface SolveRequest {
  queries: Query[];
  use(answers: number[]): void;
}

export const MILLISECONDS_ALLOWED = 3000;
/** Each value of a key is a scenario to solve. Further n cost little, and a transient may ripple from one to the next. */
const POINTS_OF_A_CURVE = { key: 40, argument: 60, index: 200 };
const MOST_CURVES = 30;
const LOAD_KEYS = ["arrivals.rate", "arrivals.probability", "arrivals.meanGap"];

/** Puts a capacity, which is a load, on the axis of the key that moves the load. */
function markCapacity(series: Series, { name }: Axis, capacity: number, { loadScaler }: Solvers): void {
  const { scenario } = series.points[0].member.result;
  const scaler = loadScaler(scenario.arrivals as ModelledArrivals);
  const load = capacity * (findModel(scenario.model)?.slotsPerStep?.(scenario) ?? 1);
  if (!scaler || !(load > 0 && load < scaler.highest)) return;
  series.capacity = (scaler.at(load) as Record<string, unknown>)[name.replace("arrivals.", "")] as number;
}

function capacityRequests(series: Series, axis: Axis, solvers: Solvers): SolveRequest[] {
  if (axis.along !== "key" || !LOAD_KEYS.includes(axis.name) || isCapacity(series.points[0].measure)) return [];
  const results = series.points.map(({ member }) => member.result);
  const [known] = results.flatMap(({ capacity, measures }) => capacity ?? measures.capacity?.exact ?? []);
  if (known !== undefined) markCapacity(series, axis, known, solvers);
  const solved = series.points.find(({ found }) => typeof found.exact === "number")?.member.result.scenario;
  const model = solved && findModel(solved.model);
  // A measure that the model lacks would be refused, and every curve with it.
  if (known !== undefined || !model || !narrowed(model, solved).quantities.capacity?.steady.length) return [];
  const queries = [{ scenario: solved, measure: "capacity" }];
  return [{ queries, use: ([capacity]) => markCapacity(series, axis, capacity, solvers) }];
}

function withKey(keys: unknown, [key, ...rest]: readonly string[], value: number): unknown {
  return key === undefined ? value : isSection(keys) && { ...keys, [key]: withKey(keys[key], rest, value) };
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

function curveRequests(series: Series, axis: Axis, formulas: FormulaContext): SolveRequest[] {
  const [{ member, measure }] = series.points;
  const { scenario } = member.result;
  const { along, name } = axis;
  const isQuantile = statisticOf(measure).argument?.kind === "probability";
  if (!findModel(scenario.model) || isQuantile || series.points.length < 2) return [];
  // One entry of a list cannot move alone, and the settings of the run are no part of the scenario.
  if (along === "key" && /[[\]]|\.\d|^(?:run|define|claims)\./.test(name)) return [];
  const whole =
    along === "argument"
      ? quantityOf(scenario, measure.quantity).values !== "real"
      : !LOAD_KEYS.includes(name) && series.points.every(({ x }) => Number.isInteger(x));
  const places = placesBetween(series, axis, whole);
  const queries = places.map((x) =>
    along === "key"
      ? { scenario: withKey(scenario, name.split("."), x) as Scenario, measure: formatMeasure(measure) }
      : { scenario, measure: formatMeasure({ ...measure, [along]: x }) },
  );
  const use = (answers: number[]): void => {
    const claims = claimsBetween(series, queries, formulas);
    series.between = places.map((x, i) => ({ x, exact: answers[i], ...claims[i] }));
  };
  return places.length > 0 ? [{ queries, use }] : [];
}

async function runRequests(requests: readonly SolveRequest[], { solve }: Solvers): Promise<void> {
  const groups = groupsOf(
    requests.flatMap(({ queries }) => queries),
    ({ scenario }) => JSON.stringify(scenario),
  );
  const scenarios = groups.map((group) => ({
    ...group[0].scenario,
    measures: distinct(group.map(({ measure }) => measure)),
  }));
  const { results } = await solve(scenarios, AbortSignal.timeout(MILLISECONDS_ALLOWED));
  const answers = new Map(
    groups.flatMap((group, i) => group.map((query) => [query, results[i].measures[query.measure]?.exact])),
  );
  for (const { queries, use } of requests) {
    const found = queries.map((query) => answers.get(query));
    if (found.every((answer) => typeof answer === "number")) use(found);
  }
}

/** Fills in `capacity` and `between` of each series that is drawn. Unless `maySolve`, only what the results hold is used. */
export async function addExactCurves(
  charts: readonly CurveChart[],
  solvers: Solvers,
  maySolve: boolean,
): Promise<void> {
  const drawn = charts.flatMap(({ shown, axis }) => shown.map((series) => ({ series, axis })));
  const formulas = new FormulaContext();
  const capacities = drawn.flatMap(({ series, axis }) => capacityRequests(series, axis, solvers));
  const curves = drawn.flatMap(({ series, axis }) => curveRequests(series, axis, formulas));
  const requests = [...capacities, ...curves.slice(0, MOST_CURVES)];
  // The plots are right without these additions, and hours of results must not be lost for their sake.
  if (maySolve && requests.length > 0) await runRequests(requests, solvers).catch(() => {});
}
