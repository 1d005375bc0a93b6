import type { DiscreteService } from "../../model/models/dmap-ph-1.js";
import type { ContinuousService } from "../../model/models/gated-tandem.js";
import { total } from "../arrivals/phases.js";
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

/** About one service in this many takes the law's rarest branch, which may well be the one that sets the wait. */
export function rarestBranch(service: ContinuousService | DiscreteService): number {
  const chances = "probabilities" in service ? service.probabilities : "initial" in service ? service.initial : [];
  return Math.max(1, ...chances.filter((chance) => chance > 0).map((chance) => Math.min(1 / chance, 2 ** 20)));
}

/** The slots that a service, or its slowest phase, takes on average. */
export function longestStay(service: DiscreteService): number {
  if (service.type !== "phase-type") return service.mean;
  return Math.max(...service.transitions.map((row, phase) => 1 / (1 - row[phase])).filter(Number.isFinite));
}
