import type { Rows } from "../../scenario/fields.js";
import type { ContinuousService, DiscreteService } from "../../scenario/service.js";
import { total } from "../arrivals/phases.js";
import { type Branch, phaseBranches, timeBeforeExit } from "../features.js";
import { Choice, hazardOf, type Random } from "../random.js";

/** Draws one service time. */
export type ServiceTime = (random: Random) => number;

/** A walk through phases. `moves[i]` weighs the other phases and, last, the end of the service. */
function phaseWalk(initial: number[], moves: number[][], stay: (leaving: number) => ServiceTime): ServiceTime {
  const first = new Choice(initial);
  const next = moves.map((row) => new Choice(row));
  const stays = next.map((move) => stay(move.total));
  return (random) => {
    let time = 0;
    for (let phase = first.draw(random); phase < next.length; phase = next[phase].draw(random))
      time += stays[phase](random);
    return time;
  };
}

function inStages(stages: number, stage: ServiceTime): ServiceTime {
  return (random) => {
    let time = 0;
    for (let i = 0; i < stages; i++) time += stage(random);
    return time;
  };
}

function exponentialTime(rate: number): ServiceTime {
  const mean = 1 / rate;
  return (random) => mean * random.exponential();
}

function geometricSlots(leaving: number): ServiceTime {
  const hazard = hazardOf(leaving);
  return (random) => 1 + random.failures(hazard);
}

export function continuousService(service: ContinuousService): ServiceTime {
  switch (service.type) {
    case "deterministic":
      return () => service.mean;
    case "exponential":
      return exponentialTime(1 / service.mean);
    case "erlang":
      return inStages(service.phases, exponentialTime(service.phases / service.mean));
    case "hyperexponential": {
      const branch = new Choice(service.probabilities);
      return (random) => service.means[branch.draw(random)] * random.exponential();
    }
    case "phase-type": {
      const moves = service.generator.map((row, phase) => [...row.with(phase, 0), Math.max(0, -total(row))]);
      return phaseWalk(service.initial, moves, exponentialTime);
    }
  }
}

const movesOf = (transitions: Rows): number[][] =>
  transitions.map((row, phase) => [...row.with(phase, 0), Math.max(0, 1 - total(row))]);

export function discreteService(service: DiscreteService): ServiceTime {
  switch (service.type) {
    case "deterministic":
      return () => service.mean;
    case "geometric":
      return geometricSlots(1 / service.mean);
    case "negative-binomial":
      return inStages(service.phases, geometricSlots(service.phases / service.mean));
    case "phase-type":
      return phaseWalk(service.initial, movesOf(service.transitions), geometricSlots);
  }
}

/** A service under way, which is in one of its stages. */
export interface ServiceProgress {
  stage: number;
}

/**
 * Runs a discrete service for at most so many slots. It gives the slots until its end, or Infinity if that comes later. The time
 * in a stage has no memory, so a service that goes on needs nothing but its stage, and nothing is drawn ahead.
 */
export type StagedService = (random: Random, progress: ServiceProgress, slots: number, isNew: boolean) => number;

export function stagedService(service: DiscreteService): StagedService {
  if (service.type === "deterministic") return () => service.mean;
  const stages = service.type === "phase-type" ? service.initial.length : "phases" in service ? service.phases : 1;
  const first = new Choice(service.type === "phase-type" ? service.initial : [1]);
  const next = service.type === "phase-type" ? movesOf(service.transitions).map((row) => new Choice(row)) : undefined;
  const stays =
    "mean" in service
      ? [geometricSlots(stages / service.mean)]
      : (next ?? []).map((move) => geometricSlots(move.total));
  return (random, progress, slots, isNew) => {
    if (isNew) progress.stage = first.draw(random);
    for (let time = 0; ; ) {
      time += stays[next ? progress.stage : 0](random);
      if (time > slots) return Infinity;
      const stage = next ? next[progress.stage].draw(random) : progress.stage + 1;
      progress.stage = stage % stages;
      if (stage === stages) return time;
    }
  };
}

/** The ways that a service can go, and its mean. */
export function branchesOf(service: ContinuousService | DiscreteService): { branches: Branch[]; mean: number } {
  if ("mean" in service)
    return { branches: [{ name: "a service", chance: 1, time: service.mean }], mean: service.mean };
  const [starts, branches] =
    "means" in service
      ? [
          service.probabilities,
          service.means.map((time, i) => ({
            name: `a service of mean ${time}`,
            chance: service.probabilities[i],
            time,
          })),
        ]
      : [
          service.initial,
          "generator" in service
            ? branchesThrough(service.initial, service.generator, 0)
            : branchesThrough(service.initial, service.transitions, 1),
        ];
  return { branches, mean: total(branches.map(({ time }, i) => starts[i] * time)) };
}

/** What a row lacks of `rowSum` is the way out of its phase. */
const exitsOf = (rows: Rows, rowSum: number): number[] => rows.map((row) => Math.max(0, rowSum - total(row)));

const branchesThrough = (initial: readonly number[], rows: Rows, rowSum: number): Branch[] =>
  phaseBranches(initial, rows, exitsOf(rows, rowSum));

export interface ServiceMoments {
  mean: number;
  variance: number;
}

export function serviceMoments(service: ContinuousService | DiscreteService, unit: "slots" | "time"): ServiceMoments {
  const { branches, mean } = branchesOf(service);
  // The mean square of a memoryless stay of mean m is 2m², less m if it lasts whole slots.
  const whole = unit === "slots" ? mean : 0;
  if (service.type === "deterministic") return { mean, variance: 0 };
  if ("mean" in service) return { mean, variance: (mean * mean) / ("phases" in service ? service.phases : 1) - whole };
  let visits: readonly number[];
  if ("means" in service) visits = service.means.map((time, i) => service.probabilities[i] * time);
  else {
    const [rows, rowSum] = "generator" in service ? [service.generator, 0] : [service.transitions, 1];
    const time = timeBeforeExit(rows, exitsOf(rows, rowSum)) ?? [];
    visits = time.map((_, phase) => total(service.initial.map((chance, start) => chance * time[start][phase])));
  }
  const meanSquare = 2 * total(visits.map((time, phase) => time * branches[phase].time)) - whole;
  return { mean, variance: meanSquare - mean * mean };
}
