import type { Arrivals, SlottedArrivals } from "../../scenario/arrivals.js";
import type { Channel } from "../../scenario/models/slotted.js";
import { ArrivalLine, type Traffic } from "../arrivals/line.js";
import { largestBatch } from "../arrivals/load-scaler.js";
import { trafficOf } from "../arrivals/traffic.js";
import { logPoissonProbability, type RareFeature } from "../features.js";
import type { Simulator, SimulatorOptions } from "../simulator.js";
import { SharedChannel } from "./channel.js";
import type { Rules } from "./protocol.js";
import type { SlotLoop, SlotLoopOptions } from "./slot-loop.js";
import { afterSurge, longestListIn, sizeFromParameters, surgePackets } from "./surge.js";

export interface SlottedScenario {
  model: string;
  arrivals: SlottedArrivals;
  channel: Channel;
}

/**
 * Each protocol gets its own copy of the loop's module. V8 then sees one protocol at each call in the loop and
 * inlines it, however many protocols this thread has run.
 */
async function loopFor(model: string): Promise<typeof SlotLoop> {
  const copy = `./slot-loop.js?${encodeURIComponent(model).replaceAll(".", "_")}`;
  const module: { SlotLoop: typeof SlotLoop } = await import(copy);
  return module.SlotLoop;
}

/** Where nothing tells how long a protocol takes to recover from a collision or an error, this many slots are allowed for. */
const SLOTS_TO_RECOVER = 1000;
/** A list in a user's state may be a table that a slot hardly touches, so it is charged as at most so many stations. */
const MOST_STATIONS_CHARGED = 30;

/** At a light load or on a good channel, the events that set the protocol to work are rare themselves. */
function channelFeatures(
  { load, crowding }: Traffic,
  { arrivals, channel }: SlottedScenario & { arrivals: Arrivals },
  size: number,
): RareFeature[] {
  const { reception, errorRate } = channel;
  const asPoisson =
    load < 1 && largestBatch(arrivals) > reception ? Math.exp(logPoissonProbability(load, reception + 1)) : 0;
  const rate = crowding?.(reception) ?? asPoisson;
  return [
    { name: "a collision of new packets", rate, share: (rate * (reception + 1)) / load, size },
    { name: "a channel error", rate: load * errorRate, share: errorRate, size },
  ];
}

/** The simulator of any slotted protocol. The scenario serves as the protocol's parameters. */
export async function slottedSimulator<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  scenario: Keys,
  { trace, surge }: SimulatorOptions,
  options: SlotLoopOptions<State, Keys> = {},
): Promise<Simulator> {
  const Loop = await loopFor(options.name ?? scenario.model);
  const { arrivals, channel } = scenario as Keys & { arrivals: Arrivals };
  const { isUsers, timeScale = 1, slotsToRecover = SLOTS_TO_RECOVER } = options;
  const ordinary = trafficOf(arrivals, trace);
  const batch = channel.errorRate === 0 ? largestBatch(arrivals) : Infinity;
  // Packets that come one at a time and pass alone never meet, and their capacity is defined without a surge.
  const surges = surge !== undefined && ordinary.load > 0 && !(rules.lonePacketsPass && batch <= 1);
  let listed: number | undefined;
  const stations = (): number => (listed ??= longestListIn(rules.start(scenario)));
  const packets = (): number =>
    surgePackets(channel.reception, (surge ?? 0) * Math.max(stations(), isUsers ? sizeFromParameters(scenario) : 0));
  const traffic = (): Traffic => (surges ? afterSurge(ordinary, packets()) : ordinary);
  // Slots at rest are skipped. How long a user's protocol holds a packet is known only if lone ones pass.
  const skips = rules.resting !== undefined && (!isUsers || rules.lonePacketsPass);
  const busyShare = skips ? Math.min(1, 4 * ordinary.load * timeScale) : 1;
  const stationsCost = (): number => Math.min(stations(), isUsers ? MOST_STATIONS_CHARGED : Infinity) / 3;
  return {
    profile: () => ({
      timeScale: Math.max(timeScale, traffic().timeScale),
      features: trace
        ? []
        : [...(ordinary.features?.() ?? []), ...channelFeatures(ordinary, { ...scenario, arrivals }, slotsToRecover)],
      stepCost: (ordinary.stepCost ?? 0) + ordinary.load + busyShare * ((options.shortcut ? 0.75 : 2) + stationsCost()),
      surge: surges ? { packets: packets(), mayBeUnreachable: batch <= channel.reception } : undefined,
      isUsers,
    }),
    open(context, saved) {
      const waiting = new ArrivalLine(traffic(), context.streams.arrivals);
      const slot = new SharedChannel(rules, scenario, channel, waiting, context);
      return new Loop(rules, slot, options, context, saved);
    },
  };
}
