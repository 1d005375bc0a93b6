// From one setting to the best one near it.
import { along, moved, type Setting } from "./axis.js";
import { costOf, isFeasible, type Trial, type Trials, violationOf, worseBy } from "./trials.js";

export interface Course {
  /** The first step, as a part of each range. */
  step: number;
  /** The places of the keys that may move. */
  free: readonly number[];
  /** Only whether this cost can be reached is of interest. */
  target?: number;
}

export interface Summit {
  trial: Trial;
  /** Those of the last step, none of which was better. */
  neighbours: Trial[];
  /** It came to its limit on steps while it was still moving. */
  unfinished?: true;
}

const MOST_STEPS = 300;
const LARGEST_STEP = 0.25;
/** By how much a step may shrink while nothing else ends the climb. */
const SHRINKING = { simulated: 2 ** -10, exact: 2 ** -32, infeasible: 2 ** -5 };
/** An exact climb ends when its neighbours are worse by no more than these parts. Following a border takes many trials a digit. */
const TOLERANCE = { inside: 1e-9, atBorder: 1e-7, alongBorder: 1e-4 };
const BORDER_HALVINGS = { simulated: 3, exact: 14 };

/**
 * A better trial on the border of what is feasible. Where that runs aslant, every step along one key is either worse or
 * infeasible. The border crosses the line from a feasible neighbour to an infeasible one, and bisection finds it there.
 */
async function alongBorder(
  trials: Trials,
  centre: Trial,
  neighbours: readonly Trial[],
  enough: number,
): Promise<Trial> {
  const movedKey = ({ setting }: Trial): number => setting.findIndex((value, i) => value !== centre.setting[i]);
  let lines = neighbours
    .filter(isFeasible)
    .flatMap((inside) =>
      neighbours
        .filter((outside) => !isFeasible(outside) && movedKey(inside) !== movedKey(outside))
        .map((outside) => ({ inside, outside })),
    );
  for (let left = BORDER_HALVINGS[centre.simulated ? "simulated" : "exact"]; left > 0; left--) {
    lines = lines.filter(({ outside }) => (outside.cost?.value ?? -Infinity) < costOf(centre));
    const middles = await trials.at(
      lines.map(({ inside, outside }) => along(trials.ranges, inside.setting, outside.setting, 0.5)),
    );
    const best = await trials.race([centre, ...middles], enough);
    if (best !== centre) return best;
    lines = lines.flatMap(({ inside, outside }, i) => {
      if (!isFeasible(middles[i])) return { inside, outside: middles[i] };
      // The half that is left can gain about as much as the half before it has.
      const gain = costOf(inside) - costOf(middles[i]);
      return costOf(middles[i]) - 2 * gain < costOf(centre) ? { inside: middles[i], outside } : [];
    });
  }
  return centre;
}

/**
 * Whether smaller steps are of no use, given that no neighbour is better. It rests on convexity at this scale: a point
 * between the neighbours gains no more than the worst of them loses, and on a parabola an eighth of that.
 */
function isSummit(
  centre: Trial,
  neighbours: readonly Trial[],
  shrunk: number,
  course: Course,
  precision: number,
): boolean {
  if (!isFeasible(centre)) {
    const isHopeless = neighbours.every((one) => violationOf(one) < (1 + 1 / 16) * violationOf(centre));
    return isHopeless || shrunk <= (centre.fault || centre.simulated ? SHRINKING.infeasible : SHRINKING.exact);
  }
  const isRough = [centre, ...neighbours].some(({ simulated }) => simulated);
  if (shrunk <= SHRINKING[isRough ? "simulated" : "exact"]) return true;
  const feasible = neighbours.filter(isFeasible);
  if (feasible.length === 0) return false;
  const worst = Math.max(...feasible.map(costOf));
  if (costOf(centre) - 4 * (worst - costOf(centre)) > (course.target ?? Infinity)) return true;
  const isAtBorder = feasible.length < neighbours.length;
  if (isRough) return worst <= worseBy(centre, isAtBorder ? precision / 2 : 2 * precision);
  const tolerance = TOLERANCE[!isAtBorder ? "inside" : course.free.length > 1 ? "alongBorder" : "atBorder"];
  return worst <= worseBy(centre, Math.min(tolerance, precision / 4));
}

/**
 * Pattern search, after Hooke and Jeeves: try a step each way along each free key, and the last moves once more; go to
 * the best, or halve the step. It only compares trials, so kinks, jumps and infeasible regions do not mislead it.
 */
export async function climb(trials: Trials, start: Trial, course: Course): Promise<Summit> {
  const { ranges, effort } = trials;
  const { free, target = -Infinity } = course;
  const enough = course.target === undefined ? 0 : effort.precision;
  let [centre, step] = [start, course.step];
  let trail: Setting[] = [];
  let wider: Trial[] = [];
  const around = (size: number): Setting[] =>
    free.flatMap((i) => [-size, size].map((by) => centre.setting.with(i, moved(ranges[i], centre.setting[i], by))));
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    if (isFeasible(centre) && costOf(centre) <= target) return { trial: centre, neighbours: [] };
    const onwards = free.length > 1 && trail.length > 1 ? [trail[0], trail[trail.length - 2]] : [];
    const tried = await trials.at([...around(step), ...onwards.map((from) => along(ranges, from, centre.setting, 2))]);
    const neighbours = tried.slice(0, 2 * free.length).filter((trial) => trial !== centre);
    let best = await trials.race([centre, ...tried], enough);
    if (best === centre && isFeasible(centre)) best = await alongBorder(trials, centre, neighbours, enough);
    if (best !== centre) {
      trail = [...trail, centre.setting].slice(-4);
      if (trail.length > 1 && steps % 2 === 0) step = Math.min(LARGEST_STEP, 2 * step);
      centre = best;
      wider = [];
      continue;
    }
    // Whole keys have a least step, and so have real ones at their last digit.
    const isFinest = `${around(step)}` === `${around(1e-15)}`;
    // There a step leads nowhere, so the neighbours are those of the step before.
    if (isFinest && neighbours.length === 0) return { trial: centre, neighbours: wider };
    if (isFinest || isSummit(centre, neighbours, step / course.step, course, effort.precision))
      return { trial: centre, neighbours };
    step /= 2;
    wider = neighbours;
    trail = free.length > 1 ? trail.slice(-1) : [];
  }
  return { trial: centre, neighbours: [], unfinished: true };
}

/** The best that the other keys can do once one key has been given another value. */
export async function climbBeside(
  trials: Trials,
  from: Trial,
  [key, value]: [key: number, value: number],
  course: Omit<Course, "free">,
): Promise<Summit> {
  const [start] = await trials.at([from.setting.with(key, value)]);
  return climb(trials, start, { ...course, free: [...trials.ranges.keys()].toSpliced(key, 1) });
}
