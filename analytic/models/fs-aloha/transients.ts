import { BeyondReachError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { BlockProduct } from "../../chains/qbd/block-product.js";
import { cachedTransform, type Transform } from "../../chains/qbd/inversion.js";
import type { Routes } from "../../chains/qbd/routes.js";
import { QbdSolution } from "../../chains/qbd/solution.js";
import type { QbdWalk } from "../../chains/qbd/walk.js";
import {
  type Complex,
  complementOf,
  dot,
  Matrix,
  multiply,
  rowSums,
  rowTimes,
  scale,
  subtract,
  total,
} from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import {
  geometricStatistics,
  type LinearStatistics,
  scalarProduct,
  totalWeight,
} from "../../numerics/matrix-geometric.js";
import { ageChain } from "./age-chain.js";
import { Ages, idleToIdle, summingWork } from "./ages.js";
import { type Frames, overHeads } from "./frames.js";
import { headWork } from "./head-equation.js";
import { passageAt } from "./passage.js";

/** The most phases for which the age chain's blocks are written out, to walk on them. */
const MAX_WALK_PHASES = 600;
/** The usual steps to G from a neighbouring point. */
const PASSAGE_STEPS = 12;

/** The distribution of the sets in a frame, by Horner's rule in the frames that lie behind the head. */
function setsDistribution(frames: Frames, walk: QbdWalk): DiscreteDistribution {
  const { phases } = frames.arrivals;
  const [noSet, anySet] = [new BlockProduct(frames.busy.noSet), new BlockProduct(frames.busy.anySet)];
  const { top, rows } = walk;
  const order = (frames.sizes + 1) * phases;
  let [bySets, spare] = [new Float64Array(top * phases), new Float64Array(top * phases)];
  for (let age = top; age >= 1; age--) {
    const count = top - age;
    spare.fill(0, 0, (count + 1) * phases);
    noSet.addRows(bySets, 0, spare, 0, count);
    anySet.addRows(bySets, 0, spare, phases, count);
    for (let at = 0; at < order - phases; at++) spare[at % phases] += rows[(age - 1) * order + at];
    [bySets, spare] = [spare, bySets];
  }
  return fromPmf([total(walk.zero), ...rowSums(new Matrix(top, phases, bySets)).re], walk.accuracy);
}

/** The routes to FS-ALOHA's quantities in frame n. */
export class Transients {
  private readonly chain = once(() => {
    if ((this.frames.sizes + 1) * this.frames.arrivals.phases > MAX_WALK_PHASES) {
      throw new BeyondReachError("the age chain has too many phases to be followed frame by frame");
    }
    return new QbdSolution(ageChain(this.frames));
  });
  private readonly ages: Transform<Ages>;
  private readonly passageWork: number;

  constructor(private readonly frames: Frames) {
    const { phases, initial } = frames.arrivals;
    let neighbour: Matrix | undefined;
    this.passageWork = PASSAGE_STEPS * (2 * headWork(frames, phases) + 5000) + summingWork(frames, 1);
    this.ages = cachedTransform(
      (point) => {
        const passage = passageAt(frames, point, point.follows ? neighbour : undefined);
        neighbour = passage.down;
        const cycle = idleToIdle(frames, point, passage);
        const idle = complementOf(cycle).solveRows(Matrix.row(initial));
        return new Ages(frames, point, passage, idle);
      },
      this.passageWork,
      3 * frames.sizes * phases * phases,
    );
  }

  /** The successes in a frame: those that new requests have if it is busy, their gain if it is idle, and the head's. */
  successes(): Routes<Exact, Complex> {
    const { frames } = this;
    const { arrivals, idle, busy } = frames;
    return {
      walk: (cutoff) => {
        const walk = this.chain().walk(cutoff);
        const ofHead = Matrix.zeros((frames.sizes + 1) * arrivals.phases, 1);
        ofHead.setBlock(
          0,
          0,
          overHeads(frames, (size) => frames.successes[size]),
        );
        const weights = { zero: subtract(idle.successes, busy.successes), first: ofHead, above: ofHead };
        let phase = arrivals.initial;
        return {
          advance() {
            if (walk.marks > 0) phase = rowTimes(phase, arrivals.transitions);
            return walk.advance();
          },
          read() {
            let value = dot(phase, busy.successes.re);
            for (let level = 0; level <= walk.top; level++) value += walk.weigh(level, weights);
            return { value, error: value * walk.accuracy.relativeError + frames.sizes * walk.accuracy.lostMass };
          },
        };
      },
      transform: (point, budget) => {
        const ages = this.ages(point, budget);
        const leak = scale(Matrix.ones(arrivals.phases), point.oneMinusZ);
        const phases = multiply(Matrix.row(arrivals.initial), visits(scale(arrivals.transitions, point.z), leak));
        const further = ages.gainFromIdleFrames().plus(ages.overBusyFrames((size) => frames.successes[size]));
        return scalarProduct(phases, busy.successes).plus(further.over(ages.allFrames().times(point.oneMinusZ)));
      },
      pointWork: this.passageWork,
    };
  }

  sets(isOverloaded: boolean): Routes<DiscreteDistribution, LinearStatistics> {
    const { frames } = this;
    const ownWork = 2 * summingWork(frames, frames.arrivals.phases);
    return {
      walk: (cutoff) => {
        const walk = this.chain().walk(cutoff);
        // Reading a distribution can cost more than a frame, so it is charged to the next one.
        let unpaid = 0;
        return {
          advance() {
            const work = walk.advance() + unpaid;
            unpaid = 0;
            return work;
          },
          read() {
            unpaid = (walk.top * frames.arrivals.phases) ** 2;
            return setsDistribution(frames, walk);
          },
        };
      },
      transform: (point, budget) => {
        budget.spend(ownWork);
        const weights = this.ages(point, budget).setsWeights();
        const norm = totalWeight(weights).times(point.oneMinusZ).inverse();
        return geometricStatistics(weights, norm, budget, isOverloaded ? norm : undefined);
      },
      pointWork: this.passageWork + ownWork,
    };
  }
}
