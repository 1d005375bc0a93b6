import { createContext, Script } from "node:vm";
import { isProtocolFile, protocolFault } from "../sim/protocol/user.js";
import { simulationOf } from "../sim/registry.js";
import { type Experiment, type Replication, Runner, type Stretch } from "../sim/replication.js";
import type { Simulator } from "../sim/simulator.js";

/** Some replications of one experiment, to be taken a stretch further on one thread. */
export interface Task extends Stretch {
  /** Tasks with one key share a scenario, so a thread prepares it only once. */
  key: string;
  experiment: Experiment;
  replications: Replication[];
  secondsAllowed: number;
}

export type TaskResult = { replications: Replication[]; timeScale: number } | "time is up";

const KEPT_SIMULATORS = 8;
const simulators = new Map<string, Simulator>();

async function simulatorFor({ key, experiment: { scenario, trace } }: Task): Promise<Simulator> {
  const simulator = simulators.get(key) ?? (await simulationOf(scenario.model).create(scenario, trace));
  simulators.set(key, simulator);
  for (const oldest of simulators.keys()) if (simulators.size > KEPT_SIMULATORS) simulators.delete(oldest);
  return simulator;
}

const caller = new Script("work()");
const sandbox = createContext({});

/** Runs synchronous work, and says whether it ended in time. Only vm can break into a loop and keep the thread. */
export function endsWithin(seconds: number, work: () => void): boolean {
  sandbox.work = work;
  try {
    const timeout = seconds < 1e6 ? Math.max(1, Math.ceil(seconds * 1000)) : undefined;
    caller.runInContext(sandbox, { timeout, displayErrors: false });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  } finally {
    sandbox.work = undefined;
  }
}

/** A protocol that took this long for each of its last slots, and for at least a second, is taken to hang. */
const HUNG_MILLISECONDS_A_SLOT = 0.2;

function secondsHung({ lastSeen, process }: Runner): number | undefined {
  const milliseconds = performance.now() - lastSeen.time;
  const slots = (process.step?.() ?? 0) - lastSeen.step;
  return milliseconds > Math.max(900, slots * HUNG_MILLISECONDS_A_SLOT) ? milliseconds / 1000 : undefined;
}

export async function runTask(task: Task): Promise<TaskResult> {
  const simulator = await simulatorFor(task);
  const { experiment } = task;
  const file = isProtocolFile(experiment.scenario.model) ? experiment.scenario.model : undefined;
  let runner: Runner | undefined;
  let number = 0;
  const run = (replication: Replication, watchful: boolean): Replication => {
    number = replication.number;
    runner = new Runner(simulator, experiment, replication, watchful);
    return runner.run(task);
  };
  // Counting packets after every slot would be slow. They are counted at the end, and a loss is then replayed.
  const runAndCount = (replication: Replication): Replication => {
    const before = structuredClone(replication);
    const after = run(replication, false);
    return after.overflowed || runner?.process.holdsEveryPacket?.() ? after : run(before, true);
  };

  const replications: Replication[] = [];
  try {
    const inTime = endsWithin(task.secondsAllowed, () => {
      for (const one of task.replications)
        replications.push(one.overflowed ? one : file ? runAndCount(one) : run(one, false));
    });
    if (inTime) return { replications, timeScale: simulator.timeScale };
    const seconds = file && runner && secondsHung(runner);
    if (seconds) throw `the protocol hangs, and was stopped by the time limit after ${seconds.toFixed(0)} s`;
    return "time is up";
  } catch (error) {
    if (!file) throw error;
    const slot = runner?.process.step?.() ?? 0;
    const when = `${slot > 0 ? `in slot ${slot}` : "at the start"} of replication ${number + 1}, seed ${experiment.seed}`;
    const flags = `--seed ${experiment.seed} --replication ${number + 1} --from ${Math.max(1, slot - 10)} --steady`;
    const replay = experiment.unit === "step" ? `contend timeline with ${flags}` : "contend timeline";
    throw protocolFault(error, file, when, `Mend the protocol; ${replay} shows what it does slot by slot.`);
  }
}
