// Frames that follow the collisions of the frame before: a chain on (packets left, collided channels).
import { formatCount } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { addMultiple, total } from "../../linalg/vector.js";
import { type DiscreteDistribution, fromPmf, onLattice, sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { Budget } from "../../numerics/work.js";
import { distributed, meanOnly, type Quantities, simulatedOnly } from "../partial-solver.js";
import { frameOutcomes } from "./frame-outcomes.js";

const MOST_PACKETS = { moments: 750, distributions: 240 };
const MOST_WORK = { moments: 1.2e10, distributions: 8e9 };
/** The most numbers that the distributions of all states may hold together. */
const MOST_ENTRIES = 4e7;
/** A move that is less likely than this is left out, and counted as error. */
const NEGLIGIBLE = 1e-26;
/** The work of one move, besides that of the numbers which it carries. */
const MOVE_WORK = 30;

/** What each state keeps of the time at which it is entered, together with the probability that it is. */
interface Clock {
  size: number;
  mass(times: Float64Array): number;
  /** The same a frame later, as entries from `from` on, and the probability that no longer fits. */
  later(times: Float64Array, slots: number): { from: number; times: Float64Array; lost: number };
}

/** The probability, and the first two moments. */
const MOMENTS: Clock = {
  size: 3,
  mass: (times) => times[0],
  later: ([mass, first, second], slots) => ({
    from: 0,
    times: Float64Array.of(mass, first + slots * mass, second + slots * (2 * first + slots * mass)),
    lost: 0,
  }),
};

const pmfClock = (size: number): Clock => ({
  size,
  mass: total,
  later(times, slots) {
    const matters = (chance: number, time: number): boolean => chance > NEGLIGIBLE && time + slots < size;
    const [start, end] = [Math.max(times.findIndex(matters), 0), times.findLastIndex(matters) + 1];
    const lost = total(times.subarray(0, start)) + total(times.subarray(end));
    return { from: start + slots, times: times.subarray(start, end), lost };
  },
});

interface Burst {
  packets: number;
  frame: number;
  nextFrame(collided: number): number;
}

/** Passes through the states from the most packets to the fewest. Time runs from the end of the first frame. */
function play({ packets, frame, nextFrame }: Burst, clock: Clock, budget: Budget) {
  const outcomes = frameOutcomes(packets);
  const waiting = Array.from({ length: packets + 1 }, (_, n) => new Array<Float64Array | undefined>((n >> 1) + 1));
  const delivery = new Float64Array(clock.size);
  const sums = { sent: 0, frames: 0, lost: 0, moves: 0, states: 0 };

  const runFrame = (left: number, channels: number, entered: Float64Array, slots: number): void => {
    const mass = clock.mass(entered);
    const { from, times, lost } = clock.later(entered, slots);
    let [delivered, moves] = [0, 0];
    const seen = outcomes(left, channels, NEGLIGIBLE / mass, (singles, collided, chance) => {
      const level = waiting[left - singles];
      level[collided] ??= new Float64Array(clock.size);
      const target = level[collided];
      for (let i = 0; i < times.length; i++) target[from + i] += chance * times[i];
      delivered += singles * chance;
      moves++;
    });
    addMultiple(delivery.subarray(from, from + times.length), times, delivered / packets);
    budget.spend(seen + 4 * clock.size + moves * (MOVE_WORK + times.length));
    sums.sent += mass * left;
    sums.frames += mass;
    sums.lost += lost + (seen - moves) * NEGLIGIBLE;
    sums.moves += moves;
    sums.states++;
  };

  const start = new Float64Array(clock.size);
  start[0] = 1;
  runFrame(packets, frame, start, 0);
  for (let left = packets; left >= 2; left--) {
    const level = waiting[left];
    // A frame with no success stays on its level, so the level is swept until it is empty.
    while (level.some(Boolean)) {
      for (const [collided, entered] of level.entries()) {
        if (!entered) continue;
        level[collided] = undefined;
        runFrame(left, nextFrame(collided), entered, nextFrame(collided));
      }
    }
  }
  return { clearTime: waiting[0][0] ?? new Float64Array(clock.size), delivery, ...sums };
}

export function dynamicFrames(packets: number, frame: number, perCollision: number): Quantities {
  const nextFrame = (collided: number): number => Math.ceil(perCollision * collided - 1e-9);
  if (nextFrame(1) === 1)
    simulatedOnly("with perCollision this close to 1, frames do not grow, and the burst may never clear");
  const budgetFor = (part: keyof typeof MOST_PACKETS): Budget => {
    const limit = `with perCollision the solver gives ${part} for up to ${formatCount(MOST_PACKETS[part], "packet")}`;
    if (packets > MOST_PACKETS[part]) simulatedOnly(limit);
    return new Budget(MOST_WORK[part], `${limit}, and for fewer with frames such as these`);
  };
  const burst = { packets, frame, nextFrame };
  const moments = once(() => play(burst, MOMENTS, budgetFor("moments")));
  // A play that was left out takes no more than a few of the longest frames for each packet.
  const longest = 10 * (packets + 4) * nextFrame(packets >> 1);
  const logSize = packets * Math.log(packets * Math.max(frame, nextFrame(packets)));
  const rounding = (): number => 4 * Number.EPSILON * (logSize + 10) * (moments().frames + 10);
  const moment = (value: number, order: number): Exact => ({
    value,
    error: rounding() * value + moments().lost * longest ** order,
  });

  const pmfs = once(() => {
    const budget = budgetFor("distributions");
    const { clearTime, moves, states } = moments();
    const spread = 12 * Math.sqrt(Math.max(clearTime[2] - clearTime[1] ** 2, 0));
    // The last two packets part with the probability 1 − 1/m in each frame of m.
    const parting = nextFrame(1) * Math.ceil(50 / Math.log(nextFrame(1)));
    const size = Math.ceil(clearTime[1] + spread + parting + nextFrame(Math.min(packets >> 1, 20)));
    budget.expect(moves * (MOVE_WORK + Math.min(size, spread + parting / 4)));
    if (size * Math.min(states, (packets * packets) / 4) > MOST_ENTRIES) budget.giveUp();
    return play(burst, pmfClock(size), budget);
  });

  const timeOf = (event: "clearTime" | "delivery"): DiscreteDistribution => {
    const table = once(() => fromPmf(pmfs()[event], { relativeError: 4 * rounding(), lostMass: pmfs().lost }));
    const mean = (): Exact => moment(moments()[event][1], 1);
    const afterFirstFrame: DiscreteDistribution = {
      mean,
      sd: () => sdFromMoments(mean(), moment(moments()[event][2], 2)),
      pmf: (k) => table().pmf(k),
      tail: (k) => table().tail(k),
    };
    return onLattice(afterFirstFrame, frame, 1);
  };
  return {
    clearTime: distributed(once(() => timeOf("clearTime"))),
    delay: distributed(once(() => timeOf("delivery"))),
    transmissions: meanOnly(() => moment(moments().sent / packets, 1)),
  };
}
