// A user's chain of levels and phases. For a QBD, level k holds x₁Rᵏ⁻¹, where R = up·(I − local − up·G)⁻¹ and
// G = down + local·G + up·G². See docs/methods/qbd.md.
import { BeyondReachError } from "../../../scenario/errors.js";
import type { QbdScenario } from "../../../scenario/models/chains.js";
import { once } from "../../../scenario/once.js";
import { userChain } from "../../chains/jumps/description.js";
import { type ChainSolution, solveChain } from "../../chains/jumps/solve.js";
import { Clock } from "../../chains/qbd/clock.js";
import { inGroups, type Question } from "../../chains/questions.js";
import type { Answer, Exact } from "../../numerics/exact.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { ReportProgress } from "../../numerics/work.js";
import type { Solver } from "../solver.js";

/** Beyond this, floating point can no longer count the steps of a uniformised chain. */
const MOST_STEPS = 1e15;
const TOO_LATE = "too late";

const scaled = (exact: Exact, factor: number): Exact => ({
  ...exact,
  value: exact.value * factor,
  error: exact.error * factor,
});

/** The measures of a user's own chain. One in continuous time is uniformised, which keeps the steady state and the marks. */
export function createSolver(scenario: QbdScenario, progress: ReportProgress): Solver & { solution: ChainSolution } {
  const chain = userChain(scenario);
  const { stepRate = 1 } = chain;
  const solution = solveChain(chain, scenario.maxLevel);
  const clock = scenario.time === "continuous" && scenario.marks === undefined ? new Clock(stepRate) : undefined;
  const level = once(() => solution.steadyLevel());
  const phase = once(() => solution.steadyPhase());

  const markTimesAt = (questions: readonly Question[]): Answer[] =>
    clock
      ? questions.map(({ index }) => ({ value: index, error: 0 }))
      : solution.markTimesAt(questions).map((steps) => (steps instanceof Error ? steps : scaled(steps, 1 / stepRate)));

  return {
    solution,
    stability: () => solution.stability(),
    steady(measure) {
      if (measure.quantity === "loss") return solution.loss();
      if (measure.quantity === "markRate")
        return clock ? { value: 1, error: 0 } : scaled(solution.markRate(), stepRate);
      return statisticOf(measure.quantity === "level" ? level() : phase(), measure);
    },
    transient: (measures) =>
      inGroups(
        measures,
        ({ quantity, index }) =>
          clock && quantity !== "markTime" && stepRate * index > MOST_STEPS ? TOO_LATE : quantity,
        (quantity, questions) => {
          if (quantity === TOO_LATE)
            throw new BeyondReachError(
              "the fastest rate times n is too large; ask for a smaller n or the steady state",
            );
          progress(`${quantity}@n`);
          if (quantity === "markTime") return markTimesAt(questions);
          return quantity === "level" ? solution.levelsAt(questions, clock) : solution.phasesAt(questions, clock);
        },
      ),
  };
}
