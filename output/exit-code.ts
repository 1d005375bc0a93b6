import type { Results } from "../scenario/results.js";

export const EXIT = { done: 0, disagreement: 1, badInput: 2, undecided: 3, interrupted: 130 } as const;

/** What the command exits with for these results. */
export function exitCodeOf({ verdict, partial, results }: Results): number {
  if (partial) return EXIT.interrupted;
  if (results.some(({ error }) => error?.input)) return EXIT.badInput;
  if (verdict === "disagree") return EXIT.disagreement;
  const undecided = results.some(
    ({ error, measures }) => error || Object.values(measures).some((measure) => measure.undecided),
  );
  return verdict === "inconclusive" || undecided ? EXIT.undecided : EXIT.done;
}
