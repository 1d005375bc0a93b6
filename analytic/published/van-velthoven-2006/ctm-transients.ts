// CTM's transients as in section 4 of Van Velthoven, Van Houdt and Blondia (2006): a tree-like process in which every
// slot, every success or every collision is marked.

import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { BeyondReachError } from "../../../scenario/errors.js";
import type { TransientMeasure } from "../../../scenario/measure.js";
import type { CtmScenario } from "../../../scenario/models/ctm.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { joinParts, type MarkedBlock } from "../../chains/marks.js";
import { keepRows } from "../../chains/tree-process/reachability.js";
import { add, Matrix, total } from "../../linalg/index.js";
import type { Answer, Exact } from "../../numerics/exact.js";
import type { ReportProgress } from "../../numerics/work.js";
import { type CtmBlocks, ctmBlocks, requireBasicBinary } from "../van-houdt-blondia-2001/blocks.js";
import type { AtMark, ResetChain } from "../van-houdt-blondia-2005/reset/stationary.js";
import { type MarkedResetChain, resetTransients } from "../van-houdt-blondia-2005/reset/transients.js";
import { treeResetChain } from "./reset-chain.js";

/** A set of slots, told by their number of senders. */
type SlotKind = (senders: number) => boolean;

const idle: SlotKind = (senders) => senders === 0;
const success: SlotKind = (senders) => senders === 1;
const collision: SlotKind = (senders) => senders > 1;

/** The most numbers in all the blocks. */
const MAX_ENTRIES = 5e6;

function markedChain({ phases, root, up, down, initial }: CtmBlocks, isMarked: SlotKind): ResetChain {
  const rowsWhere = (marked: boolean): Matrix =>
    Matrix.build(root.rows, 1, (phase) => Number(isMarked(Math.floor(phase / phases)) === marked));
  const mark = (block: Matrix): MarkedBlock =>
    joinParts(keepRows(block, rowsWhere(true)), keepRows(block, rowsWhere(false)));
  return treeResetChain({
    root: mark(root),
    local: mark(Matrix.zeros(root.rows)),
    up: up.map(mark),
    down: down.map(mark),
    initial: Matrix.row(initial),
  });
}

export function publishedCtmTransients(
  scenario: CtmScenario,
  measures: readonly TransientMeasure[],
  progress: ReportProgress,
): Answer[] {
  requireBasicBinary(scenario);
  const arrivals = arrivalProcess(scenario.arrivals as ModelledArrivals);
  const cap = Math.max(16, scenario.initialCollision + arrivals.likelyBatch(1e-12) + 6);
  if (cap ** 3 * arrivals.phases ** 2 > MAX_ENTRIES) {
    throw new BeyondReachError(
      `the published blocks are too large with ${cap} senders and ${arrivals.phases} phases; use --method best`,
    );
  }
  const blocks = once(() => ctmBlocks(scenario, cap));
  const inPhases =
    (outcome: SlotKind) =>
    (phase: number): boolean =>
      outcome(Math.floor(phase / arrivals.phases));

  /** The capped system is the true one until a slot has as many senders as the cap. */
  const withCap = (at: AtMark, { value, error }: Exact, effect: number): Exact => ({
    value,
    error: error + effect * Math.abs(at.steps(inPhases((senders) => senders === cap)).value),
  });
  const probabilityOf =
    (outcome: SlotKind) =>
    (at: AtMark): Exact => {
      const [root, above] = at.parts;
      return withCap(at, at.withError(total(add(root, above).re.filter((_, phase) => inPhases(outcome)(phase)))), 1);
    };
  const withAmount =
    (read: (at: AtMark) => Exact) =>
    (at: AtMark): Exact =>
      withCap(at, read(at), read(at).value + cap);
  const time = withAmount((at) => at.steps());
  const markings: MarkedResetChain[] = [
    {
      chain: () => markedChain(blocks(), () => true),
      quantities: {
        idle: probabilityOf(idle),
        throughput: probabilityOf(success),
        collision: probabilityOf(collision),
        backlog: withAmount((at) => at.stringSum()),
      },
    },
    { chain: () => markedChain(blocks(), success), quantities: { successTime: time } },
    { chain: () => markedChain(blocks(), collision), quantities: { collisionTime: time } },
  ];
  return resetTransients(markings, measures, scenario.resetPhases, progress);
}
