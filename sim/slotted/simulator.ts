import { isClosed } from "../../scenario/arrivals.js";
import { ArrivalLine, type Traffic } from "../arrivals/line.js";
import { largestBatch } from "../arrivals/load-scaler.js";
import { trafficOf } from "../arrivals/traffic.js";
import type { Simulator, SimulatorOptions } from "../simulator.js";
import { SharedChannel } from "./channel.js";
import { channelFeatures, costOfStations } from "./profile.js";
import type { Rules, SlottedScenario } from "./protocol.js";
import type { SlotLoop, SlotLoopOptions } from "./slot-loop.js";
import { afterSurge, longestListIn, sizeFromParameters, surgePackets } from "./surge.js";

/** Whether the rules need the loop with a clock, whatever the arrivals. */
export const isTimed = ({ duration, nextBusySlot }: Pick<Rules<never, never>, "duration" | "nextBusySlot">): boolean =>
  typeof duration === "function" || typeof nextBusySlot === "function";

/**
 * Each protocol gets its own copy of the loop's module. V8 then sees one protocol at each call in the loop and
 * inlines it, however many protocols this thread has run.
 */
async function loopFor(model: string): Promise<typeof SlotLoop> {
  const copy = `./slot-loop.js?${encodeURIComponent(model).replaceAll(".", "_")}`;
  const module: { SlotLoop: typeof SlotLoop } = await import(copy);
  return module.SlotLoop;
}

/** The simulator of any slotted protocol. The scenario serves as the protocol's parameters. */
export async function slottedSimulator<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  scenario: Keys,
  { trace, surge, seed }: SimulatorOptions,
  options: SlotLoopOptions<State, Keys> = {},
): Promise<Simulator> {
  const { arrivals, channel } = scenario;
  if (isClosed(arrivals) || (options.isTimed ?? isTimed(rules)))
    return (await import("../timed/simulator.js")).timedSimulator(rules, scenario, { trace, surge, seed }, options);
  const Loop = await loopFor(options.name ?? scenario.model);
  const { isUsers, own, timeScale = 1, slotsToRecover } = options;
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
  const stationsCost = (): number => costOfStations(stations(), isUsers);
  return {
    profile: () => ({
      timeScale: Math.max(timeScale, traffic().timeScale),
      features: trace
        ? []
        : [...(ordinary.features?.() ?? []), ...channelFeatures(ordinary, arrivals, channel, slotsToRecover)],
      stepCost: (ordinary.stepCost ?? 0) + ordinary.load + busyShare * ((options.shortcut ? 0.75 : 2) + stationsCost()),
      surge: surges ? { packets: packets(), mayBeUnreachable: batch <= channel.reception } : undefined,
      isUsers,
    }),
    open(context, saved) {
      const waiting = new ArrivalLine(traffic(), context.streams.arrivals);
      const slot = new SharedChannel({ rules, parameters: scenario, channel, waiting, own }, context);
      return new Loop(rules, slot, options, context, saved);
    },
  };
}
