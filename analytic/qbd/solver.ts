import { statisticOf } from "../numerics/discrete-law.js";
import { byQuantity, once, type ReportProgress, type Solver } from "../solver.js";
import { stabilityOf } from "./chain.js";
import type { QbdSolution } from "./solution.js";

/** The measures of a user's own chain. */
export function qbdSolver(solution: QbdSolution, progress: ReportProgress): Solver {
  const level = once(() => solution.steadyLevel());
  const phase = once(() => solution.steadyPhase());
  return {
    stability: () => stabilityOf(solution.drift()),
    steady(measure) {
      if (measure.quantity === "markRate") return solution.markRate();
      return statisticOf(measure.quantity === "level" ? level() : phase(), measure);
    },
    transient: (measures) =>
      byQuantity(measures, (quantity, questions) => {
        progress(`${quantity}@n`);
        if (quantity === "markTime") return solution.markTimesAt(questions);
        return quantity === "level" ? solution.levelsAt(questions) : solution.phasesAt(questions);
      }),
  };
}
