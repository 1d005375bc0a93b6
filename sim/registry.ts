import { isClosed } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import type { DcfScenario } from "../scenario/models/dcf.js";
import type { DmapPh1Scenario } from "../scenario/models/dmap-ph-1.js";
import type { FramedAlohaScenario, IrsaScenario, RachScenario } from "../scenario/models/frames.js";
import type { ModelName } from "../scenario/models/index.js";
import type { ThresholdAlohaScenario } from "../scenario/models/threshold-aloha.js";
import type { ParameterDescription } from "../scenario/user-protocol.js";
import { arrivalsScaler } from "./arrivals/load-scaler.js";
import { ctm } from "./protocols/ctm.js";
import { fusedCtm } from "./protocols/ctm-shortcut.js";
import dcf from "./protocols/dcf.js";
import { exponentialBackoff } from "./protocols/exponential-backoff.js";
import { fcfsSplitting, requireDistinctInstants } from "./protocols/fcfs-splitting.js";
import framedAloha from "./protocols/framed-aloha.js";
import { isBetweenIntervals } from "./protocols/gate.js";
import { mta, sta } from "./protocols/gated-tree.js";
import irsa from "./protocols/irsa.js";
import rach from "./protocols/rach.js";
import { sicta } from "./protocols/sicta.js";
import { slottedAloha } from "./protocols/slotted-aloha.js";
import thresholdAloha from "./protocols/threshold-aloha.js";
import { qbd, treeProcess } from "./queues/chains.js";
import { fsAloha } from "./queues/fs-aloha.js";
import { singleServer } from "./queues/single-server.js";
import { tandemScaler, tandemSimulator } from "./queues/tandem-capacity.js";
import type { LoadScaler, SimulatorFactory, SpooledTrace } from "./simulator.js";
import type { Protocol, Rules, SlottedScenario } from "./slotted/protocol.js";
import { slottedSimulator } from "./slotted/simulator.js";
import type { SlotLoopOptions } from "./slotted/slot-loop.js";
import { userSimulator } from "./user/load.js";

export interface SimulatorEntry<Keys = Scenario> {
  create: SimulatorFactory<Keys>;
  /** Its runs can open with a surge. */
  surges?: true;
  /** Its processes have a copier. */
  copies?: true;
  /** Absent, or undefined for a scenario, if its capacity cannot be found by moving the load. */
  scaler?(scenario: Keys): LoadScaler<Keys> | undefined;
}

/** Each entry is checked against its own model's keys, which the loader guarantees. */
const entry = <Keys>(row: SimulatorEntry<Keys>): SimulatorEntry => row as unknown as SimulatorEntry;

const slottedScaler = <Keys extends SlottedScenario>(scenario: Keys): LoadScaler<Keys> | undefined =>
  isClosed(scenario.arrivals)
    ? undefined
    : arrivalsScaler({ ...scenario, arrivals: scenario.arrivals }, 1.1 * scenario.channel.reception);

const blindToAge = <Keys>(scaler: LoadScaler<Keys> | undefined): LoadScaler<Keys> | undefined =>
  scaler && { ...scaler, isBlindToAge: true };

function slotted<State, Keys extends SlottedScenario>(
  rules: Rules<State, Keys>,
  optionsFor?: (scenario: Keys, trace?: SpooledTrace) => SlotLoopOptions<State, Keys>,
): SimulatorEntry {
  return entry<Keys>({
    create: (scenario, options) => slottedSimulator(rules, scenario, options, optionsFor?.(scenario, options.trace)),
    scaler: slottedScaler,
    surges: true,
    copies: true,
  });
}

/** A protocol in which each packet joins the queue of a station. */
const ofStations = (row: SimulatorEntry): SimulatorEntry => ({
  ...row,
  scaler(scenario) {
    const scaler = blindToAge(row.scaler?.(scenario));
    return scaler && { ...scaler, startsFull: true };
  },
});

/** A built-in protocol that is written as a user's file is. A key that the scenario leaves out has the file's default. */
function fromFile<Keys extends SlottedScenario>(
  protocol: Pick<Protocol<unknown, Record<string, ParameterDescription>>, "parameters">,
  optionsFor: (scenario: Keys) => SlotLoopOptions<unknown, Keys>,
): SimulatorEntry {
  const defaults = Object.entries(protocol.parameters ?? {}).map(([key, parameter]) => [key, parameter.default]);
  const complete = (scenario: Keys): Keys =>
    Object.fromEntries([...defaults, ...Object.entries(scenario).filter(([, value]) => value !== undefined)]);
  return entry<Keys>({
    create: (scenario, options) =>
      slottedSimulator(protocol as Rules<unknown, Keys>, complete(scenario), options, optionsFor(scenario)),
    surges: true,
    copies: true,
  });
}

const collapses = (cure: string): string =>
  `sooner or later a backlog forms in which nearly all transmissions collide, and it then grows without end; ${cure}`;
const WITHOUT_ATTEMPTS = collapses("set attempts, or ask for @n");

/** Ten times the mean number of splits that it takes to part two packets. */
const slotsToRecoverFor = (split: readonly number[]): number =>
  10 / split.reduce((parting, chance) => parting - chance * chance, 1);

const SIMULATORS: Record<ModelName, SimulatorEntry> = {
  ctm: slotted(ctm, ({ initialCollision, skipDoomed, split }) => ({
    slotsToRecover: skipDoomed ? undefined : slotsToRecoverFor(split),
    initialPackets: initialCollision,
    shortcut: skipDoomed ? undefined : fusedCtm,
  })),
  sta: slotted(sta, ({ split }) => ({ slotsToRecover: slotsToRecoverFor(split), isBetweenIntervals })),
  mta: slotted(mta, () => ({ isBetweenIntervals })),
  sicta: slotted(sicta, () => ({ isBetweenIntervals })),
  "fcfs-splitting": slotted(fcfsSplitting, requireDistinctInstants),
  "slotted-aloha": ofStations(slotted(slottedAloha, ({ probability }) => ({ timeScale: 1 / probability }))),
  "exponential-backoff": ofStations(slotted(exponentialBackoff, ({ maxWindow }) => ({ timeScale: maxWindow }))),
  "framed-aloha": fromFile<FramedAlohaScenario>(framedAloha, ({ frame, perCollision }) => ({
    firstFrame: perCollision && frame,
    slotsToRecover: 30,
    jamming: perCollision ? undefined : { channels: frame, gap: 1, length: frame },
    neverStable: perCollision ? undefined : collapses("set perCollision, or ask for @n"),
  })),
  irsa: fromFile<IrsaScenario>(irsa, () => ({ slotsToRecover: 1, hasRegimes: false, alwaysStable: true })),
  dcf: fromFile<DcfScenario>(dcf, ({ minWindow, maxWindow, attempts, payload, channel, freeze, lengths }) => {
    // Capture delivers packets from a backlog of any size.
    const canCollapse = attempts === undefined && channel.capture === 0;
    const size = Math.min(maxWindow, minWindow * 2 ** ((attempts ?? Infinity) - 1));
    return {
      payload,
      size,
      timeScale: minWindow,
      slotsToRecover: 30,
      alwaysStable: attempts !== undefined,
      neverStable: canCollapse ? WITHOUT_ATTEMPTS : undefined,
      jamming:
        canCollapse && !freeze
          ? { channels: channel.reception, gap: (maxWindow + 1) / 2, length: lengths[2] }
          : undefined,
    };
  }),
  rach: fromFile<RachScenario>(
    rach,
    ({ preambles, barring, barringTime, wait, backoff, attempts, grants, ramping }) => {
      const barred = barring < 1 ? Math.max(1, barringTime) / barring : 0;
      const timeScale = Math.max(barred, wait + backoff);
      const jamming = {
        channels: preambles,
        gap: wait + (backoff + 1) / 2,
        length: 1,
        most: grants,
        held: barred * (1 - barring),
      };
      const stability = attempts ? { alwaysStable: true } : { neverStable: WITHOUT_ATTEMPTS, jamming };
      return { size: preambles * timeScale, timeScale, lonePacketsPass: barring === 1 && !ramping, ...stability };
    },
  ),
  "threshold-aloha": fromFile<ThresholdAlohaScenario>(thresholdAloha, ({ probability, threshold }) => ({
    timeScale: threshold + 1 / probability,
    hasRegimes: true,
  })),
  "fs-aloha": entry({
    create: fsAloha,
    copies: true,
    scaler: (scenario) => arrivalsScaler(scenario, 0.6, scenario.newSlots + scenario.retrySlots),
  }),
  "gated-tandem": entry({
    create: tandemSimulator,
    scaler: tandemScaler,
  }),
  "dmap-ph-1": entry<DmapPh1Scenario>({
    create: singleServer,
    copies: true,
    // The server's capacity is the same for all arrivals and buffers. Without a buffer, an overload shows as a growing queue.
    scaler: (scenario) =>
      blindToAge(
        arrivalsScaler<DmapPh1Scenario>(
          { ...scenario, buffer: undefined, arrivals: { type: "bernoulli", rate: 1 } },
          1,
        ),
      ),
  }),
  qbd: entry({ create: qbd, copies: true }),
  "tree-process": entry({ create: treeProcess }),
};

const USER_PROTOCOL = entry({ create: userSimulator, scaler: slottedScaler, surges: true, copies: true });

export const simulatorOf = (model: string): SimulatorEntry =>
  Object.hasOwn(SIMULATORS, model) ? SIMULATORS[model as ModelName] : USER_PROTOCOL;
