import type { ArrivalProcess } from "../../chains/arrivals.js";
import { allMarked, joinParts, markProbability, noneMarked } from "../../chains/marks.js";
import { type MarkedQbd, mapBlocks, markProbabilities } from "../../chains/qbd/chain.js";
import type { Readout } from "../../chains/qbd/readout.js";
import { kronecker, Matrix, multiply } from "../../linalg/index.js";
import type { DiscretePhaseType } from "./service.js";

/** A chain whose marks are the slots or the customers of a quantity, and how to read that quantity at a mark. */
export interface QueueChain {
  chain: MarkedQbd;
  readout: Readout;
}

/** The level counts the customers, and the phase is that of the arrivals and of the service. Departures are marked. */
function countChain(arrivals: ArrivalProcess, { start, moves, ends }: DiscretePhaseType): MarkedQbd {
  const [none, one] = [arrivals.batch(0), arrivals.batch(1)];
  const next = multiply(ends, start);
  return {
    up: noneMarked(kronecker(one, moves)),
    local: joinParts(kronecker(one, next), kronecker(none, moves)),
    down: allMarked(kronecker(none, next)),
    boundary: {
      up: noneMarked(kronecker(one, start)),
      local: noneMarked(none),
      down: allMarked(kronecker(none, ends)),
    },
    initial: arrivals.initial,
  };
}

/**
 * The level is the age of the customer in service, and the phase holds the service's phase and that of the arrivals
 * just after this customer came. After a departure the chain is in a search phase: it steps down through the slots
 * since then, until it finds the next arrival. Either the starts or the ends of service are marked.
 */
function ageChain(
  arrivals: ArrivalProcess,
  { start, moves, ends }: DiscretePhaseType,
  marked: "starts" | "ends",
): MarkedQbd {
  const [none, one, same] = [arrivals.batch(0), arrivals.batch(1), Matrix.identity(arrivals.phases)];
  const search = moves.rows;
  const stages = (block: Matrix, top: number, left: number): Matrix =>
    Matrix.zeros(search + 1).setBlock(top, left, block);
  const searching = Matrix.build(search + 1, 1, (stage) => (stage === search ? 1 : 0));
  const starting = kronecker(stages(start, search, 0), one);
  const ending = kronecker(stages(ends, 0, search), same);
  const enter = kronecker(Matrix.zeros(1, search + 1).setBlock(0, 0, start), one);
  return {
    up: noneMarked(kronecker(stages(moves, 0, 0), same)),
    local: marked === "starts" ? joinParts(starting, ending) : joinParts(ending, starting),
    down: noneMarked(kronecker(Matrix.diagonal(searching.re), none)),
    boundary: {
      up: marked === "starts" ? allMarked(enter) : noneMarked(enter),
      local: noneMarked(none),
      down: noneMarked(kronecker(searching, none)),
    },
    initial: arrivals.initial,
  };
}

function queueLength(arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain {
  const count = countChain(arrivals, service);
  const chain = { ...mapBlocks(count, ({ whole }) => allMarked(whole)), initial: count.initial };
  return { chain, readout: { same: markProbabilities(chain) } };
}

/** A departure leaves one customer fewer, unless another arrives in its slot. */
function leftBehind(arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain {
  const chain = countChain(arrivals, service);
  const zero = Matrix.zeros(arrivals.phases, 1);
  const replaced = markProbability(chain.local);
  const lower = { zero, first: markProbability(chain.boundary.down), above: markProbability(chain.down) };
  return { chain, readout: { same: { zero, first: replaced, above: replaced }, lower } };
}

function waiting(arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain {
  const chain = ageChain(arrivals, service, "starts");
  return { chain, readout: { lower: markProbabilities(chain) } };
}

function sojourn(arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain {
  const chain = ageChain(arrivals, service, "ends");
  return { chain, readout: { same: markProbabilities(chain) } };
}

/** The D-MAP/PH/1 queue as a marked QBD, for each quantity. Mark n is that quantity's `@n`. */
export const QUEUE_CHAINS = { queueLength, leftBehind, waiting, sojourn };
export type QueueQuantity = keyof typeof QUEUE_CHAINS;
