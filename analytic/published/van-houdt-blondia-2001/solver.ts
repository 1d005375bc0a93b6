// CTM by the method of Van Houdt and Blondia (2001). It gives no capacity, and of the delay only the mean.
// See docs/methods/ctm.md.

import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import type { CtmScenario } from "../../../scenario/models/ctm.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { add, Matrix, maxAbs, multiply, total } from "../../linalg/index.js";
import { lacks } from "../../models/ctm/coverage.js";
import { withoutCollisions } from "../../models/ctm/steady-measures.js";
import type { SolverFactory } from "../../models/solver.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { fromMatrixGeometric } from "../../numerics/matrix-geometric.js";
import { statisticOf, statisticOfMoments } from "../../numerics/statistics.js";
import { publishedCtmTransients } from "../van-velthoven-2006/ctm-transients.js";
import { requireBasicBinary } from "./blocks.js";
import { iterateReturns, PublishedSteadyState, requireAffordable, STOCHASTIC } from "./steady-state.js";

/** The paper's first cap, and the share of packets that it lets a cap drop. */
const FIRST_CAP = 10;
const MOST_DROPPED = 1e-9;

const delivered = (state: PublishedSteadyState): number => state.perSlot((senders) => Number(senders === 1));

const MEANS: Record<string, (state: PublishedSteadyState) => number> = {
  throughput: delivered,
  idle: (state) => state.perSlot((senders) => Number(senders === 0)),
  collision: (state) => state.perSlot((senders) => Number(senders > 1)),
  drift: (state) => state.perSlot((senders) => (senders > 1 ? -1 : 1)),
  transmissions: (state) => state.perSlot((senders) => senders) / delivered(state),
  firstAttempt: (state) => state.firstAttempt(),
  delay: (state) => state.meanDelay(),
  backlog: (state) => state.meanBacklog(),
};

/** Equations (17) to (21). */
function distributionsOf(
  state: PublishedSteadyState,
  relativeError: number,
): Record<string, (() => DiscreteDistribution) | undefined> {
  const { rate, rates } = state;
  return {
    backlog: once(() => fromPmf(state.backlogPmf(), { relativeError, lostMass: 1e-18 })),
    stackDepth: once(() => {
      const empty = state.nothingWaits();
      const start = multiply(empty, add(rates[1], ...rates.slice(2)));
      const end = Matrix.ones(rate.rows);
      return fromMatrixGeometric({ head: [total(empty.re)], start, ratio: rate, end, relativeError });
    }),
  };
}

export const createSolver: SolverFactory<CtmScenario> = (given, progress) => {
  requireBasicBinary(given);
  const scenario = { ...given, initialCollision: 0 };
  const process = arrivalProcess(scenario.arrivals as ModelledArrivals);
  const { load, phases, largestBatch, likelyBatch } = process;
  const mayCollide = largestBatch > 1 && load > 0;

  /** The solution with one cap. Undefined if unstable. */
  const solveWith = (cap: number) => {
    requireAffordable(phases, cap);
    const chain = iterateReturns(scenario, cap, progress);
    if (chain.deficit > STOCHASTIC) return undefined;
    const state = new PublishedSteadyState(scenario, chain);
    const condition = maxAbs(state.lengths);
    const rounding = chain.deficit + condition * Number.EPSILON;
    const dropped = Math.abs(1 - delivered(state) / load);
    return {
      cap,
      state,
      dropped,
      relativeError: 2 * condition * (dropped + rounding),
      distributions: distributionsOf(state, 100 * rounding),
    };
  };
  const solution = once(() => {
    if (load >= 1) return undefined;
    for (let cap = Math.max(FIRST_CAP, likelyBatch(1e-9) + 3); ; cap = Math.ceil(1.3 * cap)) {
      const solved = solveWith(cap);
      if (!solved || solved.dropped < MOST_DROPPED) return solved;
    }
  });
  type Solution = NonNullable<ReturnType<typeof solveWith>>;
  const coarser = once(() => solveWith(Math.floor(0.9 * (solution() as Solution).cap)) as Solution);

  const steady = (measure: Measure): Exact => {
    const { quantity } = measure;
    if (!mayCollide) return withoutCollisions(process)(measure);
    const { state, distributions, relativeError } = solution() as Solution;
    const mean = (): Exact => {
      const value = MEANS[quantity](state);
      return { value, error: relativeError * Math.max(value, 1) };
    };
    const found = quantity in MEANS && statisticOfMoments({ mean }, measure);
    if (found) return found;
    const distribution = distributions[quantity];
    if (!distribution)
      throw new NotCoveredError("the published method gives only the mean of the delay; use --method best");
    // Tails feel the cap more than means do, so their error comes from a second solution with a lower one.
    const { value, error } = statisticOf(distribution(), measure);
    const other = statisticOf((coarser().distributions[quantity] as typeof distribution)(), measure);
    return { value, error: error + 2 * Math.abs(value - other.value) };
  };

  return {
    stability() {
      if (!mayCollide || solution()) return { stable: true };
      return { stable: false, reason: `at the load ${formatNumber(load, 6)}, a collision may never be resolved` };
    },
    capacity() {
      throw new NotCoveredError(
        "the published method tests one load at a time, and gives no capacity; use --method best",
      );
    },
    steady,
    lacks,
    transient: (measures) => publishedCtmTransients(given, measures, progress),
  };
};
