import type { Arrivals } from "../../scenario/arrivals.js";
import type { Channel } from "../../scenario/models/slotted.js";
import { ArrivalLine } from "../arrivals/line.js";
import { comesSingly } from "../arrivals/load-scaler.js";
import { afterSurge, trafficOf } from "../arrivals/traffic.js";
import type { Simulator, SimulatorOptions } from "../simulator.js";
import { SharedChannel } from "./channel.js";
import type { Rules } from "./protocol.js";
import type { SlotLoop, SlotLoopOptions } from "./slot-loop.js";

export interface SlottedScenario {
  model: string;
  arrivals: Arrivals;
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

/** The simulator of any slotted protocol. The scenario serves as the protocol's parameters. */
export async function slottedSimulator<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  scenario: Keys,
  { trace, surge }: SimulatorOptions,
  options: SlotLoopOptions<State, Keys> = {},
): Promise<Simulator> {
  const Loop = await loopFor(options.name ?? scenario.model);
  const ordinary = trafficOf(scenario.arrivals, trace);
  // Packets that come one at a time and pass alone never meet, and their capacity is defined without a surge.
  const neverMeet = rules.lonePacketsPass && scenario.channel.errorRate === 0 && comesSingly(scenario.arrivals);
  const traffic = surge && !neverMeet ? afterSurge(ordinary, 1.5 * scenario.channel.reception) : ordinary;
  return {
    timeScale: Math.max(options.timeScale ?? 1, traffic.timeScale),
    open(context, saved) {
      const waiting = new ArrivalLine(traffic, context.streams.arrivals);
      const slot = new SharedChannel(rules, scenario, scenario.channel, waiting, context);
      return new Loop(rules, slot, options, context, saved);
    },
  };
}
