import type { Results } from "../scenario/results.js";
import { verdictsIn } from "../validate/verdict.js";

export const EXIT = { done: 0, disagreement: 1, badInput: 2, undecided: 3, interrupted: 130 } as const;

/** What the command exits with for these results. `strict` is by default as it was for their run. */
export function exitCodeOf(document: Results, { strict = document.strict }: { strict?: boolean } = {}): number {
  const { verdict, partial, results } = document;
  if (partial) return EXIT.interrupted;
  if (results.some(({ error }) => error?.input)) return EXIT.badInput;
  if (verdict === "disagree") return EXIT.disagreement;
  if (strict && verdictsIn(document).includes("unchecked")) return EXIT.undecided;
  if (strict && document.diagnostics?.shortfalls.length) return EXIT.undecided;
  const undecided = results.some(
    ({ error, measures }) => error || Object.values(measures).some((measure) => measure.undecided),
  );
  if (document.comparisons?.some(({ finding }) => finding === "undecided")) return EXIT.undecided;
  if (document.optima?.some(({ undecided }) => undecided)) return EXIT.undecided;
  return verdict === "inconclusive" || undecided ? EXIT.undecided : EXIT.done;
}
