// What the solver and the simulator say of one setting, in the search's terms.
import type { Solution } from "../../analytic/solve.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import type { Constraint } from "../../scenario/optimum.js";
import type { Work } from "../../validate/work.js";
import type { Setting } from "./axis.js";
import type { Problem } from "./problem.js";
import type { Bounds, Observation } from "./trials.js";

const exactly = (value: number): Bounds => ({ value, low: value, high: value });
const UNKNOWN: Bounds = { value: 0, low: -Infinity, high: Infinity };
/** An exact value may pass its limit by this much rounding. */
const ROUNDING = 1e-12;

const signed = ({ value, low, high }: Bounds, sign: number): Bounds =>
  sign > 0 ? { value, low, high } : { value: -value, low: -high, high: -low };

function excessOver({ relation, limit }: Constraint, bounds?: Bounds): Bounds {
  if (!bounds) return UNKNOWN;
  const sign = relation === "<=" ? 1 : -1;
  const past = (value: number): number => (value - sign * limit) / (Math.abs(limit) || 1) - (limit ? ROUNDING : 0);
  const { value, low, high } = signed(bounds, sign);
  return { value: past(value), low: past(low), high: past(high) };
}

export function exactValue(solution: Solution | undefined, { key }: Measure): number | undefined {
  const { exact, undecided } = solution?.measures[key] ?? {};
  return undecided ? undefined : (exact ?? undefined);
}

/** Whether more work on a measure could change anything: it is the objective, or a constraint on it is undecided. */
export function isOpen({ question }: Problem, { key }: Measure, values: Observation["values"]): boolean {
  const isUndecided = (constraint: Constraint): boolean => {
    const { low, high } = excessOver(constraint, values[key]);
    return constraint.measure === key && low <= 0 && high > 0;
  };
  return key === question.objective || question.subjectTo.some(isUndecided);
}

/** Why the work gives no values that the solver or the simulator would itself believe, if so. */
function faultOf({ needsStability, measures }: Problem, { solution, simulated }: Work): Observation["fault"] {
  if (needsStability && solution?.stable === false)
    return { kind: "unstable", note: `unstable: ${solution.instability}` };
  const infinite = measures.find(({ key }) => solution?.infinite?.includes(key));
  if (infinite) return { kind: "invalid", note: `${infinite.key} is infinite` };
  if (!simulated) return undefined;
  const { stable, otherRegime, note = "", estimates, unfinished } = simulated;
  if (stable === false) return { kind: "unstable", note };
  if (otherRegime) return { kind: "two-regimes", note };
  const own = measures.filter(({ key }) => key in estimates);
  for (const { key } of own) {
    const estimate = estimates[key];
    if (estimate.value === null) return { kind: estimate.effort > 0 ? "unjudged" : "invalid", note: estimate.note };
    // What is precise and yet not reliable is a mere bound, which no longer run would change.
    if (!estimate.reliable && estimate.precise)
      return { kind: "invalid", note: `${key} has only a bound: ${estimate.note}` };
    if (!estimate.reliable)
      return { kind: "unjudged", note: estimate.doubt ?? `the run was too short for a reliable estimate of ${key}` };
  }
  // A reliable steady-state estimate vouches for itself.
  const isInDoubt = needsStability && !solution?.stable && !stable && (unfinished || !own.some(isSteady));
  return isInDoubt
    ? { kind: "unjudged", note: "the run was too short to tell whether the backlog is stable" }
    : undefined;
}

interface Context {
  /** Of the measures that were not run again. */
  earlier?: Observation["values"];
  fault?: Observation["fault"];
  workLimit?: number;
}

export function observe(
  problem: Problem,
  setting: Setting,
  work: Work,
  { earlier, fault = faultOf(problem, work), workLimit = 0 }: Context = {},
): Observation {
  const { question, keys, measures } = problem;
  const { solution, simulated } = work;
  const values = Object.fromEntries(keys.map(({ key }, i) => [key, exactly(setting[i])]));
  let spread = 0;
  for (const measure of !fault || fault.kind === "unjudged" ? measures : []) {
    const { key } = measure;
    const [exact, estimate] = [exactValue(solution, measure), simulated?.estimates[key]];
    if (exact !== undefined) values[key] = exactly(exact);
    else if (!estimate && earlier?.[key]) values[key] = earlier[key];
    else if (estimate && estimate.value !== null) {
      const { value, low, high } = estimate;
      values[key] = { value, low, high };
      if (high > low && isOpen(problem, measure, values)) spread = Math.max(spread, (high - low) / 2 / Math.abs(value));
    }
  }
  const objective = values[question.objective];
  return {
    fault,
    values,
    cost: objective && signed(objective, question.goal === "minimize" ? 1 : -1),
    excess: question.subjectTo.map((constraint) => excessOver(constraint, values[constraint.measure])),
    simulated: simulated && { spread, wasted: simulated.unfinished ? workLimit : 0 },
  };
}
