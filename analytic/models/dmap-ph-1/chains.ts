import type { ArrivalProcess } from "../../chains/arrivals.js";
import type { JumpChain } from "../../chains/jumps/chain.js";
import { grouped } from "../../chains/jumps/grouped.js";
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

/**
 * The level counts the customers, and the phase is that of the arrivals and of the service. Departures are marked.
 * `batches` holds the matrices of the arrivals by size, from 0 to at least 1.
 */
export function countChain(
  batches: readonly Matrix[],
  initial: Float64Array,
  { start, moves, ends }: DiscretePhaseType,
): JumpChain {
  const next = multiply(ends, start);
  const [local, ...up] = batches.map((batch, size) =>
    size + 1 < batches.length
      ? joinParts(kronecker(batches[size + 1], next), kronecker(batch, moves))
      : noneMarked(kronecker(batch, moves)),
  );
  const [none, ...some] = batches;
  return {
    up,
    local,
    down: [allMarked(kronecker(none, next))],
    boundary: {
      up: some.map((batch) => noneMarked(kronecker(batch, start))),
      local: noneMarked(none),
      down: [allMarked(kronecker(none, ends))],
    },
    initial,
  };
}

export type CustomerTime = "waiting" | "sojourn";

/**
 * The level is the age of the customer in service. The phase holds how many of its batch are behind it, the service's
 * phase, and that of the arrivals just after the batch came. After the last of a batch the chain is in a search phase:
 * it steps down through the slots since then, until it finds the next arrival. For `waiting` the starts of service are
 * marked, and for `sojourn` the ends. Within a batch, one step is both.
 */
export function customerChain(
  batches: readonly Matrix[],
  initial: Float64Array,
  { start, moves, ends }: DiscretePhaseType,
  quantity: CustomerTime,
): QueueChain {
  const [none, ...some] = batches;
  const same = Matrix.identity(none.rows);
  const search = some.length * moves.rows * none.rows;
  const phases = search + none.rows;
  const placed = (block: Matrix, top: number, left: number): Matrix => Matrix.zeros(phases).setBlock(top, left, block);
  const enter = Matrix.fromBlocks([[...some.map((batch) => kronecker(start, batch)), Matrix.zeros(none.rows)]]);
  const starting = placed(enter, search, 0);
  const ending = placed(kronecker(ends, same), 0, search);
  const oneFewer = Matrix.build(some.length, some.length, (behind, next) => (next === behind - 1 ? 1 : 0));
  const inBatch = (count: Matrix, stages: Matrix): Matrix => placed(kronecker(kronecker(count, stages), same), 0, 0);
  const isWaiting = quantity === "waiting";
  const chain = {
    up: joinParts(inBatch(oneFewer, multiply(ends, start)), inBatch(Matrix.identity(some.length), moves)),
    local: isWaiting ? joinParts(starting, ending) : joinParts(ending, starting),
    down: noneMarked(placed(none, search, search)),
    boundary: {
      up: isWaiting ? allMarked(enter) : noneMarked(enter),
      local: noneMarked(none),
      down: noneMarked(Matrix.zeros(phases, none.rows).setBlock(search, 0, none)),
    },
    initial,
  };
  if (!isWaiting) return { chain, readout: { same: markProbabilities(chain) } };
  // The first of a batch has waited one slot less than its age. Each other one has waited the age of the one before.
  const [first, other] = [markProbability(chain.local), markProbability(chain.up)];
  const readout = {
    lower: { zero: markProbability(chain.boundary.up), first, above: first },
    same: { zero: Matrix.zeros(none.rows, 1), first: other, above: other },
  };
  return { chain, readout };
}

const singles = (arrivals: ArrivalProcess): Matrix[] => [arrivals.batch(0), arrivals.batch(1)];

/** With single arrivals, the count moves one level at a time. */
const countQbd = (arrivals: ArrivalProcess, service: DiscretePhaseType): MarkedQbd =>
  grouped(countChain(singles(arrivals), arrivals.initial, service));

function queueLength(arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain {
  const count = countQbd(arrivals, service);
  const chain = { ...mapBlocks(count, ({ whole }) => allMarked(whole)), initial: count.initial };
  return { chain, readout: { same: markProbabilities(chain) } };
}

/** A departure leaves one customer fewer, unless another arrives in its slot. */
function leftBehind(arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain {
  const chain = countQbd(arrivals, service);
  const zero = Matrix.zeros(arrivals.phases, 1);
  const replaced = markProbability(chain.local);
  const lower = { zero, first: markProbability(chain.boundary.down), above: markProbability(chain.down) };
  return { chain, readout: { same: { zero, first: replaced, above: replaced }, lower } };
}

const timeOf =
  (quantity: CustomerTime) =>
  (arrivals: ArrivalProcess, service: DiscretePhaseType): QueueChain =>
    customerChain(singles(arrivals), arrivals.initial, service, quantity);

/** The queue with single arrivals and no buffer as a marked QBD, for each quantity. Mark n is that quantity's `@n`. */
export const QUEUE_CHAINS = { queueLength, leftBehind, waiting: timeOf("waiting"), sojourn: timeOf("sojourn") };
export type QueueQuantity = keyof typeof QUEUE_CHAINS;
