import { isClosed } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import type { DmapPh1Scenario } from "../scenario/models/dmap-ph-1.js";
import type { ModelName } from "../scenario/models/index.js";
import { arrivalsScaler } from "./arrivals/load-scaler.js";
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
import type { LoadScaler, SimulatorFactory, SpooledTrace } from "./simulator.js";
import type { Rules } from "./slotted/protocol.js";
import { type SlottedScenario, slottedSimulator } from "./slotted/simulator.js";
import type { SlotLoopOptions } from "./slotted/slot-loop.js";
import { userSimulator } from "./user/load.js";

export interface SimulatorEntry<Keys = Scenario> {
  create: SimulatorFactory<Keys>;
  /** Its runs can open with a surge. */
  surges?: true;
  /** Absent, or undefined for a scenario, if its capacity cannot be found by moving the load. */
  scaler?(scenario: Keys): LoadScaler<Keys> | undefined;
}

/** Each entry is checked against its own model's keys, which the loader guarantees. */
const entry = <Keys>(row: SimulatorEntry<Keys>): SimulatorEntry => row as unknown as SimulatorEntry;

const slottedScaler = <Keys extends SlottedScenario>(scenario: Keys): LoadScaler<Keys> | undefined =>
  isClosed(scenario.arrivals)
    ? undefined
    : arrivalsScaler({ ...scenario, arrivals: scenario.arrivals }, 1.1 * scenario.channel.reception);

function slotted<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  optionsFor?: (scenario: Keys, trace?: SpooledTrace) => SlotLoopOptions<State, Keys>,
): SimulatorEntry {
  return entry<Keys>({
    create: (scenario, options) => slottedSimulator(rules, scenario, options, optionsFor?.(scenario, options.trace)),
    scaler: slottedScaler,
    surges: true,
  });
}

/** Ten times the mean number of splits that it takes to part two packets. */
const slotsToRecoverFor = (split: readonly number[]): number =>
  10 / split.reduce((parting, chance) => parting - chance * chance, 1);

const SIMULATORS: Partial<Record<ModelName, SimulatorEntry>> = {
  ctm: slotted(ctm, ({ initialCollision, skipDoomed, split }) => ({
    slotsToRecover: skipDoomed ? undefined : slotsToRecoverFor(split),
    initialPackets: initialCollision,
    shortcut: skipDoomed ? undefined : throughOneConflict,
  })),
  sta: slotted(sta, ({ split }) => ({ slotsToRecover: slotsToRecoverFor(split) })),
  mta: slotted(mta),
  sicta: slotted(sicta),
  "fcfs-splitting": slotted(fcfsSplitting, requireDistinctInstants),
  "slotted-aloha": slotted(slottedAloha, ({ probability }) => ({ timeScale: 1 / probability })),
  "exponential-backoff": slotted(exponentialBackoff, ({ maxWindow }) => ({ timeScale: maxWindow })),
  "fs-aloha": entry({
    create: fsAloha,
    scaler: (scenario) => arrivalsScaler(scenario, 0.6, scenario.newSlots + scenario.retrySlots),
  }),
  "gated-tandem": entry({
    create: gatedTandem,
    // With maxBatch, a higher rate only makes the redrawing endless.
    scaler: (scenario) =>
      scenario.maxBatch === undefined ? arrivalsScaler(scenario, scenario.arrivals.rate) : undefined,
  }),
  "dmap-ph-1": entry<DmapPh1Scenario>({
    create: singleServer,
    // The server's capacity is the same for all arrivals, and only these can bring any load up to 1.
    scaler: (scenario) => arrivalsScaler<DmapPh1Scenario>({ ...scenario, arrivals: { type: "bernoulli", rate: 1 } }, 1),
  }),
  qbd: entry({ create: qbd }),
  "tree-process": entry({ create: treeProcess }),
};

const USER_PROTOCOL = entry({ create: userSimulator, scaler: slottedScaler, surges: true });

export const simulatorOf = (model: string): SimulatorEntry =>
  Object.hasOwn(SIMULATORS, model) ? (SIMULATORS[model as ModelName] as SimulatorEntry) : USER_PROTOCOL;
