// Likelihood alone misses rare long bursts, which decide delays. So the likeliest models are bent until the reference
// queues behave as under the trace. A queue's miss r is ln(its mean work under the model / that under the trace).
import { addMultiple, dot, factor, Matrix } from "../analytic/linalg/index.js";
import { assess, type Candidate } from "./baum-welch.js";
import type { CountSummary } from "./counts.js";
import type { Likelihood } from "./likelihood.js";
import { type Model, modelFromUses, stationaryPhases, steepestAscent, withParameters } from "./model.js";
import type { ReferenceQueue } from "./reference-queues.js";
import { type Differentiable, meanRate, meanWorkload } from "./workload.js";

/** The penalty on a miss grows as its square up to about this size, and in proportion beyond. */
const SOFTNESS = 0.1;
const MOST_STEPS = 40;
const MOST_CUTS = 6;
const LEAST_GAIN = 0.05;
/** An added slot keeps a phase that is hardly ever entered from taking the whole of a step. */
const ADDED_SLOTS = 1;

/**
 * The log-likelihood that a miss of 1 is worth. A third of this leaves misses of 25% on measured traffic, and more
 * gains little. In dense traffic, the packets of one slot are no separate evidence.
 */
const weightOf = ({ packets, busySlots }: CountSummary): number => 0.06 * Math.min(packets, 3 * busySlots);

const slotsByPhase = (model: Model, { slots }: CountSummary): Float64Array =>
  stationaryPhases(model).map((share) => share * slots + ADDED_SLOTS);

/** The model moved along a direction. A falling parameter approaches 0, and never reaches it. */
const moved = (model: Model, direction: Float64Array, length: number): Model =>
  withParameters(
    model,
    model.parameters.map((value, at) => {
      const change = length * direction[at];
      return change >= 0 ? value + change : (value * value) / (value - change);
    }),
  );

/** The nearest model with the trace's rate, by Newton's method. */
export function withTraceRate(start: Model, trace: CountSummary): Model {
  let model = start;
  for (let step = 0; step < 20; step++) {
    const rate = meanRate(model);
    const miss = Math.log(rate.value / trace.rate);
    if (Math.abs(miss) < 1e-10) break;
    const gradient = rate.logGradient();
    const ascent = steepestAscent(model, gradient, slotsByPhase(model, trace));
    model = moved(model, ascent, -miss / dot(gradient, ascent));
  }
  return model;
}

interface Standing {
  model: Model;
  workloads: Differentiable[];
  misses: number[];
  penalty: number;
}

export function standingOf(model: Model, trace: CountSummary, queues: readonly ReferenceQueue[]): Standing {
  const workloads = queues.map((queue) => meanWorkload(model, queue));
  const misses = workloads.map(({ value }, k) => Math.log(value / queues[k].traceMean));
  const penalty = weightOf(trace) * misses.reduce((sum, miss) => sum + Math.hypot(miss, SOFTNESS) - SOFTNESS, 0);
  return { model, workloads, misses, penalty: Number.isNaN(penalty) ? Infinity : penalty };
}

/**
 * The step of Baum and Welch, less Σ μ_k t_k, where t_k is the steepest ascent of a miss or, last, of the rate. The μ
 * maximise the aim with the misses taken as linear: μ_k is the slope of the penalty at the new miss, and the rate stays.
 * They are found by reweighted least squares. Everything is taken at the present model, or the step may point downhill.
 */
function directionFrom({ model, workloads, misses }: Standing, likelihood: Likelihood): Float64Array {
  const { trace } = likelihood;
  const likelier = modelFromUses(model.family, model.phases, trace, likelihood.uses());
  const direction = addMultiple(likelier.parameters, model.parameters, -1);
  const slots = slotsByPhase(model, trace);
  const gradients = [...workloads, meanRate(model)].map((one) => one.logGradient());
  const ascents = gradients.map((gradient) => steepestAscent(model, gradient, slots));
  const effects = Matrix.build(gradients.length, gradients.length, (k, l) => dot(gradients[k], ascents[l]));
  const unbent = Matrix.column(gradients.map((gradient, k) => (misses[k] ?? 0) + dot(gradient, direction)));

  let multipliers: Float64Array = new Float64Array(gradients.length);
  let expected = misses;
  for (let round = 0; round < 30; round++) {
    const yielding = expected.map((miss) => Math.hypot(miss, SOFTNESS) / weightOf(trace));
    const system = effects.clone();
    for (const [k, one] of yielding.entries()) system.set(k, k, system.get(k, k) + one);
    multipliers = factor(system).solve(unbent).re;
    expected = yielding.map((one, k) => one * multipliers[k]);
  }
  for (const [k, ascent] of ascents.entries()) addMultiple(direction, ascent, -multipliers[k]);
  return direction;
}

/** A candidate, and its penalty for the misses that are left, as a loss of log-likelihood. */
export interface Matched extends Candidate {
  penalty: number;
}

/** Maximises the log-likelihood less the penalty, at the trace's rate. */
export function matchQueues(likelihood: Likelihood, start: Model, queues: readonly ReferenceQueue[]): Matched {
  const { trace } = likelihood;
  let best = standingOf(withTraceRate(start, trace), trace, queues);
  let aim = likelihood.of(best.model) - best.penalty;
  let length = 1;
  for (let step = 0, gain = Infinity; step < MOST_STEPS && gain >= LEAST_GAIN * length; step++) {
    const direction = directionFrom(best, likelihood);
    gain = 0;
    length = Math.min(1, 3 * length);
    for (let cut = 0; cut < MOST_CUTS; cut++, length /= 3) {
      const model = withTraceRate(moved(best.model, direction, length), trace);
      const logLikelihood = likelihood.of(model);
      if (!(logLikelihood > aim)) continue;
      const trial = standingOf(model, trace, queues);
      if (!(logLikelihood - trial.penalty > aim)) continue;
      gain = logLikelihood - trial.penalty - aim;
      [best, aim] = [trial, aim + gain];
      break;
    }
  }
  return { ...assess(likelihood, best.model), penalty: best.penalty };
}
