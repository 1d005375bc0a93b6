import { createContext, Script } from "node:vm";
import { openReplication } from "../sim/open.js";
import { streamsOf } from "../sim/random.js";
import { simulatorOf } from "../sim/registry.js";
import { type Experiment, profileOf, type Replication, type Stretch } from "../sim/replication.js";
import type { Profile, Simulator } from "../sim/simulator.js";
import { advancePilot, type Pilot } from "../sim/splitting/pilot.js";
import { Supervisor } from "../sim/user/supervisor.js";

/** Some replications of one experiment, to be taken a stretch further on one thread. With none, it asks for the profile, or for a round of the pilot. */
export interface Task extends Stretch {
  /** Tasks with one key share a scenario, so a thread prepares it only once. */
  key: string;
  experiment: Experiment;
  replications: Replication[];
  pilot?: Pilot;
  secondsAllowed: number;
}

export type TaskResult =
  { replications: Replication[]; profile?: Profile; pilot?: Pilot; seconds: number } | "time is up";

const KEPT_SIMULATORS = 8;
const simulators = new Map<string, Simulator>();

async function simulatorFor({ key, experiment: { scenario, trace, surge, seed } }: Task): Promise<Simulator> {
  const simulator = simulators.get(key) ?? (await simulatorOf(scenario.model).create(scenario, { trace, surge, seed }));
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

export async function runTask(task: Task): Promise<TaskResult> {
  const simulator = await simulatorFor(task);
  const { experiment } = task;
  const supervisor = simulator.userFile ? new Supervisor(simulator, task) : undefined;
  const replications: Replication[] = [];
  const advance = (replication: Replication): Replication => {
    if (replication.overflowed) return replication;
    // One burst that does not clear voids them all, and each would take as long to be given up.
    if (replications.some(({ stalled }) => stalled)) return replication;
    return supervisor ? supervisor.advance(replication) : openReplication(simulator, experiment, replication).run(task);
  };
  const start = performance.now();
  try {
    let profile: Profile | undefined;
    let { pilot } = task;
    const inTime = endsWithin(task.secondsAllowed, () => {
      if (pilot) pilot = advancePilot(simulator, pilot, streamsOf(`${experiment.seed}, pilot`, pilot.round));
      else if (task.replications.length === 0) profile = profileOf(simulator);
      for (const replication of task.replications) replications.push(advance(replication));
    });
    if (inTime) return { replications, profile, pilot, seconds: (performance.now() - start) / 1000 };
  } catch (error) {
    throw supervisor?.fault(error) ?? error;
  }
  return "time is up";
}
