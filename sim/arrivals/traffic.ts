import type { Arrivals, ModelledArrivals } from "../../scenario/arrivals.js";
import { once } from "../../scenario/once.js";
import { logPoissonProbability } from "../features.js";
import { Choice, hazardOf, type Random } from "../random.js";
import type { SpooledTrace } from "../simulator.js";
import { binomialBatches, erlangBatches, poissonBatches } from "./batches.js";
import { batchFeatures, burstFeatures, sourceFeatures } from "./features.js";
import type { ArrivalLine, Traffic } from "./line.js";
import { binomialMoments, chainMoments, inPhase, momentsOf, poissonMoments } from "./moments.js";
import { longRunShares, sumOfMatrices, switchingTime, total } from "./phases.js";
import { traceTraffic } from "./trace.js";

type Of<Type> = Extract<ModelledArrivals, { type: Type }>;

export function poissonPackets(line: ArrivalLine, rate: number, from: number, to: number): void {
  const { random } = line;
  const meanGap = 1 / rate;
  for (let instant = from + random.exponential() * meanGap; instant < to; instant += random.exponential() * meanGap) {
    line.schedule(instant);
  }
}

/** Each of the sources tries once per slot. The trials are numbered in one row, and the failures skipped. */
function bernoulliPackets(line: ArrivalLine, sources: number, hazard: number, from: number, to: number): void {
  const trials = sources * (to - from);
  for (let trial = line.random.failures(hazard); trial < trials; trial += 1 + line.random.failures(hazard)) {
    line.scatter(from + Math.floor(trial / sources), 1);
  }
}

function firstPhaseOf(stationary: (random: Random) => number, initial?: readonly number[]): Traffic["firstPhase"] {
  const given = initial && new Choice(initial);
  return (random, transient) => (transient && given ? given.draw(random) : stationary(random));
}

/** What the traffic's figures are, given each phase's fraction of the slots and its rate. */
function phaseMix(
  shares: number[],
  rates: number[],
  initial?: number[],
): Pick<Traffic, "load" | "peakRate" | "firstPhase"> {
  const stationary = new Choice(shares);
  return {
    load: total(shares.map((share, phase) => share * rates[phase])) / stationary.total,
    peakRate: Math.max(...rates),
    firstPhase: firstPhaseOf((random) => stationary.draw(random), initial),
  };
}

/** Traffic that leaves each phase with a fixed probability per slot, for one drawn by `next`. */
function modulated(
  leaving: readonly number[],
  next: (phase: number, random: Random) => number,
  emit: Traffic["draw"],
): Traffic["draw"] {
  const hazards = leaving.map(hazardOf);
  return (line, from, to) => {
    for (let start = from; start < to; ) {
      const switchesAt = start + 1 + line.random.failures(hazards[line.phase]);
      emit(line, start, Math.min(switchesAt, to));
      if (switchesAt <= to) line.enter(next(line.phase, line.random), switchesAt);
      start = switchesAt;
    }
  };
}

const onePhase = (rate: number, batchChances: () => number[], draw: Traffic["draw"]): Traffic => ({
  ...phaseMix([1], [rate]),
  timeScale: 1,
  batchChances,
  moments: once(() => [inPhase(momentsOf(batchChances()))]),
  draw,
});

function erlang({ phases, rate, initial }: Of<"erlang">): Traffic {
  const meanStage = 1 / (phases * rate);
  return {
    load: rate,
    peakRate: rate,
    timeScale: 1,
    // After an arrival, all the stages of the others must fit into what is left of its slot.
    crowding: (packets) =>
      (rate * Math.exp(logPoissonProbability(phases * rate, phases * packets))) / (phases * packets + 1),
    batchChances: (phase) => erlangBatches(phases, rate, phase),
    moments: once(() =>
      Array.from({ length: phases }, (_, phase) => {
        const batches = momentsOf(erlangBatches(phases, rate, phase));
        return inPhase(batches, phase / phases, rate - batches.mean);
      }),
    ),
    stepCost: phases * rate,
    firstPhase: firstPhaseOf((random) => random.below(phases), initial),
    draw(line, from, to) {
      const { random } = line;
      for (let end = from + random.exponential() * meanStage; end < to; end += random.exponential() * meanStage) {
        line.enter((line.phase + 1) % phases, Math.floor(end) + 1);
        if (line.phase === 0) line.scatter(Math.floor(end), 1);
      }
    },
  };
}

function mmpp({ rates, transitions, initial }: Omit<Of<"mmpp">, "type">): Traffic {
  const moves = transitions.map((row, phase) => new Choice(row.with(phase, 0)));
  const shares = longRunShares(transitions);
  return {
    ...phaseMix(shares, rates, initial),
    timeScale: switchingTime(transitions),
    features: () => burstFeatures(transitions, shares, rates, initial),
    batchChances: (phase) => poissonBatches(rates[phase]),
    moments: once(() => chainMoments(transitions, rates.map(poissonMoments))),
    stepCost: 4 * total(moves.map((move, phase) => shares[phase] * move.total)),
    draw: modulated(
      moves.map((move) => move.total),
      (phase, random) => moves[phase].draw(random),
      (line, from, to) => poissonPackets(line, rates[line.phase], from, to),
    ),
  };
}

function ipp({ rate, meanOn, meanOff, initial }: Of<"ipp">): Traffic {
  const transitions = [
    [1 - 1 / meanOff, 1 / meanOff],
    [1 / meanOn, 1 - 1 / meanOn],
  ];
  return mmpp({ rates: [0, rate], transitions, initial });
}

function bulk({ batches, meanGap, initial }: Of<"bulk">): Traffic {
  const sizes = [...batches, 0];
  const stays = [...batches.map(() => 1), meanGap];
  const mix = phaseMix(stays, sizes, initial);
  return {
    ...mix,
    timeScale: meanGap + batches.length,
    moments: once(() => {
      let surplus = total(batches) - batches.length * mix.load;
      return sizes.map((size) => {
        const moments = inPhase(binomialMoments(size, 1), surplus, mix.load - size);
        surplus += moments.drift;
        return moments;
      });
    }),
    draw: modulated(
      stays.map((stay) => 1 / stay),
      (phase) => (phase + 1) % sizes.length,
      (line, from) => line.scatter(from, sizes[line.phase]),
    ),
  };
}

function ibp({ sources, probability, meanOn, meanOff, switching, initial }: Of<"ibp">): Traffic {
  const shareOn = meanOn / (meanOn + meanOff);
  const sending = hazardOf(probability);
  const emit: Traffic["draw"] = (line, from, to) => bernoulliPackets(line, line.phase, sending, from, to);
  const countOn = (random: Random): number => {
    let on = 0;
    for (let source = 0; source < sources; source++) on += +random.chance(shareOn);
    return on;
  };
  const leaving = Array.from({ length: sources + 1 }, (_, on) => on / meanOn + (sources - on) / meanOff);
  return {
    load: sources * shareOn * probability,
    peakRate: sources * probability,
    timeScale: Math.max(meanOn, meanOff),
    features: () => sourceFeatures(sources, probability, meanOn, shareOn),
    batchChances: (on) => binomialBatches(on, probability),
    moments: once(() => {
      const ofASource = probability / (1 / meanOn + 1 / meanOff);
      return leaving.map((_, on) =>
        inPhase(binomialMoments(on, probability), on * ofASource, ((sources - on) / meanOff - on / meanOn) * ofASource),
      );
    }),
    stepCost: Math.min(8, (8 * sources * shareOn) / meanOn),
    firstPhase: firstPhaseOf(countOn, initial),
    draw:
      switching === "single"
        ? modulated(leaving, (on, random) => (random.chance(on / meanOn / leaving[on]) ? on - 1 : on + 1), emit)
        : independentSwitching(sources, hazardOf(1 / meanOn), hazardOf(1 / meanOff), emit),
  };
}

/** Each source tries to switch once per slot. The on and the off sources' trials form two rows, as for their packets. */
function independentSwitching(
  sources: number,
  goingOff: number,
  goingOn: number,
  emit: Traffic["draw"],
): Traffic["draw"] {
  const successes = (random: Random, first: number, trials: number, hazard: number): number => {
    let count = 0;
    for (let trial = first; trial < trials; trial += 1 + random.failures(hazard)) count++;
    return count;
  };
  return (line, from, to) => {
    const { random } = line;
    for (let start = from; start < to; ) {
      const on = line.phase;
      const off = sources - on;
      const firstOff = random.failures(goingOff);
      const firstOn = random.failures(goingOn);
      const untilSwitch = Math.min(on > 0 ? firstOff / on : Infinity, off > 0 ? firstOn / off : Infinity);
      const slots = Math.min(1 + Math.floor(untilSwitch), to - start);
      emit(line, start, start + slots);
      start += slots;
      const started = successes(random, firstOn, off * slots, goingOn);
      line.enter(on + started - successes(random, firstOff, on * slots, goingOff), start);
    }
  };
}

function dbmap({ matrices, initial }: Of<"dbmap">): Traffic {
  const transitions = sumOfMatrices(matrices);
  const phases = transitions.length;
  const outcomes = transitions.map((_, phase) => new Choice(matrices.flatMap((matrix) => matrix[phase])));
  const rates = transitions.map((_, phase) => total(matrices.map((matrix, size) => size * total(matrix[phase]))));
  const shares = longRunShares(transitions);
  const batches = matrices.map((matrix) => total(matrix.map((row, phase) => shares[phase] * total(row))));
  const batchChances = (phase: number): number[] => matrices.map((matrix) => total(matrix[phase]));
  return {
    ...phaseMix(shares, rates, initial),
    timeScale: switchingTime(transitions),
    features: () => [...burstFeatures(transitions, shares, rates, initial), ...batchFeatures(batches)],
    crowding: (packets) => total(batches.slice(packets + 1)),
    batchChances,
    moments: once(() =>
      chainMoments(
        transitions,
        transitions.map((_, phase) => momentsOf(batchChances(phase))),
      ),
    ),
    stepCost: 2,
    draw(line, from, to) {
      for (let start = from; start < to; start++) {
        const outcome = outcomes[line.phase].draw(line.random);
        if (outcome >= phases) line.scatter(start, Math.floor(outcome / phases));
        line.enter(outcome % phases, start + 1);
      }
    },
  };
}

export function trafficOf(arrivals: Arrivals, trace?: SpooledTrace): Traffic {
  switch (arrivals.type) {
    case "poisson":
      return onePhase(
        arrivals.rate,
        () => poissonBatches(arrivals.rate),
        (line, from, to) => poissonPackets(line, arrivals.rate, from, to),
      );
    case "bernoulli": {
      const hazard = hazardOf(arrivals.rate);
      return onePhase(
        arrivals.rate,
        () => binomialBatches(1, arrivals.rate),
        (line, from, to) => bernoulliPackets(line, 1, hazard, from, to),
      );
    }
    case "erlang":
      return erlang(arrivals);
    case "mmpp":
      return mmpp(arrivals);
    case "ipp":
      return ipp(arrivals);
    case "bulk":
      return bulk(arrivals);
    case "ibp":
      return ibp(arrivals);
    case "dbmap":
      return dbmap(arrivals);
    case "trace":
      return traceTraffic(trace as SpooledTrace);
  }
}
