import { Matrix, stationaryVector } from "../analytic/linalg/index.js";
import type { CountSummary } from "./counts.js";

export type Family = "mmpp" | "dbmap";

/**
 * Markovian arrivals as one flat vector, which the search moves. D_n[i][j] is the probability of n packets and a move
 * from phase i to j. A `dbmap` holds D_n for each n of `sizes`. An `mmpp` holds its transitions and then its rates.
 */
export interface Model {
  family: Family;
  phases: number;
  sizes: readonly number[];
  parameters: Float64Array;
}

/** No parameter is 0, so that every trace is possible from every phase. */
const LEAST_PARAMETER = 1e-30;

/** Where the matrices end among the parameters. */
export const matricesEnd = ({ family, phases, parameters }: Model): number =>
  parameters.length - (family === "mmpp" ? phases : 0);

/** An `mmpp`'s rates, in place. A `dbmap` has none. */
export const ratesOf = (model: Model): Float64Array => model.parameters.subarray(matricesEnd(model));

/** For matrices laid end to end: the sum of row i over all of them, for each i. */
export function rowTotals(matrices: Float64Array, phases: number): Float64Array {
  const totals = new Float64Array(phases);
  for (let at = 0; at < matrices.length; )
    for (let i = 0; i < phases; i++) for (let j = 0; j < phases; j++) totals[i] += matrices[at++];
  return totals;
}

/** Matrices laid end to end, added up with a weight for each. */
export function weightedSum(matrices: Float64Array, phases: number, weight: (place: number) => number): Matrix {
  const sum = new Matrix(phases, phases);
  const { re } = sum;
  for (let at = 0, place = 0; at < matrices.length; place++) {
    const factor = weight(place);
    for (let entry = 0; entry < re.length; entry++) re[entry] += factor * matrices[at++];
  }
  return sum;
}

/** A model of the same shape. It takes over `parameters`, and scales them so that each phase's moves sum to 1. */
export function withParameters(shape: Omit<Model, "parameters">, parameters: Float64Array): Model {
  const { family, phases, sizes } = shape;
  const model = { family, phases, sizes, parameters };
  const end = matricesEnd(model);
  const totals = rowTotals(parameters.subarray(0, end), phases);
  for (let at = 0; at < end; )
    for (let i = 0; i < phases; i++) for (let j = 0; j < phases; j++) parameters[at++] /= totals[i];
  for (let at = 0; at < parameters.length; at++)
    if (!(parameters[at] > LEAST_PARAMETER)) parameters[at] = LEAST_PARAMETER;
  return model;
}

/** How the phase moves, whatever arrives. */
export const transitionsOf = (model: Model): Matrix =>
  weightedSum(model.parameters.subarray(0, matricesEnd(model)), model.phases, () => 1);

export const stationaryPhases = (model: Model): Float64Array => stationaryVector(transitionsOf(model));

/** Σ n D_n: the moves of the phase, each weighted by its packets. */
export function packetMoves(model: Model): Matrix {
  const { family, phases, sizes, parameters } = model;
  if (family === "dbmap") return weightedSum(parameters, phases, (place) => sizes[place]);
  const rates = ratesOf(model);
  return Matrix.build(phases, phases, (i, j) => rates[i] * parameters[i * phases + j]);
}

/** Packets per slot in each phase. */
export const phaseRates = (model: Model): Float64Array => rowTotals(packetMoves(model).re, model.phases);

/** Expected uses that are spread over all moves, so that the phases stay connected. */
const CONNECTING_USES = 1e-7;

/** The likeliest model, given how often each entry of each D_n is used. `uses` is laid out like a `dbmap`, and is consumed. */
export function modelFromUses(family: Family, phases: number, trace: CountSummary, uses: Float64Array): Model {
  const { sizes, shares } = trace;
  const area = phases * phases;
  for (let k = 0, at = 0; k < sizes.length; k++)
    for (let entry = 0; entry < area; entry++) uses[at++] += (CONNECTING_USES / phases) * shares[k];
  if (family === "dbmap") return withParameters({ family, phases, sizes }, uses);
  const moves = weightedSum(uses, phases, () => 1).re;
  const slots = rowTotals(moves, phases);
  const packets = rowTotals(weightedSum(uses, phases, (k) => sizes[k]).re, phases);
  const rates = packets.map((count, i) => count / slots[i]);
  return withParameters({ family, phases, sizes }, Float64Array.of(...moves, ...rates));
}

/**
 * The direction in which a function of the model rises most for a given loss of likelihood, if the phases were seen:
 * its gradient times the inverse of that Fisher information. `slots` are those spent in each phase.
 */
export function steepestAscent(model: Model, gradient: Float64Array, slots: Float64Array): Float64Array {
  const { phases, parameters } = model;
  const end = matricesEnd(model);
  const ascent = parameters.map((value, at) => value * gradient[at]);
  const means = rowTotals(ascent.subarray(0, end), phases);
  for (let at = 0; at < end; )
    for (let i = 0; i < phases; i++)
      for (let j = 0; j < phases; j++, at++) ascent[at] = (ascent[at] - parameters[at] * means[i]) / slots[i];
  for (let at = end; at < ascent.length; at++) ascent[at] /= slots[at - end];
  return ascent;
}
