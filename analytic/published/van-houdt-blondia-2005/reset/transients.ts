// Reset chains with k phases give the state at a negative binomial mark, with mean n and variance n(n − k)/k.
// See docs/methods/published-transients.md.
import { BeyondReachError, NotCoveredError } from "../../../../scenario/errors.js";
import type { TransientMeasure } from "../../../../scenario/measure.js";
import { once } from "../../../../scenario/once.js";
import type { Solver } from "../../../models/solver.js";
import type { DiscreteDistribution } from "../../../numerics/discrete-distribution.js";
import { type Answer, attempt, type Exact } from "../../../numerics/exact.js";
import { partRead, statisticOf } from "../../../numerics/statistics.js";
import type { ReportProgress } from "../../../numerics/work.js";
import {
  comparedWith,
  type ErrorEvidence,
  earlyMarks,
  extrapolated,
  extrapolatedDistribution,
} from "./erlang-error.js";
import { AtMark, type ResetChain, ResetRun } from "./stationary.js";

/** A quantity's distribution at a mark, or its mean if it has no other statistic. */
export type Reading = DiscreteDistribution | Exact;

/** A chain whose n-th mark is the `@n` of some quantities, and how to read each of them there. */
export interface MarkedResetChain {
  chain(): ResetChain;
  quantities: Record<string, (at: AtMark) => Reading>;
}

/** Without `resetPhases`, the chain has n phases, and is exact, up to this n. Beyond, it has the papers' number. */
const LAST_EXACT_MARK = 1000;
const USUAL_PHASES = 100;
/** Fewer phases than this say too little about their own error. */
const LEAST_TRUSTED_PHASES = 64;
/** In flops: about a minute and a half. */
const WORK_BUDGET = 1e12;

const isDistribution = (reading: Reading): reading is DiscreteDistribution => "pmf" in reading;

function comparedWithReading(found: Reading, better: Reading, measure: TransientMeasure): Exact {
  if (!isDistribution(found) || !isDistribution(better)) return comparedWith(found as Exact, better as Exact);
  const [own, other] = [statisticOf(found, measure), statisticOf(better, measure)];
  return { ...other, ...comparedWith(own, other) };
}

/** One chain, solved as often as its measures and their errors need. */
class Erlangization {
  /** With as many phases as marks the counter is exact, and one such chain serves every mark up to its last. */
  private readonly lastExact: number;
  private readonly exactRun = once(() => new ResetRun(this.chain, this.lastExact, 1));
  private readonly exactReadings = new Map<string, Reading>();
  /** Those for the mark in hand, by their phases. */
  private readonly runs = new Map<number, AtMark>();

  constructor(
    private readonly chain: ResetChain,
    private readonly quantities: MarkedResetChain["quantities"],
    marks: readonly number[],
    private readonly resetPhases: number | undefined,
  ) {
    this.lastExact = marks.reduce((last, mark) => Math.max(last, Math.min(mark, 2 * this.trustedPhases(mark))), 1);
    const workFor = (mark: number): number =>
      [...new Set([this.phasesFor(mark), ...this.rungs(mark)])].reduce(
        (work, phases) => work + (phases < mark ? chain.work(phases, phases / mark) : 0),
        0,
      );
    if (marks.reduce((work, mark) => work + workFor(mark), chain.work(this.lastExact, 1)) > WORK_BUDGET) {
      throw new BeyondReachError(
        "these reset chains would take minutes; lower resetPhases, ask for fewer n, or use --method best",
      );
    }
  }

  answer(measure: TransientMeasure): Exact {
    const { quantity, index: mark } = measure;
    const phases = this.phasesFor(mark);
    const found = this.reading(quantity, mark, phases);
    if (phases === mark) return isDistribution(found) ? statisticOf(found, measure) : found;
    if (mark <= this.lastExact) return comparedWithReading(found, this.reading(quantity, mark, mark), measure);

    const evidence = {
      mark,
      ladder: this.rungs(mark).map((rung) => ({
        phases: rung,
        reading: rung === phases ? found : this.reading(quantity, mark, rung),
      })),
      early: earlyMarks(this.lastExact).map((early) => ({
        mark: early,
        reading: this.reading(quantity, early, early),
      })),
    };
    const better = isDistribution(found)
      ? extrapolatedDistribution(evidence as ErrorEvidence<DiscreteDistribution>)
      : extrapolated(evidence as ErrorEvidence<Exact>, (mean) => mean);
    if (partRead(measure) === "search" && isDistribution(better) && better.tail(0).note) {
      throw new BeyondReachError(
        `${phases} resetPhases are too few to resolve this distribution; raise them, or use --method best`,
      );
    }
    return comparedWithReading(found, better, measure);
  }

  private phasesFor(mark: number): number {
    return Math.min(this.resetPhases ?? (mark <= LAST_EXACT_MARK ? mark : USUAL_PHASES), mark);
  }

  private trustedPhases(mark: number): number {
    return Math.max(this.phasesFor(mark), LEAST_TRUSTED_PHASES);
  }

  /** The phases of the chains that estimate the error at a mark beyond the exact chain. */
  private rungs(mark: number): number[] {
    return mark <= this.lastExact ? [] : [1, 2, 4].map((share) => Math.round(this.trustedPhases(mark) / share));
  }

  private reading(quantity: string, mark: number, phases: number): Reading {
    const read = this.quantities[quantity];
    if (phases === mark) {
      const key = `${quantity}@${mark}`;
      const reading = this.exactReadings.get(key) ?? read(new AtMark(this.exactRun(), mark));
      this.exactReadings.set(key, reading);
      return reading;
    }
    if ([...this.runs.values()].some((run) => run.mark !== mark)) this.runs.clear();
    const run = this.runs.get(phases) ?? new AtMark(new ResetRun(this.chain, phases, phases / mark), phases);
    this.runs.set(phases, run);
    return read(run);
  }
}

/** `@n` measures by reset chains with `resetPhases` phases, or with n where that is fewer. */
export function resetTransients(
  markings: readonly MarkedResetChain[],
  measures: readonly TransientMeasure[],
  resetPhases: number | undefined,
  progress: ReportProgress,
): Answer[] {
  const answers = new Map<TransientMeasure, Answer>();
  for (const { chain, quantities } of markings) {
    const own = measures.filter(({ quantity }) => quantity in quantities).sort((a, b) => a.index - b.index);
    const marks = [...new Set(own.map(({ index }) => index))];
    const erlangization = once(() => new Erlangization(chain(), quantities, marks, resetPhases));
    for (const measure of own) {
      progress(`the reset chain for ${measure.key}`);
      const answer = attempt(() => erlangization().answer(measure));
      answers.set(measure, answer);
    }
  }
  return measures.map(
    (measure) => answers.get(measure) ?? new NotCoveredError(`no reset chain gives ${measure.quantity}@n`),
  );
}

/** The quantities of a user's own chain. */
export const CHAIN_QUANTITIES: MarkedResetChain["quantities"] = {
  level: (at) => at.levelDistribution(),
  phase: (at) => at.phaseDistribution(),
  markTime: (at) => at.steps(),
};

/** The solver of a model whose published method is the reset chain, which has no steady state to offer. */
export function resetSolver(
  markings: readonly MarkedResetChain[],
  resetPhases: number | undefined,
  progress: ReportProgress,
): Solver {
  const refuse = (): never => {
    throw new NotCoveredError("the published reset chain gives only @n measures; use --method best");
  };
  return {
    stability: refuse,
    capacity: refuse,
    steady: refuse,
    transient: (measures) => resetTransients(markings, measures, resetPhases, progress),
  };
}
