// What `contend/analytic` gives back for a user's own chain.

import { NotCoveredError, refuse } from "../../scenario/errors.js";
import { checkScenario } from "../../scenario/loading/check-scenario.js";
import type { Statistic } from "../../scenario/measure.js";
import type { Stability } from "../chains/questions.js";
import type { Exact } from "../numerics/exact.js";
import type { Solver } from "./solver.js";

/** A distribution on 0, 1, 2, … Each statistic comes with an estimate of its absolute error. */
export interface ChainLaw {
  mean(): Exact;
  sd(): Exact;
  pmf(k: number): Exact;
  /** P(X > x). */
  tail(x: number): Exact;
  /** The least x with P(X ≤ x) ≥ q. */
  quantile(q: number): Exact;
}

/** A chain's answers. Those of the steady state throw a NotCoveredError if it has none. */
export interface SolvedChain {
  stability: Stability;
  /** What the checks corrected, such as rows that were rounded. */
  warnings: string[];
  /** In steady state or, given n, in the state that the n-th marked step leaves. In continuous time without marks, at time n. */
  level(n?: number): ChainLaw;
  phase(n?: number): ChainLaw;
  /** The steady-state probability that a step is marked. */
  markRate(): Exact;
  /** The mean number of the n-th marked step. */
  markTime(n: number): Exact;
}

/** The blocks after the checks of a scenario of this model, and the warnings that those gave. */
export function checkedChain<Checked>(model: string, blocks: object): { chain: Checked; warnings: string[] } {
  const warnings: string[] = [];
  return { chain: checkScenario<Checked>({ ...blocks, model }, (warning) => warnings.push(warning)), warnings };
}

export function requireStable(stability: Stability): void {
  if (!stability.stable) throw new NotCoveredError(`there is no steady state: ${stability.reason}`);
}

const WHOLE_INDEX = "Marks count from 1. For a time in between, change the unit of the rates.";

/** Offers a solver's `level`, `phase`, `markRate` and `markTime` as functions. */
export function answersOf(solver: Solver, warnings: string[]): SolvedChain {
  const ask = (quantity: string, index: number | undefined, statistic: Statistic, given: number): Exact => {
    if (typeof given !== "number" || Number.isNaN(given))
      refuse(statistic, `${given} is not a number`, "Give a number.");
    const argument = Math.min(given, Number.MAX_SAFE_INTEGER);
    if (statistic === "quantile" && !(argument > 0 && argument < 1)) {
      refuse("quantile", `${argument} is not between 0 and 1`, "Give a probability such as 0.99.");
    }
    if (index === undefined && quantity !== "markTime") {
      requireStable(solver.stability());
      return solver.steady({ key: quantity, quantity, statistic, argument });
    }
    if (index === undefined || !Number.isSafeInteger(index) || index < 1) {
      return refuse("n", `${index} is not a positive integer`, WHOLE_INDEX);
    }
    const [answer] = solver.transient?.([{ key: `${quantity}@${index}`, quantity, index, statistic, argument }]) ?? [];
    if (answer instanceof Error) throw answer;
    return answer;
  };
  const distribution =
    (quantity: string) =>
    (index?: number): ChainLaw => ({
      mean: () => ask(quantity, index, "mean", 0),
      sd: () => ask(quantity, index, "sd", 0),
      pmf: (k) => ask(quantity, index, "pmf", k),
      tail: (x) => ask(quantity, index, "tail", x),
      quantile: (q) => ask(quantity, index, "quantile", q),
    });
  return {
    // Transients do not need it, so it is found only when it is read.
    get stability() {
      return solver.stability();
    },
    warnings,
    level: distribution("level"),
    phase: distribution("phase"),
    markRate: () => ask("markRate", undefined, "mean", 0),
    markTime: (n) => ask("markTime", n, "mean", 0),
  };
}
