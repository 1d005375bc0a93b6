// FS-ALOHA as in section 6.2 of Van Houdt and Blondia (2005): a QBD in which every frame is marked.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import type { FsAlohaScenario } from "../../../scenario/models/fs-aloha.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { add, addScaled, dot, Matrix, multiply, powersOf, rowSums, subtract, total } from "../../linalg/index.js";
import { ageChain } from "../../models/fs-aloha/age-chain.js";
import { lacks } from "../../models/fs-aloha/coverage.js";
import { type Frames, frameLayout, framesOf, overHeads } from "../../models/fs-aloha/frames.js";
import type { SolverFactory } from "../../models/solver.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { qbdResetChain } from "./reset/qbd-chain.js";
import type { AtMark } from "./reset/stationary.js";
import { resetSolver } from "./reset/transients.js";

/** The probability of the batches that are counted as smaller than they are. */
const CUT_OFF = 1e-18;

/** The chain does not hold the present arrival phase, so new requests count as in a busy frame, and idle frames add the rest. */
function throughput(at: AtMark, frames: Frames, slots: number): Exact {
  const { arrivals, idle, busy, successes, cutOff } = frames;
  const [idleFrames, first, above] = at.parts;
  const phase = powersOf(arrivals.transitions)(Matrix.row(arrivals.initial), at.mark - 1);
  const fresh =
    dot(phase.re, busy.successes.re) / total(phase.re) +
    dot(idleFrames.re, subtract(idle.successes, busy.successes).re);
  const retried = dot(overHeads(frames, (size) => successes[size]).re, add(first, above).re);
  const { value, error } = at.withError((fresh + retried) / slots);
  return { value, error: error + at.mark * cutOff };
}

/** Behind a head that formed a frames ago, each of the a − 1 frames since then may have added a set. Horner's rule over a. */
function sets(at: AtMark, { arrivals: { phases }, sizes, busy, cutOff }: Frames): DiscreteDistribution {
  const { levels, accuracy } = at.levels();
  // Row k holds the probability of k + 1 sets, by arrival phase.
  let bySets = Matrix.zeros(0, phases);
  for (const level of levels.slice(1).reverse()) {
    const heads = multiply(Matrix.ones(1, sizes), level.block(0, 0, 1, sizes * phases).reshaped(sizes, phases));
    const more = Matrix.fromBlocks([[heads], [multiply(bySets, busy.anySet)]]);
    bySets = addScaled(more, Matrix.zeros(more.rows, phases).setBlock(0, 0, multiply(bySets, busy.noSet)));
  }
  return fromPmf([total(levels[0].re), ...rowSums(bySets).re], {
    ...accuracy,
    lostMass: (accuracy.lostMass ?? 0) + at.mark * cutOff,
  });
}

export const createSolver: SolverFactory<FsAlohaScenario> = (scenario, progress) => {
  const { newSlots, retrySlots, resetPhases } = scenario;
  const arrivals = arrivalProcess(scenario.arrivals as ModelledArrivals);
  const frames = once(() => framesOf(arrivals, frameLayout(newSlots, retrySlots), arrivals.likelyBatch(CUT_OFF)));
  const quantities = {
    throughput: (at: AtMark) => throughput(at, frames(), newSlots + retrySlots),
    sets: (at: AtMark) => sets(at, frames()),
  };
  const markings = [{ chain: () => qbdResetChain(ageChain(frames())), quantities }];
  return { ...resetSolver(markings, resetPhases, progress), lacks };
};
