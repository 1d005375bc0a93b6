import type { Problem, Solution } from "../analytic/solve.js";
import type { WorkerFunction } from "../runs/pool/pool.js";
import type { Task, TaskResult } from "../runs/task.js";
import type { Timeline, TimelineRequest } from "../runs/timeline.js";
import type { Scenario } from "../scenario/definition.js";
import type { ProtocolDescription } from "../scenario/user-protocol.js";

const SIMULATOR = "#built/runs/worker.js";

export const SOLVE: WorkerFunction<Problem, Solution> = { module: "#built/bundles/solver-worker.js", name: "solve" };
export const ADVANCE: WorkerFunction<Task, TaskResult> = { module: SIMULATOR, name: "advance" };
export const DESCRIBE: WorkerFunction<string, ProtocolDescription> = { module: SIMULATOR, name: "describe" };
export const REDUCE: WorkerFunction<Scenario, Record<string, unknown> | undefined> = {
  module: SIMULATOR,
  name: "reduce",
};
export const TIMELINE: WorkerFunction<TimelineRequest, Timeline> = { module: SIMULATOR, name: "timeline" };
