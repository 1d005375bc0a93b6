// Chooses the cut and the nodes of each level of the chain, from an estimate of the work. So what is out of range is
// refused before any chain is built.
import { BeyondReachError, formatCount } from "../../../../scenario/errors.js";
import { once } from "../../../../scenario/once.js";
import { SOLUTION_WORK } from "../budget.js";
import { likelyLengths } from "../interval/distributions.js";
import { channelOf, type TreeRules } from "../rules.js";
import type { GridShape, NodeCounts } from "./count-grid.js";
import { lengthOfCount } from "./cutoff.js";
import type { Traffic } from "./moves.js";
import { scheduleFor } from "./slot-step.js";

/**
 * At each level: how much rarer than at the first the counts are that it cuts off, the degree of the interpolation, and
 * the width of a panel at the count n as a multiple of √n. Moments are smooth in ln n, unless the arrivals are nearly
 * periodic, which the last two levels are for. Distributions change when n moves by some √n.
 */
const LEVELS = [
  { rarer: 1, moments: { degree: 10, roots: Number.POSITIVE_INFINITY }, pmfs: { degree: 11, roots: 4 } },
  { rarer: 1.18, moments: { degree: 12, roots: Number.POSITIVE_INFINITY }, pmfs: { degree: 16, roots: 3.4 } },
  { rarer: 1.4, moments: { degree: 16, roots: 4 }, pmfs: { degree: 20, roots: 2.8 } },
  { rarer: 1.65, moments: { degree: 24, roots: 3 }, pmfs: { degree: 26, roots: 2.4 } },
];

export const LEVEL_COUNT = LEVELS.length;

export interface Cut {
  level: number;
  /** The most contenders. */
  cap: number;
  /** They are passed with a probability near exp(−rarity). */
  rarity: number;
}

export function shapeOf(rules: TreeRules, { level, cap }: Cut, purpose: "moments" | "pmfs"): GridShape {
  const [{ degree, roots }, { reception }] = [LEVELS[level][purpose], channelOf(rules)];
  return {
    cap,
    degree,
    exactUpTo: 14 + 2 * reception,
    // With a reception K, the scale of ln n is 1/√K. Near the cap, little weight needs few digits.
    widthAt: (n) => Math.min(n, (2 * n) / Math.sqrt(reception), roots * Math.sqrt(n) * (1 + (3 * n) / cap)),
  };
}

export const MOST_STATES = 4000;

/** Roughly the multiplications that a chain takes once the lengths at its nodes are known. */
export function chainWork(rules: TreeRules, traffic: Traffic, nodes: NodeCounts, cap: number): number {
  const states = nodes.all * traffic.phases;
  if (states > MOST_STATES) return Number.POSITIVE_INFINITY;
  const { shortest, longest } = likelyLengths(rules, lengthOfCount(rules, cap));
  const mixing = ((longest - shortest) * states ** 2) / 3;
  return scheduleFor(traffic, nodes, longest).work + mixing + states ** 3 / 16;
}

/**
 * The rarity of the first level, and the work that the second may take for it. Fewer digits are worth more work, and the
 * last offer is the limit.
 */
const OFFERS = [
  { rarity: 28, work: 0.14 * SOLUTION_WORK },
  { rarity: 25, work: 0.17 * SOLUTION_WORK },
  { rarity: 22, work: 0.22 * SOLUTION_WORK },
  { rarity: 19, work: 0.3 * SOLUTION_WORK },
  { rarity: 16, work: 0.4 * SOLUTION_WORK },
  { rarity: 13, work: 0.8 * SOLUTION_WORK },
];

/** The limit for long Poisson bursts, and for few contenders in many phases. Programs rely on this range, though it is slow. */
const EXTENDED_WORK = 2.2 * SOLUTION_WORK;

export const MOST_CONTENDERS = 2e5;

export interface Request {
  /** What is asked for, such as "a mean or sd". */
  subject: string;
  /** What the user can do instead, before "simulate the scenario". */
  advice: string;
  phases: number;
  /** The cap of the first level is at least this. */
  least: number;
  /** The nodes are means of Poisson contenders. */
  isPoisson?: boolean;
  capFor(rarity: number): number;
  workFor(cut: Cut): number;
}

export function refusal(
  { subject, advice, phases }: Pick<Request, "subject" | "advice" | "phases">,
  cap: number,
): Error {
  const contenders = Number.isFinite(cap) ? `up to ${Number(cap.toPrecision(2))}` : `over ${MOST_CONTENDERS}`;
  return new BeyondReachError(
    `${subject} needs more work than the solver's limit allows: these arrivals have ${formatCount(phases, "phase")}, ` +
      `and fill an interval with ${contenders} packets. Try ${advice}, or simulate the scenario.`,
  );
}

/** Gives the cut of each level. A level that is too large throws a BeyondReachError. */
export function planCuts(request: Request): (level: number) => Cut {
  const cutAt = (first: number, level: number): Cut => {
    const rarity = first * LEVELS[level].rarer;
    return { level, rarity, cap: Math.max(request.capFor(rarity), Math.ceil(request.least * LEVELS[level].rarer)) };
  };
  const workFor = (cut: Cut): number => (Number.isFinite(cut.cap) ? request.workFor(cut) : Number.POSITIVE_INFINITY);
  const chosen = once(() => {
    // An answer needs the first two levels.
    const last = OFFERS[OFFERS.length - 1];
    const smallest = cutAt(last.rarity, 1);
    const least = workFor(smallest);
    const isExtended = request.isPoisson || smallest.cap * request.phases <= MOST_STATES;
    if (!(least <= (isExtended ? EXTENDED_WORK : last.work))) throw refusal(request, smallest.cap);
    // Digits are not given up where that saves little.
    return OFFERS.find(({ rarity, work }) => workFor(cutAt(rarity, 1)) <= Math.max(work, 1.25 * least)) ?? last;
  });
  return (level) => {
    const cut = cutAt(chosen().rarity, level);
    // After the best offer, it is a lack of nodes that keeps two levels apart, and that is worth more work.
    const allowed = SOLUTION_WORK / (chosen() === OFFERS[0] ? 2 : 6);
    if (level > 1 && workFor(cut) > allowed) throw refusal(request, cut.cap);
    return cut;
  };
}
