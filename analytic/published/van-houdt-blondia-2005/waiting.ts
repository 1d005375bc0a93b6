import { BeyondReachError } from "../../../scenario/errors.js";
import { Matrix, multiply, multiplyAdd, total } from "../../linalg/index.js";
import { type DiscretePhaseType, meanOf } from "../../models/dmap-ph-1/service.js";

/** In multiplications: about a minute. */
const WORK_BUDGET = 1e11;

/**
 * The distribution of the slots until a queue with no more arrivals is empty. Row i of `present` holds, by the phase of
 * the service, the probability of i + 1 customers. What is left out has a mass below 1e-17.
 */
export function emptyingTime(present: Matrix, service: DiscretePhaseType): Float64Array {
  const { start, moves, ends } = service;
  const slotWork = 5000 + present.re.length * (moves.rows + 30);
  const tooLong = new BeyondReachError("the waiting times are too long to follow slot by slot; use --method best");
  if (slotWork * present.rows * meanOf(service) > WORK_BUDGET) throw tooLong;
  const pmf = [0];
  // The FFT leaves entries of either sign, which must not cancel in the test for the end.
  for (let state = present; total(state.re.map(Math.abs)) > 1e-17; ) {
    if (slotWork * pmf.length > WORK_BUDGET) throw tooLong;
    const leaving = multiply(state, ends);
    pmf.push(leaving.re[0]);
    leaving.re.copyWithin(0, 1).fill(0, -1);
    state = multiplyAdd(multiply(state, moves), leaving, start);
  }
  return Float64Array.from(pmf);
}

/** A customer waits for the work that was present in the slot of its arrival, less that slot's own service. */
export function waitingTime([empty, ...busy]: readonly Matrix[], service: DiscretePhaseType): Float64Array {
  const stages = service.moves.rows;
  const present = Matrix.zeros(busy.length, stages);
  for (const [level, { re }] of busy.entries())
    for (const [phase, chance] of re.entries()) present.re[level * stages + (phase % stages)] += chance;
  const work = emptyingTime(present, service);
  const pmf = work.length > 1 ? work.slice(1) : work;
  pmf[0] += total(empty.re);
  return pmf;
}
