import { isClosed } from "../../scenario/arrivals.js";
import { ArrivalLine, type Traffic } from "../arrivals/line.js";
import { largestBatch } from "../arrivals/load-scaler.js";
import { trafficOf } from "../arrivals/traffic.js";
import type { RareFeature } from "../features.js";
import { streamsOf } from "../random.js";
import { MAX_BACKLOG, type ProcessContext, type Profile, type Simulator, type SimulatorOptions } from "../simulator.js";
import { channelFeatures, costOfStations, errorFeature } from "../slotted/profile.js";
import type { Rules, SlottedScenario } from "../slotted/protocol.js";
import type { SlotLoopOptions } from "../slotted/slot-loop.js";
import { afterSurge, longestListIn, SURGE_SLOTS, sizeFromParameters, surgePackets } from "../slotted/surge.js";
import { thisThread } from "../user/pulse.js";
import { TimedChannel } from "./channel.js";
import { jamsOf } from "./jams.js";
import { TimedLoop } from "./loop.js";

/** What a short run from the start has shown. A protocol's slots can last anything and hold any number of packets. */
interface Pilot {
  stepCost: number;
  pace: number;
  shortestSlot: number;
  channels: number;
  deliveriesPerStep: number;
}

const PILOT = { slots: 512, work: 2 ** 18, steps: 2 ** 20 };
/** A step of this much work counts as two, one of twice as much as four, and so on. */
const WORK_OF_TWO_STEPS = 64;
const HIGHEST_PACE = 8;
/** Saturated stations that start one by one leave so many slots of one channel between them. */
const SLOTS_PER_JOINER = 8;
const MOST_CHANNELS_IN_A_SURGE = 2 ** 15;

function runPilot<State, Keys>(loop: TimedLoop<State, Keys>, slot: TimedChannel<State, Keys>): Pilot {
  let [channels, deliveries] = [1, 0];
  try {
    loop.restart();
    while (loop.slotsRun < PILOT.slots && loop.work() < PILOT.work && slot.now < PILOT.steps) {
      loop.advance(Math.ceil((slot.now + 1) / 8));
      channels = Math.max(channels, slot.channels);
      deliveries += slot.deliveries;
    }
  } catch {
    // The first replication meets the same fault, and reports it with its place.
  }
  const steps = Math.max(1, slot.now);
  const stepCost = loop.work() / steps;
  return {
    stepCost,
    pace: Math.min(HIGHEST_PACE, 2 ** Math.max(0, Math.floor(Math.log2(stepCost / WORK_OF_TWO_STEPS)) + 1)),
    shortestSlot: slot.shortestSlot < Infinity ? slot.shortestSlot : 1,
    channels,
    deliveriesPerStep: deliveries / steps,
  };
}

/** The simulator of a slotted protocol that has a clock of its own, or a fixed number of packets. */
export function timedSimulator<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  scenario: Keys,
  { trace, surge, seed }: SimulatorOptions,
  options: SlotLoopOptions<State, Keys>,
): Simulator {
  const { arrivals, channel } = scenario;
  const { isUsers, own, timeScale = 1, slotsToRecover, neverStable, alwaysStable, jamming } = options;
  const ordinary = trafficOf(isClosed(arrivals) ? { type: "poisson", rate: 0 } : arrivals, trace);
  const canMeet = !isClosed(arrivals) && !(options.lonePacketsPass && largestBatch(arrivals) <= 1);
  const hasRegimes = options.hasRegimes ?? (isUsers || canMeet);
  const surges = surge !== undefined && hasRegimes && (arrivals.type === "saturated" || ordinary.load > 0);
  // No stable backlog of frames that follow it is this far above what a burst of the traffic, or a surge, brings.
  const mostBacklog =
    options.firstFrame &&
    Math.min(
      MAX_BACKLOG,
      Math.ceil(2 ** 14 + 64 * (options.firstFrame + ordinary.peakRate * ordinary.timeScale)) + (surges ? 2 ** 16 : 0),
    );
  let listed: number | undefined;
  const stations = (): number => (listed ??= longestListIn(rules.start(scenario)));

  const open = (context: ProcessContext, traffic: Traffic, joiningSlots?: number, saved?: unknown) => {
    const waiting = new ArrivalLine(traffic, context.streams.arrivals);
    const slot = new TimedChannel({ rules, parameters: scenario, channel, waiting, own }, context);
    const settings = {
      ...options,
      arrivals,
      joiningSlots,
      mostBacklog,
      stationsCost: costOfStations(stations(), isUsers),
    };
    return { slot, loop: new TimedLoop(rules, slot, settings, context, saved) };
  };

  let piloted: Pilot | undefined;
  const pilot = (): Pilot => {
    if (piloted) return piloted;
    const context = { streams: streamsOf(seed ?? "", 0), observers: {}, transient: false };
    const { slot, loop } = open({ ...context, pulse: isUsers && thisThread.pulse }, ordinary);
    piloted = runPilot(loop, slot);
    return piloted;
  };

  /** The opening period of overload, with its length in steps. */
  const overload = (): { packets: number; steps: number } => {
    const { channels, pace } = pilot();
    if (arrivals.type === "saturated")
      return { packets: arrivals.stations, steps: Math.ceil((SLOTS_PER_JOINER * arrivals.stations) / channels) + 1 };
    const steps = Math.max(2, Math.min(SURGE_SLOTS / pace, Math.floor(MOST_CHANNELS_IN_A_SURGE / channels)));
    const size = options.size ?? Math.max(stations(), isUsers ? sizeFromParameters(scenario) : 0);
    return { packets: surgePackets(channels * channel.reception, (surge ?? 0) * size, steps), steps };
  };

  function features({ shortestSlot, deliveriesPerStep }: Pilot): RareFeature[] {
    if (isClosed(arrivals)) return [errorFeature(deliveriesPerStep, channel, slotsToRecover)];
    if (trace) return [];
    const ofTraffic = (ordinary.features?.() ?? []).map((one) =>
      one.opening ? one : { ...one, rate: one.rate * shortestSlot },
    );
    const perSlot = shortestSlot === 1 ? ordinary : { load: ordinary.load * shortestSlot };
    return [...ofTraffic, ...channelFeatures(perSlot, arrivals, channel, slotsToRecover)];
  }

  function profile(): Profile {
    const { stepCost, pace, shortestSlot } = pilot();
    // Single packets of other arrivals may keep too far apart to share a long slot.
    const isDense = arrivals.type === "bernoulli" && shortestSlot > 1;
    const canPileUp = !isClosed(arrivals) && ordinary.load > 0 && (largestBatch(arrivals) > 1 || isDense);
    return {
      timeScale: Math.max(
        timeScale,
        ordinary.timeScale / Math.max(shortestSlot, ordinary.timeScale > 1 ? 0 : 1),
        surges ? overload().steps : 1,
      ),
      features: features(pilot()),
      stepCost: stepCost + (ordinary.stepCost ?? 0) * shortestSlot,
      pace,
      mostBacklog,
      restartCost: arrivals.type === "burst" ? 16 * arrivals.packets : undefined,
      neverStable: canPileUp ? neverStable : undefined,
      alwaysStable,
      jams: jamming && arrivals.type === "burst" ? jamsOf(arrivals, jamming) : undefined,
      isSaturated: arrivals.type === "saturated" || undefined,
      surge: surges ? { packets: overload().packets, mayBeUnreachable: !isClosed(arrivals) && !canPileUp } : undefined,
      isUsers,
    };
  }

  return {
    profile,
    pace: () => pilot().pace,
    open(context, saved) {
      if (!surges) return open(context, ordinary, undefined, saved).loop;
      const { packets, steps } = overload();
      if (arrivals.type === "saturated") return open(context, ordinary, steps, saved).loop;
      return open(context, afterSurge(ordinary, packets, steps * pilot().shortestSlot), undefined, saved).loop;
    },
  };
}
