import { arrivalsOf } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import { NotCoveredError } from "../scenario/errors.js";
import { isCapacity, isSteady, isTransient, type Measure } from "../scenario/measure.js";
import { PROTOCOL_FILE } from "../scenario/names.js";
import { once } from "../scenario/once.js";
import type { MeasureResult, Method } from "../scenario/results.js";
import type { Stability } from "./chains/questions.js";
import type { AnySolver } from "./models/solver.js";
import { type Answer, attempt, type Exact, isSolverLimit, nearestIs } from "./numerics/exact.js";
import { type ProgressListener, SolveProgress } from "./progress.js";
import { loadSolver } from "./solvers.js";

export type ExactResult = Pick<MeasureResult, "exact" | "exactError" | "undecided" | "note"> &
  Pick<Exact, "restsOnRarePaths">;

export interface Solution {
  stable?: boolean;
  /** Why the scenario is unstable. */
  instability?: string;
  capacity?: number;
  measures: Record<string, ExactResult>;
  /** The keys of the measures that are infinite, and so have no value that a simulation could estimate. */
  infinite?: string[];
}

export interface Problem {
  scenario: Scenario;
  measures: readonly Measure[];
  method: Method;
}

/** The most error that rounding alone may leave on a true 0. It grows with the n of `@n`, and an sd is the root of such a sum. */
function roundingLevel({ index = 0, statistic }: Measure): number {
  const level = Math.min(1e-9 + 1e-13 * index, 1e-4);
  return statistic === "sd" ? Math.sqrt(level) : level;
}

/** A value that its own error covers has no digit that is known. The solver has fallen short, unless it may be a true 0. */
function withoutDigits({ value, error, note }: Exact, measure: Measure): ExactResult {
  const adding = (remark: string): string => (note === undefined ? remark : `${note}; ${remark}`);
  if (error > roundingLevel(measure)) {
    const remark = "the solver's numerical error exceeds the value; simulate the scenario";
    return { exact: value + 0, exactError: error, undecided: true, note: adding(remark) };
  }
  const bound = Math.abs(value) + error;
  const remark = `0, or too small for the solver to resolve: at most 1e${Math.ceil(Math.log10(bound))}`;
  return { exact: 0, exactError: bound, note: adding(remark) };
}

function toResult(answer: Answer, measure: Measure): ExactResult {
  if (answer instanceof NotCoveredError) return { exact: null, note: answer.message };
  if (answer instanceof Error) {
    if (!isSolverLimit(answer)) throw answer;
    return { exact: null, undecided: true, note: answer.message };
  }
  const { value, error, note, restsOnRarePaths } = answer;
  if (value === Number.POSITIVE_INFINITY) return { exact: null, note: note ?? "the exact value is infinite" };
  if (!Number.isFinite(value) || !Number.isFinite(error)) {
    return { exact: null, undecided: true, note: "the solver lost all its digits here; simulate the scenario" };
  }
  if (error > Math.abs(value)) return withoutDigits(answer, measure);
  return {
    exact: value + 0,
    exactError: error,
    ...(note !== undefined && { note }),
    ...(restsOnRarePaths && { restsOnRarePaths }),
  };
}

/** Undefined for a burst, which has no steady state. Saturated stations hold a fixed number of packets. */
function stabilityOf(scenario: Scenario, solver: () => AnySolver): Stability | undefined {
  const type = arrivalsOf(scenario)?.type;
  if (type === "burst") return undefined;
  return type === "saturated" && !PROTOCOL_FILE.test(scenario.model) ? { stable: true } : solver().stability?.();
}

/** Of the built-in models, only irsa and those with a limit on attempts, on the buffer or on the level lose anything. */
const neverDrops = ({ model, attempts, buffer, maxLevel }: Scenario): boolean =>
  !PROTOCOL_FILE.test(model) && model !== "irsa" && (attempts ?? buffer ?? maxLevel) === undefined;

/** The solver's word, before any work, that it does not cover a measure. */
function refusalOf(solver: () => AnySolver, measure: Measure): NotCoveredError | undefined {
  const reason = attempt(() => solver().lacks?.(measure));
  return typeof reason === "string" ? new NotCoveredError(reason) : undefined;
}

function solveTransients(solver: () => AnySolver, measures: readonly Measure[]): Map<Measure, Answer> {
  const transient = measures.filter(isTransient);
  if (transient.length === 0) return new Map();
  const nearest = nearestIs("ctm with an arrival process such as poisson, or this model's measures without @n");
  const unsolved = new NotCoveredError(`this model's @n measures have no exact solution; ${nearest}`);
  const answers = attempt(() => solver().transient?.(transient) ?? unsolved);
  return new Map(transient.map((measure, i) => [measure, answers instanceof Error ? answers : answers[i]]));
}

/** Exact values for one scenario, on this thread. */
export async function solveExactly(problem: Problem, listener: ProgressListener = () => {}): Promise<Solution> {
  const { scenario, measures, method } = problem;
  const create = await loadSolver(scenario, method);
  const progress = new SolveProgress(listener);
  const solver = once(() => {
    if (create instanceof Error) throw create;
    return create(scenario, progress.report);
  });
  const capacity = once(() => attempt(() => solver().capacity?.() ?? new NotCoveredError("no capacity is defined")));
  progress.begin("stability");
  const stability = attempt(() => stabilityOf(scenario, solver));
  const known = stability instanceof Error ? undefined : stability;
  if (measures.some(isTransient)) progress.begin("@n measures");
  const transients = solveTransients(
    solver,
    measures.filter((measure) => !refusalOf(solver, measure)),
  );

  const solve = (measure: Measure): Answer => {
    if (isCapacity(measure)) return capacity();
    const uncovered = refusalOf(solver, measure);
    if (uncovered) return uncovered;
    if (!isSteady(measure)) return transients.get(measure) as Answer;
    if (known?.stable === false) return new NotCoveredError(`unstable: ${known.reason}`);
    if (measure.quantity === "loss" && neverDrops(scenario)) return { value: 0, error: 0 };
    if (stability instanceof Error) return stability;
    return attempt(() => solver().steady(measure));
  };

  const solution: Solution = { measures: {} };
  const place = (i: number): string => (measures.length > 1 ? ` (${i + 1} of ${measures.length})` : "");
  for (const [i, measure] of measures.entries()) {
    if (!isTransient(measure)) progress.begin(measure.key + place(i));
    const answer = solve(measure);
    solution.measures[measure.key] = toResult(answer, measure);
    if (answer instanceof Error || answer.value !== Number.POSITIVE_INFINITY) continue;
    solution.infinite ??= [];
    solution.infinite.push(measure.key);
  }
  if (known) {
    solution.stable = known.stable;
    if (!known.stable) solution.instability = known.reason;
  }
  if (solution.stable === false) {
    progress.begin("capacity");
    const limit = capacity();
    if (!(limit instanceof Error) && Number.isFinite(limit.value)) solution.capacity = limit.value;
  }
  return solution;
}
