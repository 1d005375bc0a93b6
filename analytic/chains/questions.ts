// What is asked of a chain: whether it has a steady state, and its measures at the n-th mark.

import type { TransientMeasure } from "../../scenario/measure.js";
import { type Answer, attempt } from "../numerics/exact.js";

export type Stability =
  | { stable: true }
  | {
      stable: false;
      /** Gives the load and the capacity where they are defined: "the load 0.4 is above the capacity 0.360177". */
      reason: string;
    };

/** Solves together the measures that share a key, and puts the answers back in order. A shortfall costs one group. */
export function inGroups(
  measures: readonly TransientMeasure[],
  keyOf: (measure: TransientMeasure) => string,
  solve: (key: string, alike: readonly TransientMeasure[]) => Answer[],
): Answer[] {
  const answers = new Map<TransientMeasure, Answer>();
  for (const key of new Set(measures.map(keyOf))) {
    const alike = measures.filter((measure) => keyOf(measure) === key);
    const found = attempt(() => solve(key, alike));
    for (const [i, measure] of alike.entries()) answers.set(measure, found instanceof Error ? found : found[i]);
  }
  return measures.map((measure) => answers.get(measure) as Answer);
}

export const byQuantity = (
  measures: readonly TransientMeasure[],
  solve: (quantity: string, alike: readonly TransientMeasure[]) => Answer[],
): Answer[] => inGroups(measures, ({ quantity }) => quantity, solve);

/** A statistic at the mark numbered `index`. */
export type Question = Pick<TransientMeasure, "index" | "statistic" | "argument">;

/** The largest n that is asked for, or 0. */
export const lastIndex = (questions: readonly { index: number }[]): number =>
  questions.reduce((last, { index }) => Math.max(last, index), 0);
