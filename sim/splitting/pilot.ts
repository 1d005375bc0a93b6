// The pilot learns where to split, from the simulator alone. It has random streams of its own, and enters no estimate.
import { Random, type Streams } from "../random.js";
import { BacklogOverflow, type Simulator } from "../simulator.js";
import { Tally } from "../tally.js";
import { EQUAL_BINS, type Grid, LEADS, type Subject } from "./cells.js";
import { EndlessTree, Forest, type ForestPlan } from "./forest.js";
import { type Goal, locate, PILOT_BIN_BITS, spreadOut, type Threshold, tailCurve } from "./goals.js";
import { findShocks, type Shock } from "./shocks.js";
import { RAREST, Survey } from "./survey.js";

/** All that a replication needs to know. Given this, it depends only on the seed and its number. */
export interface Guide {
  plan: ForestPlan;
  base: number;
  /** By cell: the copies that there should be for each unit of weight. */
  importance: Map<number, number>;
  /** About the epochs of a turn. */
  turnEpochs: number;
  /** The steps of a turn in which a rare draw is met as often as in a plain run. */
  plainSteps: number;
  /** A tree that takes more is taken never to end. */
  mostEpochs: number;
  shocks: Shock[];
  /** By phase: the entries in a step of a copy. That is far more than in a plain step if the way there can be split. */
  entryRates: Map<number, number>;
  /** The pilot gave up before its estimate had settled. */
  isRough?: true;
}

/** The pilot between two rounds. It is plain data. */
export interface Pilot extends Subject {
  goals: Goal[];
  warmUp: number;
  round: number;
  grid: Grid;
  /** What the next round scores. `tail` is the last round's estimate, and is 0 for a goal that has not been reached. */
  thresholds: Threshold[];
  /** The weight per turn of the epochs that score at the last of them. */
  rarity: number;
  /** The largest value seen, and the rounds in a row that have not raised it, or have ended in an endless tree. */
  frontier: number;
  stalls: number;
  escapes: number;
  epochs: number;
  steps: number;
  /** The work of copying a state. */
  copyWork: number;
  /** It ends without a guide if it has reached no goal. */
  ended?: true;
  guide?: Guide;
}

const ROUNDS = { least: 5, most: 10, toAdjustEpoch: 7, toStall: 3 };
const FIRST_EPOCHS = 10_000;
const EPOCHS_TO_FIND_BASE = 1000;
const EPOCHS_PER_CELL = 100;
const EPOCH = { first: 4, longest: 256, onAPath: 32, inAWait: 8 };
const MOST_THRESHOLDS = 4;
const LEAST_PATIENCE = 1e6;
/** A batch that is this much rarer than the event cannot be a noticeable part of it. */
const NEGLIGIBLE_SHOCK = 1e-5;

export const epochsOfRound = (round: number): number => FIRST_EPOCHS * 2 ** round;

/** The first threshold of a goal that no round has reached. */
const unreached = (goal: Goal): Threshold => ({ value: "beyond" in goal ? goal.beyond : Infinity, tail: 0 });

export function newPilot(subject: Subject, goals: Goal[], warmUp: number): Pilot {
  const thresholds = spreadOut(goals.map(unreached), MOST_THRESHOLDS);
  const grid = { epoch: EPOCH.first, backlogWidth: 1, leadWidth: 1, leadLimit: Infinity };
  if (LEADS[subject.quantity] === "age") grid.leadWidth = EPOCH.first;
  const counts = { round: 0, frontier: 0, stalls: 0, escapes: 0, epochs: 0, steps: 0, copyWork: 0 };
  return { ...subject, goals, warmUp, grid, thresholds, rarity: rarityOf(goals, 1), ...counts };
}

/** A quantile says how rare its event is. A tail may be as rare as can be looked for. */
const rarityOf = (goals: readonly (Goal | Threshold)[], observationsPerTurn: number): number =>
  goals.reduce(
    (least, goal) => Math.min(least, "tail" in goal ? goal.tail * Math.min(1, observationsPerTurn) : RAREST),
    1,
  );

function commonestCell(forest: Forest): number {
  const counts = new Map<number, number>();
  for (let epoch = 0; epoch < EPOCHS_TO_FIND_BASE; epoch++) {
    const cell = forest.epoch(0);
    counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  return [...counts].reduce((best, other) => (other[1] > best[1] ? other : best))[0];
}

/** Whether the work came to its end, and not to a tree that has none. */
function endsWell(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof EndlessTree || error instanceof BacklogOverflow) return false;
    throw error;
  }
}

/** What a round has found. */
interface Round {
  forest: Forest;
  plan: ForestPlan;
  survey: Survey;
  curve: Threshold[];
  /** The mean epochs on a path to the event. */
  pathEpochs: number;
  timePerStep: number;
  hasEscaped: boolean;
}

function runRound(simulator: Simulator, pilot: Pilot, streams: Streams): Round {
  const { quantity, index, grid, thresholds, warmUp, rarity } = pilot;
  const plan = { quantity, index, grid, thresholds: thresholds.map(({ value }) => value) };
  const tally = new Tally({ cuts: [], binBits: PILOT_BIN_BITS });
  const forest = new Forest(simulator, plan, tally, { streams });
  const epochs = epochsOfRound(pilot.round);
  let timePerStep = 1;
  let hasEscaped = !endsWell(() => {
    forest.restart(index === undefined ? warmUp : grid.epoch);
    if (index === undefined) forest.base = commonestCell(forest);
    const steps = (index === undefined ? warmUp : grid.epoch) + forest.epochs * grid.epoch;
    timePerStep = (forest.copier.time?.() ?? steps) / steps;
  });
  const survey = new Survey(forest.base, thresholds.length, rarity, epochs);
  hasEscaped ||= !endsWell(() => {
    while (forest.epochs < epochs) {
      survey.turns++;
      forest.turn(survey, 3 * epochs);
    }
  });
  const curve = forest.observations > 0 ? tailCurve(tally.totals(), forest.observations) : [];
  return { forest, plan, survey, curve, pathEpochs: survey.findPromise(16 * epochs), timePerStep, hasEscaped };
}

/** Epochs such that a path to the event has about 32, and bins that span what such a path meets. */
function nextGrid(pilot: Pilot, { survey, pathEpochs, timePerStep }: Round, reach: number, leadLimit: number): Grid {
  const { grid, quantity } = pilot;
  const isWait = LEADS[quantity] === "age";
  const longest = isWait ? reach / timePerStep / EPOCH.inAWait : EPOCH.longest;
  const growth = pathEpochs > 0 ? Math.min(4, pathEpochs / EPOCH.onAPath) : 1;
  const epoch = Math.max(1, Math.round(Math.min(grid.epoch * growth, longest)));
  const unit = isWait ? epoch * timePerStep : 1;
  const backlog = Math.max(survey.usualBacklog(grid), isWait || LEADS[quantity] === "itself" ? 0 : reach);
  return {
    epoch,
    backlogWidth: pathEpochs > 0 ? Math.max(1, Math.round(backlog / EQUAL_BINS)) : grid.backlogWidth,
    leadWidth: unit * Math.max(1, Math.round(reach / EQUAL_BINS / unit)),
    leadLimit,
  };
}

/** The next round aims at the goals that have been reached and, while others have not, at the edge of what has been seen. */
function nextPilot(pilot: Pilot, round: Round): Pilot {
  const { forest, survey, curve, hasEscaped } = round;
  const frontier = curve[0]?.value ?? 0;
  const stalls = frontier > 1.02 * pilot.frontier ? 0 : pilot.stalls + 1;
  const isLate = stalls >= ROUNDS.toStall || pilot.round >= ROUNDS.most - 3;
  const goals = isLate ? pilot.goals.filter((goal) => locate(goal, curve)) : pilot.goals;
  const open = goals.filter((goal) => !locate(goal, curve));
  const found = spreadOut(
    goals.flatMap((goal) => locate(goal, curve) ?? []),
    MOST_THRESHOLDS,
  );
  const edge = open.length > 0 ? curve.filter(({ value }) => value >= 0.9 * frontier).slice(-1) : [];
  const thresholds = spreadOut([...found, ...edge, ...spreadOut(open.map(unreached), 2)], Infinity);
  const deepest = thresholds.at(-1)?.value ?? 0;
  const perTurn = forest.observations / survey.turns;
  const scoring = survey.scoring[survey.scoring.length - 1] / survey.turns;
  const isKnown = scoring > 0 && deepest === pilot.thresholds.at(-1)?.value;
  const hasQuantile = goals.some((goal) => "tail" in goal);
  return {
    ...pilot,
    goals,
    round: pilot.round + 1,
    grid: nextGrid(
      pilot,
      round,
      open.length > 0 ? Math.min(deepest, 1.5 * frontier) : deepest,
      deepest * (hasQuantile ? 1.25 : 1),
    ),
    thresholds,
    rarity: isKnown ? scoring : rarityOf(open.length > 0 ? open : found, perTurn),
    frontier: Math.max(frontier, pilot.frontier),
    stalls,
    escapes: hasEscaped ? pilot.escapes + 1 : 0,
  };
}

/** Whether a round has confirmed the one before it, on a grid that it has filled well. */
function hasSettled(pilot: Pilot, next: Pilot, { forest, survey, hasEscaped }: Round): boolean {
  const within = (factor: number, ratio: number): boolean => ratio <= factor && ratio >= 1 / factor;
  const last = pilot.thresholds.length - 1;
  return (
    next.round >= ROUNDS.least &&
    !hasEscaped &&
    within(2, survey.totals[last] / forest.observations / pilot.thresholds[last].tail) &&
    forest.epochs >= EPOCHS_PER_CELL * survey.size &&
    (next.round >= ROUNDS.toAdjustEpoch || within(2.5, next.grid.epoch / pilot.grid.epoch))
  );
}

function guideOf(pilot: Pilot, round: Round, streams: Streams): Guide {
  const { forest, plan, survey, pathEpochs, timePerStep, hasEscaped } = round;
  const { epoch } = plan.grid;
  const { importance, turnEpochs, plainEpochs } = survey.importance(pathEpochs);
  const test = {
    leastChance: (NEGLIGIBLE_SHOCK * (survey.totals.findLast((total) => total > 0) ?? 0)) / forest.observations,
    epochSteps: epoch,
    timePerStep,
    observationsPerStep: forest.observations / survey.turns / epoch,
    gainFrom: (size: number) => survey.gainFrom(size, plan.grid),
    epochs: epochsOfRound(pilot.round),
  };
  const entryRates = survey.entryRates(forest.epochs * epoch);
  let shocks: Shock[] = [];
  const isSound =
    !hasEscaped &&
    endsWell(() => {
      shocks = findShocks(forest, test, new Random(streams.channel));
    });
  return {
    plan,
    base: forest.base,
    importance,
    turnEpochs,
    plainSteps: plainEpochs * epoch,
    mostEpochs: Math.max(LEAST_PATIENCE, pilot.epochs + forest.epochs),
    shocks,
    entryRates,
    ...(!isSound && { isRough: true }),
  };
}

/** One more round. Each is twice as long as the one before, and starts from the beginning. */
export function advancePilot(simulator: Simulator, pilot: Pilot, streams: Streams): Pilot {
  const round = runRound(simulator, pilot, streams);
  const next = nextPilot(pilot, round);
  const isSettled = hasSettled(pilot, next, round);
  const givesUp = next.round >= ROUNDS.most || (next.escapes >= ROUNDS.toStall && next.round >= ROUNDS.toAdjustEpoch);
  const hasScored = round.pathEpochs > 0 && next.goals.length > 0;
  const guide = (isSettled || givesUp) && hasScored ? guideOf(pilot, round, streams) : undefined;
  const { epochs, copyWork } = round.forest;
  return {
    ...next,
    epochs: pilot.epochs + epochs,
    steps: pilot.steps + pilot.warmUp + epochs * pilot.grid.epoch,
    copyWork,
    ...((isSettled || givesUp || next.goals.length === 0) && { ended: true }),
    guide: guide && !isSettled ? { ...guide, isRough: true } : guide,
  };
}
