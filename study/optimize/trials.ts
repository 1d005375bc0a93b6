// The settings that a search has tried, and how much work each of them gets.
import type { Fault } from "../../scenario/optimum.js";
import type { Range, Setting } from "./axis.js";

/** An estimate with its interval. For an exact value the three are equal. */
export interface Bounds {
  value: number;
  low: number;
  high: number;
}

/** What one run has shown of a setting. */
export interface Observation {
  /** Why it has no values that can be believed. Only `unjudged` can change with a longer run. */
  fault?: { kind: Fault; note: string };
  /** By the name of each varied key and each measure. */
  values: Record<string, Bounds>;
  /** The objective, with the sign that makes less better. With a fault it is only a hint of where work is not needed. */
  cost?: Bounds;
  /** How far each constraint is passed, relative to its limit. At most 0 meets it. */
  excess: Bounds[];
  /** Only if it was simulated: the largest relative half-width that matters, and the work of a run that came to its limit. */
  simulated?: { spread: number; wasted: number };
}

/** A setting, with the latest that is known of it. */
export interface Trial extends Observation {
  setting: Setting;
  /** Places in the ladder of precisions: of its latest run, and of the first that could be believed. */
  rung: number;
  firstRung?: number;
}

export interface Run {
  setting: Setting;
  rung: number;
  earlier?: Observation;
}

/** One round of runs. Those that were broken off are undefined, which ends the search. */
export type Evaluate = (runs: readonly Run[]) => Promise<(Observation | undefined)[]>;

export class SearchStopped extends Error {}

export interface Effort {
  /** Values that differ by less than this part are nearly as good as each other. */
  precision: number;
  /** The precision of a simulation on each rung, from the roughest. */
  ladder: readonly number[];
  /** Once this much work has gone into runs that came to their limits, only the low rungs are open. */
  mostWaste: number;
}

/** An unjudged setting gets this many rungs more than it took to judge a leader. So many are always open, too. */
const PATIENCE = 2;

export const isUnjudged = ({ fault }: Observation): boolean => fault?.kind === "unjudged";

export const isFeasible = ({ fault, excess }: Observation): boolean => !fault && excess.every(({ high }) => high <= 0);

export const mayBeFeasible = (one: Observation): boolean =>
  (!one.fault || isUnjudged(one)) && one.excess.every(({ low }) => low <= 0);

export const costOf = ({ cost }: Observation): number => cost?.value ?? Infinity;

/** A cost that is worse than a trial's by a part of its size. */
export const worseBy = (trial: Observation, part: number): number => costOf(trial) + part * Math.abs(costOf(trial));

/** Whether a fresh run finds a setting infeasible, or worse than the search did by more than luck and the precision explain. */
export const overturns = (fresh: Observation, { cost }: Observation, precision: number): boolean =>
  !mayBeFeasible(fresh) || (!!cost && (fresh.cost?.low ?? -Infinity) > cost.high + precision * Math.abs(cost.value));

export const violationOf = ({ fault, excess }: Observation): number =>
  fault ? Infinity : excess.reduce((sum, { high }) => sum + Math.max(0, high), 0);

/** Feasible settings by their cost, then the others by how far they miss. */
export function isBetter(one: Observation, other: Observation): boolean {
  const [mine, theirs] = [violationOf(one), violationOf(other)];
  return mine === 0 && theirs === 0 ? costOf(one) < costOf(other) : mine < theirs;
}

/** The first wins a tie. */
export const bestOf = (trials: readonly Trial[]): Trial =>
  trials.reduce((best, trial) => (isBetter(trial, best) ? trial : best));

/** All the settings that one search has tried. Each gets only as much work as the questions about it need. */
export class Trials {
  private readonly known = new Map<string, Trial>();
  private waste = 0;
  /** The highest rung that an unjudged setting may have. There is no limit until a race has had a leader. */
  private patience?: number;

  constructor(
    readonly ranges: readonly Range[],
    private readonly evaluate: Evaluate,
    readonly effort: Effort,
  ) {}

  all(): Trial[] {
    return [...this.known.values()];
  }

  /** The trials of these settings, in order. New ones are run on the first rung. */
  async at(settings: readonly Setting[]): Promise<Trial[]> {
    const fresh = new Map(settings.filter((one) => !this.known.has(`${one}`)).map((one) => [`${one}`, one]));
    await this.run([...fresh.values()].map((setting) => ({ setting, rung: 0 })));
    return settings.map((setting) => this.known.get(`${setting}`) as Trial);
  }

  private async run(runs: readonly Run[]): Promise<void> {
    if (runs.length === 0) return;
    const observations = await this.evaluate(runs);
    for (const [i, { setting, rung }] of runs.entries()) {
      const seen = observations[i];
      if (!seen) continue;
      // In place, since the search holds on to trials.
      const trial = this.known.get(`${setting}`) ?? { ...seen, setting, rung };
      const { fault, values, cost, excess, simulated } = seen;
      this.known.set(`${setting}`, Object.assign(trial, { fault, values, cost, excess, simulated, rung }));
      if (!fault) trial.firstRung ??= rung;
      this.waste += simulated?.wasted ?? 0;
    }
    if (runs.some((_, i) => !observations[i])) throw new SearchStopped();
  }

  /** The next rung that would tell more of a trial, if it may have one. One that is within `enough` gets none. */
  private nextRung(trial: Trial, enough: number): number | undefined {
    const { ladder, mostWaste } = this.effort;
    const { fault, simulated, rung } = trial;
    if (!simulated || (fault ? !isUnjudged(trial) : simulated.spread <= enough)) return undefined;
    const next = ladder.findIndex((precision, i) => i > rung && (fault || precision < simulated.spread));
    const highest = Math.min(this.waste > mostWaste ? PATIENCE : Infinity, (fault && this.patience) ?? Infinity);
    return next < 0 || next > highest ? undefined : next;
  }

  /** Takes the trials that `open` names up the ladder, a rung at a time, until it names none that can go on. */
  async refine(open: () => readonly Trial[], enough = 0): Promise<void> {
    for (;;) {
      const runs = [...new Set(open())].flatMap((trial) => {
        const rung = this.nextRung(trial, enough);
        return rung === undefined ? [] : { setting: trial.setting, rung, earlier: trial };
      });
      if (runs.length === 0) return;
      // The cheap runs go first, since they may make the dear ones needless.
      const lowest = Math.min(...runs.map(({ rung }) => rung));
      await this.run(runs.filter(({ rung }) => rung === lowest));
    }
  }

  /** The best of some trials. Those that could still beat the leader by half the precision are run on, as is the leader. */
  async race(trials: readonly Trial[], enough = 0): Promise<Trial> {
    await this.refine(() => {
      const leader = bestOf(trials);
      if (!leader.fault) this.patience = Math.max(this.patience ?? 0, (leader.firstRung ?? 0) + PATIENCE);
      if (!isFeasible(leader)) return trials.filter(mayBeFeasible);
      const { value, low, high } = leader.cost as Bounds;
      const toBeat = high - (this.effort.precision / 2) * Math.abs(value);
      const rivals = trials.filter(
        (one) => one !== leader && mayBeFeasible(one) && (one.cost?.low ?? -Infinity) < toBeat,
      );
      const isClose = low < high && rivals.some(({ fault, cost }) => !fault && (cost as Bounds).high > low);
      return isClose ? [leader, ...rivals] : rivals;
    }, enough);
    return bestOf(trials);
  }
}
