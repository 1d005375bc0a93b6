import { formatNumber } from "../../model/errors.js";
import type { QbdScenario } from "../../model/models/chains.js";
import { statisticOf } from "../numerics/discrete-law.js";
import { type Drift, userChain } from "../qbd/chain.js";
import { byQuantity } from "../qbd/routes.js";
import { QbdSolution } from "../qbd/solution.js";
import { once, type SolverFactory, type Stability } from "../solver.js";

export function stabilityOf({ trend, up, down }: Drift): Stability {
  if (trend === "down") return { stable: true };
  const [rises, falls] = [formatNumber(up), formatNumber(down)];
  const reason =
    trend === "level"
      ? `the chain is exactly critical: far from level 0 it steps up and down with the same probability, ${rises}`
      : `far from level 0 the chain steps up with probability ${rises}, and down with only ${falls}`;
  return { stable: false, reason };
}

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
