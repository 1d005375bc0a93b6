// The way to each measure of a chain, by its jumps and its top.

import { once } from "../../../scenario/once.js";
import { type Matrix, multiply, total } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import { type Answer, attempt, type Exact } from "../../numerics/exact.js";
import { Budget } from "../../numerics/work.js";
import { type Pace, stabilityOf } from "../qbd/chain.js";
import type { Clock } from "../qbd/clock.js";
import { reductionWork } from "../qbd/reduction.js";
import { QbdSolution } from "../qbd/solution.js";
import type { Question, Stability } from "../questions.js";
import { CappedSolution, NO_TOP } from "./capped.js";
import { CappedChain } from "./capped-chain.js";
import { driftOfJumps, type JumpChain, longestJump } from "./chain.js";
import { GroupedSolution, grouped } from "./grouped.js";
import { Recurrence } from "./recurrence.js";
import { steadyVectors } from "./vectors.js";

/** With a clock, the index of a question is a time. */
interface AtMarks {
  levelsAt(questions: readonly Question[], clock?: Clock): Answer[];
  phasesAt(questions: readonly Question[], clock?: Clock): Answer[];
  markTimesAt(questions: readonly Question[]): Answer[];
}

/** Each part is computed when it is first needed. The caller checks the stability before it asks for a steady state. */
export interface ChainSolution extends AtMarks {
  stability(): Stability;
  steadyLevel(): DiscreteDistribution;
  steadyPhase(): DiscreteDistribution;
  markRate(): Exact;
  /** The share of the levels that steps try to rise that the top cuts off. */
  loss(): Exact;
  /** Neuts's R and G. Each is there only if the chain has no top, and one block up or one block down. */
  rateMatrix?(): Matrix;
  firstPassage?(): Matrix;
}

const NOTHING: Exact = { value: 0, error: 0 };
/** With more grouped phases than this, the level-by-level route to `@n` gets the first try. */
const MOST_GROUPED_PHASES = 200;

/** Each way gets the questions that those before it could not answer. The first keeps its reason if all fall short. */
function inTurn(ways: readonly (() => AtMarks)[]): AtMarks {
  const asking =
    (method: keyof AtMarks) =>
    (questions: readonly Question[], clock?: Clock): Answer[] => {
      const answers = new Map<Question, Answer>();
      for (const way of ways) {
        const open = questions.filter((question) => !answers.has(question) || answers.get(question) instanceof Error);
        if (open.length === 0) break;
        const found = attempt(() => way()[method](open, clock));
        for (const [i, question] of open.entries()) {
          const answer = found instanceof Error ? found : found[i];
          if (!(answer instanceof Error && answers.has(question))) answers.set(question, answer);
        }
      }
      return questions.map((question) => answers.get(question) as Answer);
    };
  return { levelsAt: asking("levelsAt"), phasesAt: asking("phasesAt"), markTimesAt: asking("markTimesAt") };
}

function withTop(chain: JumpChain, maxLevel: number): ChainSolution {
  const capped = new CappedChain(chain, maxLevel);
  const steady = once(() => steadyVectors(chain, maxLevel));
  const withError = (value: number, lostWeight = 1): Exact => {
    const { relativeError, lostMass } = steady().accuracy;
    return { value, error: 2 * relativeError * value + lostWeight * lostMass };
  };
  return {
    ...inTurn([once(() => new CappedSolution(chain, maxLevel))]),
    stability: () => ({ stable: true }),
    steadyLevel() {
      const level = fromPmf(capped.byLevel(steady().states, capped.everyStep).re, steady().accuracy);
      return {
        ...level,
        pmf: (k) => (k > maxLevel ? NOTHING : level.pmf(k)),
        tail: (k) => (k >= maxLevel ? NOTHING : level.tail(k)),
      };
    },
    steadyPhase: () => fromPmf(capped.byPhase(steady().states, capped.everyStep).re, steady().accuracy),
    markRate: () => withError(total(capped.byLevel(steady().states, capped.chances).re)),
    loss() {
      const { rise, cutOff } = steady();
      return rise > 0 ? withError(cutOff / rise, longestJump(chain) / rise) : NOTHING;
    },
  };
}

function withoutJumps(chain: JumpChain, pace?: Pace): ChainSolution {
  const solution = new QbdSolution(grouped(chain));
  return {
    ...inTurn([() => solution]),
    stability: () => stabilityOf(solution.drift(), pace),
    steadyLevel: () => solution.steadyLevel(),
    steadyPhase: () => solution.steadyPhase(),
    markRate: () => solution.markRate(),
    loss: () => NOTHING,
    rateMatrix: () => solution.steady().rate,
    firstPassage: () => multiply(solution.steady().stay, solution.chain.down.whole),
  };
}

/** `stepRate` is given for a uniformised chain, whose drift is then reported by the unit of time. */
export function solveChain(chain: JumpChain & { stepRate?: number }, maxLevel?: number): ChainSolution {
  if (maxLevel !== undefined) return withTop(chain, maxLevel);
  const size = longestJump(chain);
  const { stepRate } = chain;
  const pace = stepRate === undefined ? { steps: 1, unit: "step" } : { steps: stepRate, unit: "unit of time" };
  if (size === 1) return withoutJumps(chain, stepRate === undefined ? undefined : pace);
  const steady = once(() => new Recurrence(chain));
  const groupedPhases = size * chain.local.whole.rows;
  const byGroups = once(() => {
    new Budget().expect(reductionWork(groupedPhases));
    return new GroupedSolution(chain);
  });
  const byLevels = once(() => new CappedSolution(chain, NO_TOP));
  return {
    ...inTurn(groupedPhases > MOST_GROUPED_PHASES ? [byLevels, byGroups] : [byGroups, byLevels]),
    stability: once(() => stabilityOf(driftOfJumps(chain), pace)),
    steadyLevel: () => steady().level(),
    steadyPhase: () => steady().phase(),
    markRate: () => steady().markRate(),
    loss: () => NOTHING,
    rateMatrix: chain.up.length === 1 ? () => steady().rates[0] : undefined,
    firstPassage: chain.down.length === 1 ? () => steady().falls[0] : undefined,
  };
}
