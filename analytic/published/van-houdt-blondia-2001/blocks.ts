/**
 * The basic binary CTM algorithm as a tree-like process: equations (1) to (3) of Van Houdt and Blondia (2001).
 * A node lists the packets at each level from 1 up, and a step is a slot. The phase `senders × l + j` says that the
 * slot has so many senders, and that the arrivals, which have l phases, start the next slot in phase j.
 */
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { NotCoveredError } from "../../../scenario/errors.js";
import type { CtmScenario } from "../../../scenario/models/ctm.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { Matrix, multiply, scale } from "../../linalg/index.js";
import { binomialTerms } from "../../numerics/special.js";

export interface CtmBlocks {
  /** The phases of the arrivals, l. Each block has (cap + 1) × l rows. */
  phases: number;
  /** F: a slot with no collision at the root. */
  root: Matrix;
  /** U_s, for s from 0 to the cap: a collision after which s packets wait at level 1. */
  up: Matrix[];
  /** D_k: a slot with no collision, after which the k packets at level 1 send. */
  down: Matrix[];
  /** The distribution of the phase in slot 1, with the initial collision. */
  initial: Float64Array;
}

export function requireBasicBinary({ split, skipDoomed }: Pick<CtmScenario, "split" | "skipDoomed">): void {
  if (split.length > 2 || skipDoomed) {
    throw new NotCoveredError("the published method covers only two groups and no skipDoomed; use --method best");
  }
}

/**
 * New packets that would make more than `cap` senders are dropped, so the cap must be at least the initial collision.
 * `weigh` multiplies each move by a function of the new packets that it admits.
 */
export function ctmBlocks(scenario: CtmScenario, cap: number, weigh = (_admitted: number): number => 1): CtmBlocks {
  requireBasicBinary(scenario);
  const { initialCollision, split } = scenario;
  if (cap < initialCollision)
    throw new RangeError(`a truncation at ${cap} senders cannot hold ${initialCollision} initial packets`);
  const process = arrivalProcess(scenario.arrivals as ModelledArrivals);
  const { phases } = process;
  const counts = Array.from({ length: cap + 1 }, (_, count) => count);

  /** For each number of old packets, the block row of the moves to the next slot's senders. */
  const joinedByNew = counts.map((old) => {
    const row = Matrix.zeros(phases, (cap + 1) * phases);
    for (let fresh = 0; old + fresh <= cap; fresh++) {
      const batch = old + fresh < cap ? process.batch(fresh) : process.atLeast(fresh);
      row.setBlock(0, (old + fresh) * phases, scale(batch, weigh(fresh)));
    }
    return row;
  });
  const never = Matrix.zeros(phases, (cap + 1) * phases);
  const bySenders = (row: (senders: number) => Matrix): Matrix => Matrix.fromBlocks(counts.map((n) => [row(n)]));
  const waiting = counts.map((senders) => binomialTerms(senders, split[1]));

  const down = counts.map((k) => bySenders((senders) => (senders <= 1 ? joinedByNew[k] : never)));
  const up = counts.map((s) =>
    bySenders((senders) =>
      senders > 1 && senders >= s ? scale(joinedByNew[senders - s], waiting[senders][s]) : never,
    ),
  );
  const initial = multiply(Matrix.row(process.initial), joinedByNew[initialCollision]).re;
  return { phases, root: down[0], up, down, initial };
}
