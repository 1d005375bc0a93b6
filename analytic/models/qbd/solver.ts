import type { QbdScenario } from "../../../scenario/models/chains.js";
import { stabilityOf, userChain } from "../../chains/qbd/chain.js";
import { QbdSolution } from "../../chains/qbd/solution.js";
import { byQuantity } from "../../chains/questions.js";
import { once } from "../../numerics/once.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { ReportProgress } from "../../numerics/work.js";
import type { Solver, SolverFactory } from "../solver.js";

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

export const createSolver: SolverFactory<QbdScenario> = (scenario, progress) =>
  qbdSolver(new QbdSolution(userChain(scenario)), progress);
