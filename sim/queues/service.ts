import type { Rows } from "../../scenario/fields.js";
import type { ContinuousService, DiscreteService } from "../../scenario/service.js";
import { total } from "../arrivals/phases.js";
import { Choice, hazardOf, type Random } from "../random.js";
import type { Branch } from "../time-scale.js";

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

export function discreteService(service: DiscreteService): ServiceTime {
  switch (service.type) {
    case "deterministic":
      return () => service.mean;
    case "geometric":
      return geometricSlots(1 / service.mean);
    case "negative-binomial":
      return inStages(service.phases, geometricSlots(service.phases / service.mean));
    case "phase-type": {
      const moves = service.transitions.map((row, phase) => [...row.with(phase, 0), Math.max(0, 1 - total(row))]);
      return phaseWalk(service.initial, moves, geometricSlots);
    }
  }
}

/** The phases of a distribution as branches: the chance of the likeliest way to each, and the mean stay in it. */
function phaseBranches(initial: readonly number[], rows: Rows, leaving: readonly number[]): Branch[] {
  const chances = [...initial];
  for (let changed = true; changed; ) {
    changed = false;
    for (const [from, row] of rows.entries()) {
      for (const [to, move] of row.entries()) {
        const chance = chances[from] * Math.min(1, move / leaving[from]);
        if (to === from || !(chance > chances[to])) continue;
        chances[to] = chance;
        changed = true;
      }
    }
  }
  return chances.map((chance, phase) => ({ chance, size: 1 / leaving[phase] }));
}

/** The ways that a service can go. */
export function branchesOf(service: ContinuousService | DiscreteService): Branch[] {
  if ("mean" in service) return [{ chance: 1, size: service.mean }];
  if ("means" in service) return service.means.map((size, i) => ({ chance: service.probabilities[i], size }));
  if ("generator" in service)
    return phaseBranches(
      service.initial,
      service.generator,
      service.generator.map((row, i) => -row[i]),
    );
  return phaseBranches(
    service.initial,
    service.transitions,
    service.transitions.map((row, i) => 1 - row[i]),
  );
}
