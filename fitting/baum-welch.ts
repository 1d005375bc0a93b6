import { euclideanNorm } from "../analytic/linalg/index.js";
import type { CountSummary } from "./counts.js";
import type { Likelihood } from "./likelihood.js";
import { type Model, modelFromUses, withParameters } from "./model.js";

/** A model, and how well it explains the trace for its size. */
export interface Candidate {
  model: Model;
  logLikelihood: number;
  /** The Bayesian information criterion: parameters × ln(slots with packets) − 2 ln(likelihood). Lower is better. */
  criterion: number;
}

const LEAST_GAIN = 0.05;

/**
 * A `dbmap` is charged for the entries that it uses, and for at least one for each count that occurs. Charging for all
 * would favour `mmpp` where batches are large.
 */
function usedEntries(uses: Float64Array, phases: number, { shares }: CountSummary): number {
  const area = phases * phases;
  const usedOf = (place: number): number =>
    uses.subarray(place * area, (place + 1) * area).filter((one) => one >= 0.5).length;
  return shares.reduce((sum, share, place) => sum + (share > 0 ? Math.max(1, usedOf(place)) : 0), 0);
}

/** The charge for a parameter is multiplied by at most this. */
const STEEPEST_CHARGE = 20;

/**
 * The criterion holds for many more observations than parameters. On a short trace a model would learn the very slots,
 * so the charge rises as the parameters near half their number. No model is charged less than an `mmpp` of its size.
 */
export function assess(likelihood: Likelihood, model: Model): Candidate {
  const { family, phases } = model;
  const { trace } = likelihood;
  const logLikelihood = likelihood.of(model);
  const free = family === "mmpp" ? 0 : usedEntries(likelihood.uses(), phases, trace) - phases;
  const parameters = Math.max(phases * phases, free);
  const charge = Math.log(trace.busySlots) / Math.max(1 / STEEPEST_CHARGE, 1 - (2 * parameters) / trace.busySlots);
  return { model, logLikelihood, criterion: parameters * charge - 2 * logLikelihood };
}

/** The step of Baum and Welch from the model whose likelihood was last taken. */
const stepFrom = (likelihood: Likelihood, { family, phases }: Model): Model =>
  modelFromUses(family, phases, likelihood.trace, likelihood.uses());

/** Goes on along the parabola through three models, for at most `limit` steps' worth. Square roots keep it positive. */
function extrapolate(path: readonly Model[], limit: number): { model: Model; length: number } {
  const [start, middle, end] = path.map(({ parameters }) => parameters.map(Math.sqrt));
  const slope = start.map((root, at) => middle[at] - root);
  const bend = start.map((root, at) => end[at] - 2 * middle[at] + root);
  const length = Math.min(limit, Math.max(1, euclideanNorm(slope) / euclideanNorm(bend) || 1));
  const parameters = start.map((root, at) => (root + 2 * length * slope[at] + length * length * bend[at]) ** 2);
  return { model: withParameters(path[0], parameters), length };
}

/**
 * Raises the likelihood by expectation-maximisation. A cycle takes two steps, extrapolates, and takes a third, which is
 * kept if it is no worse. This is SQUAREM. See docs/methods/fitting.md.
 */
export function maximiseLikelihood(likelihood: Likelihood, start: Model, cycles: number): Candidate {
  let model = start;
  let limit = 4;
  for (let cycle = 0, last = -Infinity; cycle < cycles; cycle++) {
    const value = likelihood.of(model);
    if (cycle > 1 && value - last < LEAST_GAIN) break;
    last = value;
    const once = stepFrom(likelihood, model);
    const reached = likelihood.of(once);
    const twice = stepFrom(likelihood, once);
    const leap = extrapolate([model, once, twice], limit);
    const isKept = likelihood.of(leap.model) >= reached;
    model = isKept ? stepFrom(likelihood, leap.model) : twice;
    if (leap.length === limit) limit = isKept ? 4 * limit : Math.max(4, limit / 4);
  }
  return assess(likelihood, model);
}
