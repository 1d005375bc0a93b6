import type { Scenario } from "../scenario/definition.js";
import { streamsOf } from "../sim/random.js";
import { simulatorOf } from "../sim/registry.js";
import { BacklogOverflow, type Process, type SpooledTrace, type StepView } from "../sim/simulator.js";
import { protocolFault } from "../sim/user/faults.js";
import { loadedProtocol } from "../sim/user/load.js";
import { PULSE, thisThread } from "../sim/user/pulse.js";
import { endsWithin } from "./task.js";

export interface TimelineRequest {
  scenario: Scenario;
  trace?: SpooledTrace;
  seed: string;
  /** From 1. */
  replication: number;
  /** The first and the last slot to show. */
  from: number;
  to: number;
  /** Start as a path does, with the scenario's `initial` and `initialCollision`. */
  transient: boolean;
  seconds: number;
}

export type TimelineRow = { slot: number } & StepView;

export interface Timeline {
  rows: TimelineRow[];
  /** Why it ends early. The rows lead up to it. */
  fault?: string;
}

/** Some slots of one replication, exactly as a simulation with that seed runs them. */
export async function runTimeline({
  scenario,
  trace,
  seed,
  replication,
  from,
  to,
  transient,
  seconds,
}: TimelineRequest): Promise<Timeline> {
  const simulator = await simulatorOf(scenario.model).create(scenario, { trace });
  const context = { streams: streamsOf(seed, replication - 1), observers: {}, transient };
  const rows: TimelineRow[] = [];
  let process: Process = simulator.open(context);
  thisThread.pulse[PULSE.replication] = replication;
  let slotBegan = Infinity;
  const work = (): void => {
    process.restart();
    process.advance(from - 1);
    process = simulator.open({ ...context, checked: true }, structuredClone(process.save()));
    for (let slot = from; slot <= to; slot++) {
      slotBegan = performance.now();
      rows.push({ slot, ...process.showStep() });
    }
  };
  const when = (): string => `in slot ${process.step?.() ?? from + rows.length}, seed ${seed}`;
  const ownFault = (error: unknown): string =>
    protocolFault(error, loadedProtocol(scenario.model).snapshot, when(), "The slots before it are shown.").message;
  try {
    if (endsWithin(seconds, work)) return { rows };
    const slotSeconds = Number(((performance.now() - slotBegan) / 1000).toPrecision(2));
    if (simulator.userFile && slotSeconds >= seconds / 2)
      return { rows, fault: ownFault(`the protocol hangs, and was stopped after ${slotSeconds} s without progress`) };
    return { rows, fault: `The timeline was stopped by the time limit ${when()}.` };
  } catch (error) {
    if (error instanceof BacklogOverflow) return { rows, fault: `The backlog exceeded the memory limit ${when()}.` };
    if (!simulator.userFile) throw error;
    return { rows, fault: ownFault(error) };
  }
}
