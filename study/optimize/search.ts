// The search for a best setting. It knows nothing of scenarios, threads or clocks.
import { moved, placeOf, type Range } from "./axis.js";
import { climb, climbBeside, type Summit } from "./climb.js";
import { type End, NearBest } from "./near-best.js";
import { type Scan, scan } from "./scan.js";
import {
  bestOf,
  costOf,
  type Effort,
  type Evaluate,
  isFeasible,
  type Observation,
  type Trial,
  Trials,
  worseBy,
} from "./trials.js";

export interface Finding {
  /** The best feasible trial or, without one, the nearest miss. Undefined if nothing was tried. */
  best?: Trial;
  /** For each key, the lower and the upper end of what is nearly as good. */
  ends: [End, End][];
  /** For each key, -1 or 1 if its best value is the lower or the upper end of its range, and otherwise 0. */
  edges: number[];
  /** Between settings of a single key that are nearly as good lies one that is clearly not. */
  hasGap: boolean;
  /** The neighbours of the best trial that are not feasible. */
  border: Trial[];
  /** It was still improving at its limit on steps. */
  unfinished: boolean;
  tried: Trial[];
}

export type Stage = "scanning" | "refining" | "finding what is nearly as good" | "done";

/** Exact values that differ by less than this part are taken as equal. */
const ROUNDING = 1e-10;
/** A real key is at an end of its range if it is within this part of the range. */
const AT_END = 1e-6;

/** Scans the ranges, climbs from the best local optima of the scan, and then finds how far each key may move. */
export class Search {
  private readonly trials: Trials;
  private readonly near: NearBest;
  private scanned?: Scan;
  private summit?: Summit;
  stage: Stage = "scanning";

  constructor(ranges: readonly Range[], evaluate: Evaluate, effort: Effort) {
    this.trials = new Trials(ranges, evaluate, effort);
    this.near = new NearBest(this.trials);
  }

  /** If this throws, `finding` still gives what is known. */
  async run(): Promise<void> {
    const { trials } = this;
    this.scanned ??= await scan(trials);
    const { scanned } = this;
    this.stage = "refining";
    const course = { step: scanned.spacing / 2, free: [...trials.ranges.keys()] };
    for (const start of scanned.starts) {
      if (this.isOutOfReach(start, scanned)) continue;
      const found = await this.withBestWholeKeys(await climb(trials, start, course), course.step);
      this.summit = await this.better(this.summit ?? found, found);
    }
    const best = this.summit?.trial;
    if (best && isFeasible(best)) {
      this.stage = "finding what is nearly as good";
      await trials.refine(() => (best.cost?.low === best.cost?.high ? [] : [best]));
      for (const key of course.free)
        for (const sign of [-1, 1]) await this.near.extend(this.best() as Trial, { key, sign }, scanned.spacing);
    }
    this.stage = "done";
  }

  /** Puts what a longer run has shown in place of the search's own. `run` then goes on from what is left. */
  overrule(trial: Trial, observation: Observation): void {
    Object.assign(trial, observation, { rung: this.trials.effort.ladder.length });
    // The local optima have changed with it. The scan's runs are all known, so it costs little to go through it again.
    this.scanned = undefined;
    this.summit = undefined;
  }

  /** Among estimates, a difference below this part of the value is no reason to prefer one. */
  private slack({ cost }: Trial): number {
    return cost?.low === cost?.high ? ROUNDING : this.trials.effort.precision / 4;
  }

  /** The second summit only if it is clearly the better. */
  private async better(one: Summit, other: Summit): Promise<Summit> {
    const winner = await this.trials.race([one.trial, other.trial]);
    const isClear = !isFeasible(one.trial) || worseBy(winner, this.slack(winner)) < costOf(one.trial);
    return winner !== one.trial && isClear ? other : one;
  }

  /** Whether a simulated start is so far behind the summit that the slopes around it could not make up for that. */
  private isOutOfReach(start: Trial, { around }: Scan): boolean {
    const best = this.summit?.trial;
    if (!start.simulated || !best || !isFeasible(best)) return false;
    const costs = around(start).map(costOf);
    const gain = isFeasible(start) ? Math.max(...costs) - costOf(start) : costOf(start) - Math.min(...costs);
    return costs.length > 1 && costOf(start) - gain > worseBy(best, -this.trials.effort.precision);
  }

  /** A step in a whole key may pay only once the other keys have followed it. */
  private async withBestWholeKeys(summit: Summit, step: number): Promise<Summit> {
    const { ranges } = this.trials;
    if (ranges.length === 1 || summit.unfinished) return summit;
    const visited = new Set<string>();
    let best = summit;
    for (let before: Summit | undefined; before !== best; ) {
      before = best;
      for (const [key, range] of ranges.entries()) {
        for (const sign of range.whole ? [-1, 1] : []) {
          const own = best.trial.setting[key];
          const value = moved(range, own, sign * Number.EPSILON);
          if (visited.add(`${key} ${own}`).has(`${key} ${value}`)) continue;
          visited.add(`${key} ${value}`);
          best = await this.better(best, await climbBeside(this.trials, best.trial, [key, value], { step }));
        }
      }
    }
    return best;
  }

  /** Among exact values the least is the best. Among estimates it may be a rough one that was lucky. */
  best(): Trial | undefined {
    const tried = this.trials.all();
    if (tried.length === 0) return undefined;
    const [leader, summit] = [bestOf(tried), this.summit?.trial];
    return summit && isFeasible(summit) && leader.cost?.low !== leader.cost?.high ? summit : leader;
  }

  finding(): Finding {
    const { summit, near } = this;
    const { ranges } = this.trials;
    const [best, tried] = [this.best(), this.trials.all()];
    const found = { best, tried, unfinished: summit?.unfinished === true };
    if (!best || !isFeasible(best)) return { ...found, ends: [], edges: [], hasGap: false, border: [] };

    const ends = ranges.map((_, key) => [-1, 1].map((sign) => near.endOf(best, { key, sign })) as [End, End]);
    // A simulation cannot tell an end of the range from a point that is a little better.
    const level = best.cost?.low === best.cost?.high ? -Infinity : worseBy(best, this.slack(best));
    const tied = [best, ...tried.filter((one) => isFeasible(one) && costOf(one) < level)];
    const edges = ranges.map((range, key) => {
      const offsets = tied.map(({ setting }) => placeOf(range, setting[key]) - 0.5);
      return Math.sign(offsets.find((offset) => Math.abs(offset) >= 0.5 - (range.whole ? 0 : AT_END)) ?? 0);
    });
    const isHole = (one: Trial): boolean =>
      ends[0][0].inside < one.setting[0] &&
      one.setting[0] < ends[0][1].inside &&
      near.isFar(one, best) &&
      (!isFeasible(one) || (one.cost?.low ?? 0) > worseBy(best, this.trials.effort.precision + this.slack(best)));
    return {
      ...found,
      ...{ ends, edges, hasGap: ranges.length === 1 && tried.some(isHole) },
      border: (summit?.neighbours ?? []).filter((trial) => !isFeasible(trial)),
    };
  }
}
