import { checkQbd } from "../../model/checks/chains.js";
import { NotCoveredError, refuse } from "../../model/errors.js";
import type { Statistic } from "../../model/measure.js";
import { Matrix, type MatrixLike, multiply } from "../linalg/index.js";
import { statisticOf } from "../numerics/discrete-law.js";
import { type Exact, once, type Stability } from "../solver.js";
import { type Moves, type QbdDescription, stabilityOf, userChain } from "./chain.js";
import type { Answer, Question } from "./routes.js";
import { QbdSolution } from "./solution.js";

export type { QbdDescription } from "./chain.js";

/** A law on 0, 1, 2, … Each statistic comes with an estimate of its absolute error. */
export interface QbdLaw {
  mean(): Exact;
  sd(): Exact;
  pmf(k: number): Exact;
  /** P(X > x). */
  tail(x: number): Exact;
  /** The least x with P(X ≤ x) ≥ q. */
  quantile(q: number): Exact;
}

/** A chain's answers. Those of the steady state throw a NotCoveredError if it has none. */
export interface SolvedQbd {
  stability: Stability;
  /** What the checks mended, such as rows that were rounded. */
  warnings: string[];
  /** In steady state or, given n, in the state that the n-th marked step leaves. */
  level(n?: number): QbdLaw;
  phase(n?: number): QbdLaw;
  /** The steady-state chance that a step is marked. */
  markRate(): Exact;
  /** The mean number of the n-th marked step. */
  markTime(n: number): Exact;
  /** Neuts's R: the steady-state row of level k + 1 is that of level k times R, for k from 1. */
  rateMatrix(): Matrix;
  /** G: the phase in which a stable chain first enters the level below. */
  firstPassage(): Matrix;
}

function plainRows(block: MatrixLike, path: string): number[][] {
  const matrix = Matrix.from(block);
  const bad = matrix.re.findIndex((entry) => !(entry >= 0 && entry < Number.POSITIVE_INFINITY));
  if (bad >= 0) {
    const place = `${path}[${Math.floor(bad / matrix.columns)}][${bad % matrix.columns}]`;
    refuse(
      place,
      `${matrix.re[bad]} is not a probability`,
      "Give the blocks of a discrete-time chain, not a generator.",
    );
  }
  return matrix.to2DArray();
}

/** A copy that has passed the checks of a `qbd` scenario. */
function checked({ boundary, marks, initial, ...moves }: QbdDescription, warnings: string[]): QbdDescription {
  const copy = (blocks: Partial<Moves<MatrixLike>> | undefined, prefix: string): Partial<Moves<number[][]>> =>
    Object.fromEntries(
      (["up", "local", "down"] as const).flatMap((key) =>
        blocks?.[key] ? [[key, plainRows(blocks[key], prefix + key)]] : [],
      ),
    );
  const all = (blocks: Moves<MatrixLike>, prefix: string): Moves<number[][]> => {
    const { up, local, down } = copy(blocks, prefix);
    if (up && local && down) return { up, local, down };
    return refuse(
      prefix + (!up ? "up" : !local ? "local" : "down"),
      "this block is missing",
      "Give it, with zeros if need be.",
    );
  };
  const chain = {
    ...all(moves, ""),
    boundary: all(boundary, "boundary."),
    marks: marks && { ...copy(marks, "marks."), boundary: copy(marks.boundary, "marks.boundary.") },
    initial: initial && plainRows([initial], "initial")[0],
  };
  checkQbd(chain, (path, message) => warnings.push(`${path}: ${message}`));
  return chain;
}

function lawFrom(answer: (statistic: Statistic, argument: number) => Exact): QbdLaw {
  return {
    mean: () => answer("mean", 0),
    sd: () => answer("sd", 0),
    pmf: (k) => answer("pmf", k),
    tail: (x) => answer("tail", x),
    quantile(q) {
      if (!(q > 0 && q < 1)) refuse("quantile", `${q} is not between 0 and 1`, "Give a probability such as 0.99.");
      return answer("quantile", q);
    },
  };
}

function atMark(solve: (questions: Question[]) => Answer[], question: Question): Exact {
  if (!Number.isSafeInteger(question.index) || question.index < 1) {
    refuse("n", `${question.index} is not the number of a mark`, "Marks count from 1.");
  }
  const [answer] = solve([question]);
  if (answer instanceof Error) throw answer;
  return answer;
}

/**
 * Solves a quasi-birth-death chain in discrete time. The blocks are those of a `qbd` scenario, as arrays of rows or
 * ml-matrix matrices. Work is done when first needed.
 *
 * @example
 * const moves = { up: [[0.3]], local: [[0.3]], down: [[0.4]] };
 * const walk = solveQbd({ ...moves, boundary: { ...moves, local: [[0.7]] } });
 * walk.level().mean().value; // 3
 * walk.level(50).quantile(0.99).value; // the level that step 50 leaves
 */
export function solveQbd(description: QbdDescription): SolvedQbd {
  const warnings: string[] = [];
  const solution = new QbdSolution(userChain(checked(description, warnings)));
  const stability = stabilityOf(solution.drift());
  const stable = (): QbdSolution => {
    if (!stability.stable) throw new NotCoveredError(`there is no steady state: ${stability.reason}`);
    return solution;
  };
  const steady = { level: once(() => stable().steadyLevel()), phase: once(() => stable().steadyPhase()) };
  const law = (quantity: "level" | "phase", index?: number): QbdLaw =>
    lawFrom((statistic, argument) =>
      index === undefined
        ? statisticOf(steady[quantity](), { statistic, argument })
        : atMark((asked) => solution[`${quantity}sAt`](asked), { index, statistic, argument }),
    );
  return {
    stability,
    warnings,
    level: (n) => law("level", n),
    phase: (n) => law("phase", n),
    markRate: () => stable().markRate(),
    markTime: (index) => atMark((asked) => solution.markTimesAt(asked), { index, statistic: "mean", argument: 0 }),
    rateMatrix: () => stable().steady().rate.clone(),
    firstPassage: () => multiply(stable().steady().stay, solution.chain.down.whole),
  };
}
