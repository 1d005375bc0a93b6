import type { Scenario } from "../model/definition.js";
import type { DmapPh1Scenario } from "../model/models/dmap-ph-1.js";
import { arrivalsDial } from "./arrivals/dial.js";
import type { Rules } from "./protocol/protocol.js";
import { type SlottedScenario, slottedSimulator } from "./protocol/simulator.js";
import type { Peculiarities } from "./protocol/slot-loop.js";
import { isProtocolFile, userSimulator } from "./protocol/user.js";
import { ctm } from "./protocols/ctm.js";
import { throughOneConflict } from "./protocols/ctm-shortcut.js";
import { exponentialBackoff } from "./protocols/exponential-backoff.js";
import { fcfsSplitting, requireDistinctInstants } from "./protocols/fcfs-splitting.js";
import { mta, sta } from "./protocols/gated-tree.js";
import { sicta } from "./protocols/sicta.js";
import { slottedAloha } from "./protocols/slotted-aloha.js";
import { qbd, treeProcess } from "./queues/chains.js";
import { fsAloha } from "./queues/fs-aloha.js";
import { gatedTandem } from "./queues/gated-tandem.js";
import { singleServer } from "./queues/single-server.js";
import type { LoadDial, SimulatorFactory, SpooledTrace } from "./simulator.js";

export interface Simulation<Keys = Scenario> {
  create: SimulatorFactory<Keys>;
  /** Absent, or undefined for a scenario, if its capacity cannot be found by moving the load. */
  dial?(scenario: Keys): LoadDial<Keys> | undefined;
}

/** Each entry is checked against its own model's keys, which the loader guarantees. */
const entry = <Keys>(simulation: Simulation<Keys>): Simulation => simulation as unknown as Simulation;

/**
 * Above its capacity a protocol may still run smoothly from empty for ages, as ALOHA does, or CTM under very regular
 * traffic. So each trial starts with a surge, and only a load that clears it counts as stable.
 */
function slottedDial<Keys extends SlottedScenario>(scenario: Keys): LoadDial<Keys> | undefined {
  return arrivalsDial({ ...scenario, $surge: true }, 1.1 * scenario.channel.reception);
}

function slotted<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  peculiar?: (scenario: Keys, trace?: SpooledTrace) => Peculiarities<State, Keys>,
): Simulation {
  return entry<Keys>({
    create: (scenario, trace) => slottedSimulator(rules, scenario, trace, peculiar?.(scenario, trace)),
    dial: slottedDial,
  });
}

const SIMULATIONS: Record<string, Simulation> = {
  ctm: slotted(ctm, ({ initialCollision, skipDoomed }) => ({
    initialPackets: initialCollision,
    shortcut: skipDoomed ? undefined : throughOneConflict,
  })),
  sta: slotted(sta),
  mta: slotted(mta),
  sicta: slotted(sicta),
  "fcfs-splitting": slotted(fcfsSplitting, requireDistinctInstants),
  "slotted-aloha": slotted(slottedAloha, ({ probability }) => ({ timeScale: 1 / probability })),
  "exponential-backoff": slotted(exponentialBackoff, ({ maxWindow }) => ({ timeScale: maxWindow })),
  "fs-aloha": entry({
    create: fsAloha,
    dial: (scenario) => arrivalsDial(scenario, 0.6, scenario.newSlots + scenario.retrySlots),
  }),
  "gated-tandem": entry({
    create: gatedTandem,
    // With maxBatch, a higher rate only makes the redrawing endless.
    dial: (scenario) => (scenario.maxBatch === undefined ? arrivalsDial(scenario, scenario.arrivals.rate) : undefined),
  }),
  "dmap-ph-1": entry<DmapPh1Scenario>({
    create: singleServer,
    // The server's capacity is the same for all arrivals, and only these can bring any load up to 1.
    dial: (scenario) => arrivalsDial<DmapPh1Scenario>({ ...scenario, arrivals: { type: "bernoulli", rate: 1 } }, 1),
  }),
  qbd: entry({ create: qbd }),
  "tree-process": entry({ create: treeProcess }),
};

const USER_PROTOCOL = entry({ create: userSimulator, dial: slottedDial });

export const simulationOf = (model: string): Simulation => (isProtocolFile(model) ? USER_PROTOCOL : SIMULATIONS[model]);
