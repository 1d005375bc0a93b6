// How far each key can move while the objective stays within the precision of its best.
import { moved, placeOf, valueAt } from "./axis.js";
import { climbBeside } from "./climb.js";
import { costOf, isFeasible, isUnjudged, mayBeFeasible, type Trial, type Trials, worseBy } from "./trials.js";

/** One end of the range of one key. `sign` is -1 for the lower. */
interface Side {
  key: number;
  sign: number;
}

export interface End {
  /** The furthest value that was found to be nearly as good. */
  inside: number;
  /** The true end is no further than this. */
  outside: number;
  /** A setting between the two that could not be judged. */
  unjudged?: Trial;
}

/** An end is bracketed to this part of its distance from the best. */
const FINENESS = { simulated: 1 / 4, severalKeys: 1 / 64, exact: 1 / 512 };

export class NearBest {
  /** For each key, the trials that are the best for their value of it. With one key, that is all of them. */
  private readonly profiles: Trial[][];

  constructor(private readonly trials: Trials) {
    this.profiles = trials.ranges.map(() => []);
  }

  private profile(key: number): Trial[] {
    return this.profiles.length === 1 ? this.trials.all() : this.profiles[key];
  }

  /** What an interval has beyond the precision, because a limit ended its runs. The setting has the benefit of that doubt. */
  private doubtIn({ cost = { value: 0, low: 0, high: 0 } }: Trial): number {
    return Math.max(0, (cost.high - cost.low) / 2 - this.trials.effort.precision * Math.abs(cost.value));
  }

  private threshold(best: Trial): number {
    return worseBy(best, this.trials.effort.precision) + this.doubtIn(best);
  }

  isNear(trial: Trial, best: Trial): boolean {
    return !trial.fault && mayBeFeasible(trial) && costOf(trial) - this.doubtIn(trial) <= this.threshold(best);
  }

  /** Whether a setting is known to be infeasible or worse. One that is neither this nor near could not be judged. */
  isFar(trial: Trial, best: Trial): boolean {
    if (!isUnjudged(trial)) return !this.isNear(trial, best);
    return !mayBeFeasible(trial) || (trial.cost?.low ?? -Infinity) > this.threshold(best);
  }

  private furthest(best: Trial, { key, sign }: Side): Trial {
    const near = this.trials.all().filter((trial) => this.isNear(trial, best));
    return near.reduce((far, one) => (sign * one.setting[key] > sign * far.setting[key] ? one : far), best);
  }

  /** The trials of a key's profile that lie beyond one, the nearest first. */
  private beyond({ setting }: Trial, { key, sign }: Side): Trial[] {
    return this.profile(key)
      .filter((one) => sign * one.setting[key] > sign * setting[key])
      .sort((a, b) => sign * (a.setting[key] - b.setting[key]));
  }

  /** Runs on the furthest setting that seems nearly as good, and those beyond it, while their intervals leave that open. */
  private async settle(best: Trial, side: Side): Promise<Trial> {
    const { key, sign } = side;
    await this.trials.refine(() => {
      const [inside, threshold] = [this.furthest(best, side), this.threshold(best)];
      const isOpen = (one: Trial): boolean => {
        const { low = -Infinity, high = Infinity } = one.cost ?? {};
        return mayBeFeasible(one) && low <= threshold && (high > threshold || !isFeasible(one));
      };
      const outer = this.trials
        .all()
        .filter((one) => !one.fault && sign * one.setting[key] >= sign * inside.setting[key]);
      return [...outer, ...this.beyond(inside, side).slice(0, 1)].filter(isOpen);
    }, this.trials.effort.precision);
    return this.furthest(best, side);
  }

  /** Steps outwards until a value is no longer nearly as good, whatever the other keys do, and then bisects. */
  async extend(best: Trial, side: Side, spacing: number): Promise<void> {
    const { trials } = this;
    const { key, sign } = side;
    const range = trials.ranges[key];
    const place = ({ setting }: Trial): number => placeOf(range, setting[key]);
    const fineness = FINENESS[best.simulated ? "simulated" : trials.ranges.length > 1 ? "severalKeys" : "exact"];
    for (;;) {
      const inside = await this.settle(best, side);
      const [outside] = this.beyond(inside, side);
      const reach = Math.abs(place(inside) - place(best));
      const gap = outside ? Math.abs(place(outside) - place(inside)) : Infinity;
      if (!range.whole && gap <= fineness * Math.max(reach, spacing * trials.effort.precision)) return;
      const value = outside
        ? valueAt(range, (place(inside) + place(outside)) / 2)
        : moved(range, inside.setting[key], sign * Math.max(reach, spacing / 2));
      if (value === inside.setting[key] || value === outside?.setting[key]) return;
      const course = { step: spacing / 2, target: this.threshold(best) };
      this.profiles[key].push((await climbBeside(trials, inside, [key, value], course)).trial);
    }
  }

  /** What is known of one end, at any stage of the search. */
  endOf(best: Trial, side: Side): End {
    const { key, sign } = side;
    const { low, high, whole } = this.trials.ranges[key];
    const inside = this.furthest(best, side);
    const beyond = this.beyond(inside, side);
    const wall = beyond.find((trial) => this.isFar(trial, best));
    return {
      inside: inside.setting[key],
      outside: wall ? wall.setting[key] - (whole ? sign : 0) : sign < 0 ? low : high,
      unjudged: beyond[0] === wall ? undefined : beyond[0],
    };
  }
}
