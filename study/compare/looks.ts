import type { Look } from "../../runs/jobs/job.js";
import { observationsIn } from "../../runs/statistics/measures.js";
import { REPLICATIONS } from "../../runs/statistics/result.js";
import { isPlayed } from "../../scenario/arrivals.js";
import { canonical } from "../../scenario/describe.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import type { Plan } from "../../scenario/plan.js";
import {
  isSettledBySolver,
  type Judgement,
  judgeDifference,
  needsLongerRun,
  type Side,
  shareOfLook,
} from "../../validate/findings.js";
import type { AssignedWork, Assignment, StudyExecutor } from "../executor.js";
import type { Pair } from "./pairs.js";

/** One scenario, as the looks go by. */
export interface Track {
  plan: Plan;
  /** The measures that the solver has left. */
  unsolved: Measure[];
  look: Look;
  work: AssignedWork;
  /** Of each of its own intervals. */
  confidence?: number;
}

/** No run comes near this many doublings. It ends a comparison whose bracket or bins can get no finer. */
const MOST_LOOKS = 40;

const VOIDING: readonly Judgement["reason"][] = ["unstable", "two-regimes", "unavailable"];

const isOpen = ({ finding, reason }: Judgement): boolean => finding === "undecided" && !reason;
const observationsOf = ({ measure, work }: Side): number => observationsIn(work.simulated?.totals?.[measure.key] ?? []);

/**
 * Simulates what the solvers have left, in looks. Each look doubles the runs behind the comparisons that are still open,
 * and judges them again. Nothing here reads a clock.
 */
export class Looks {
  readonly tracks: Track[];
  /** One for each pair. */
  readonly judgements: Judgement[];
  /** Of the look in hand, from 0. */
  number = 0;
  /** How many comparisons need no further look. */
  closed = 0;
  /** For each pair, the observations of each side that its judgement rests on. */
  private readonly evidence: number[][] = [];
  private readonly hasFixedLength: boolean;
  private readonly areIdentical: boolean[];
  /** Each simulated comparison's part of the probability of a wrong finding. */
  private readonly risk: number;

  constructor(
    plans: readonly Plan[],
    solved: readonly AssignedWork[],
    private readonly pairs: readonly Pair[],
    confidence: number,
  ) {
    this.hasFixedLength = plans[0].settings.slots !== undefined;
    this.tracks = plans.map((plan, place) => {
      const work = solved[place];
      const unsolved = plan.measures.filter((measure) => !isSettledBySolver({ measure, work }));
      const doublings = Object.fromEntries(unsolved.map(({ key }) => [key, this.hasFixedLength ? MOST_LOOKS : 0]));
      return { plan, unsolved, work, look: { doublings, leastWarmUp: 0 } };
    });
    const texts = plans.map(({ scenario }) => canonical(scenario));
    this.areIdentical = pairs.map(({ places: [reference, variant] }) => texts[reference] === texts[variant]);
    const simulated = pairs.filter((pair) => !this.sidesOf(pair).every(isSettledBySolver));
    this.risk = (1 - confidence) / Math.max(1, simulated.length);
    this.judgements = pairs.map((_, place) => this.judge(place));
  }

  private sidesOf({ places, measures }: Pair): Side[] {
    return places.map((place, side) => ({ measure: measures[side], work: this.tracks[place].work }));
  }

  private precisionOf({ places: [reference] }: Pair): number {
    return this.tracks[reference].plan.settings.precision;
  }

  private riskNow(): number {
    return this.hasFixedLength ? this.risk : this.risk * shareOfLook(this.number);
  }

  private judge(place: number, hasFixedLength = false): Judgement {
    const pair = this.pairs[place];
    const [reference, variant] = this.sidesOf(pair);
    const demand = {
      precision: this.precisionOf(pair),
      confidence: 1 - this.riskNow(),
      areIdentical: this.areIdentical[place],
      hasFixedLength,
    };
    return judgeDifference(reference, variant, demand);
  }

  private open(): Pair[] {
    return this.pairs.filter((_, place) => isOpen(this.judgements[place]));
  }

  /** Each side gets half of the precision and of the risk, so that subtracting their intervals can still decide. */
  private assignment(
    { plan, unsolved, look, work }: Track,
    slots = plan.settings.slots,
    measures = unsolved,
  ): Assignment {
    const settings = {
      ...plan.settings,
      slots,
      precision: plan.settings.precision / 2,
      confidence: 1 - this.riskNow() / 2,
    };
    return {
      plan: { ...plan, measures, stabilityClaim: undefined, settings },
      look: structuredClone(look),
      after: work,
    };
  }

  /** Gives a reference and its variants the longest of their warm-ups, so that they meet the same arrivals. */
  private alignWarmUps(warmUpOf: (track: Track) => number | undefined): void {
    const paired = this.open()
      .filter(({ measures }) => isSteady(measures[0]))
      .filter((pair) => !this.sidesOf(pair).some(isSettledBySolver))
      .map(({ places }) => places.map((place) => this.tracks[place]))
      .filter((two) => two.every(warmUpOf));
    // The first pass brings the longest to the reference, and the second hands it on.
    for (const two of [...paired, ...paired]) {
      const longest = Math.max(...two.flatMap((track) => [warmUpOf(track) ?? 0, track.look.leastWarmUp]));
      for (const { look } of two) look.leastWarmUp = 2 ** Math.ceil(Math.log2(longest));
    }
  }

  /** A run of fixed length has one look, so its warm-up is found beforehand. */
  private async findWarmUps(executor: StudyExecutor, due: readonly Track[]): Promise<void> {
    const steady = due.filter((track) => track.unsolved.some(isSteady) && !isPlayed(track.plan.scenario));
    const done = await executor.run(
      steady.map((track) => this.assignment(track, REPLICATIONS, track.unsolved.filter(isSteady))),
    );
    const found = new Map(steady.map((track, i) => [track, done[i]]));
    for (const [track, { simulated, checkpoint, seconds }] of found)
      track.work = { ...track.work, seconds, checkpoint: simulated?.stable ? checkpoint : undefined };
    this.alignWarmUps((track) => found.get(track)?.simulated?.warmup);
  }

  /** Takes in a look's work, and says whether the run has found drift, which voids what was measured before. */
  private absorb(track: Track, done: AssignedWork): boolean {
    const { solution, simulated } = track.work;
    // A look that was broken off holds little more than the one before it, and may hold less.
    if (done.partial && simulated) {
      track.work = { ...track.work, partial: true };
      return false;
    }
    track.work = { ...done, solution };
    track.confidence = 1 - this.riskNow() / 2;
    return (done.simulated?.warmup ?? 0) > Math.max(simulated?.warmup ?? Infinity, track.look.leastWarmUp);
  }

  /**
   * The latest look decides, even if it takes a finding back. But a finding stands while only one of its two runs goes on,
   * for other comparisons, since runs of unequal length pair badly. It falls if that run is no longer believed.
   */
  private review(place: number, hasDrifted: boolean): void {
    const [old, now] = [this.judgements[place], this.judge(place, this.hasFixedLength)];
    if (isOpen(old) && old.estimate !== null && now.reason === "interrupted") {
      this.judgements[place] = { ...old, reason: now.reason, note: now.note };
      return;
    }
    const sides = this.sidesOf(this.pairs[place]);
    const haveGrown = sides.every(
      (side, i) => isSettledBySolver(side) || observationsOf(side) > this.evidence[place]?.[i],
    );
    const isVoid = hasDrifted || now.unsettled || VOIDING.includes(now.reason);
    if (old.finding !== "undecided" && !haveGrown && !isVoid) return;
    this.judgements[place] = now;
    this.evidence[place] = sides.map(observationsOf);
  }

  /** The scenarios that the next look lengthens. */
  private lengthen(): Track[] {
    const due = new Set<Track>();
    for (const pair of this.open()) {
      const isNeeded = needsLongerRun(this.sidesOf(pair), this.precisionOf(pair));
      for (const [side, { key }] of pair.measures.entries()) {
        const track = this.tracks[pair.places[side]];
        if (!isNeeded[side] || !(key in track.look.doublings)) continue;
        track.look.doublings[key] = this.number;
        due.add(track);
      }
    }
    this.alignWarmUps(({ work }) => work.simulated?.warmup);
    return [...due];
  }

  async run(executor: StudyExecutor): Promise<void> {
    let due = this.tracks.filter(({ unsolved, work }) => unsolved.length > 0 && !work.error);
    if (this.hasFixedLength) await this.findWarmUps(executor, due);
    while (due.length > 0 && this.number < MOST_LOOKS) {
      this.closed = this.pairs.length - this.open().length;
      const done = await executor.run(due.map((track) => this.assignment(track)));
      const worked = new Set(due);
      const drifted = new Set(due.filter((track, i) => this.absorb(track, done[i])));
      for (const [place, { places, measures }] of this.pairs.entries()) {
        const among = (tracks: Set<Track>): boolean => places.some((one) => tracks.has(this.tracks[one]));
        if (among(worked)) this.review(place, among(drifted) && isSteady(measures[0]));
      }
      this.number++;
      due = this.lengthen();
    }
    for (const [place, judgement] of this.judgements.entries()) {
      const note = judgement.note ?? "the estimates cannot be made more precise";
      if (isOpen(judgement)) this.judgements[place] = { ...judgement, reason: "out-of-reach", note };
    }
  }
}
