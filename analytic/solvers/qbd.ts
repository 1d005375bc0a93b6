import type { QbdScenario } from "../../model/models/chains.js";
import { statisticOf } from "../numerics/discrete-law.js";
import { stabilityOf, userChain } from "../qbd/chain.js";
import { byQuantity } from "../qbd/routes.js";
import { QbdSolution } from "../qbd/solution.js";
import { once, type SolverFactory } from "../solver.js";

export const createSolver: SolverFactory<QbdScenario> = (scenario, progress) => {
  const solution = new QbdSolution(userChain(scenario));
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
};
