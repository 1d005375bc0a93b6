import type { Problem, Solution } from "../analytic/solve.js";
import type { Candidate } from "../fitting/baum-welch.js";
import type { Matched } from "../fitting/matching.js";
import type { MatchTask, MaximiseTask } from "../fitting/tasks.js";
import type { WorkerFunction } from "../runs/pool/pool.js";
import type { ProtocolCall } from "../runs/protocol-call.js";
import type { Task, TaskResult } from "../runs/task.js";
import type { Timeline, TimelineRequest } from "../runs/timeline.js";
import type { Scenario } from "../scenario/definition.js";
import type { Snapshot } from "../scenario/plan.js";
import type { ProtocolDescription } from "../scenario/user-protocol.js";

const SIMULATOR = "#built/runs/worker.js";

export const SOLVE: WorkerFunction<Problem, Solution> = { module: "#built/bundles/solver-worker.js", name: "solve" };
export const ADVANCE: WorkerFunction<Task, TaskResult> = { module: SIMULATOR, name: "advance" };
export const TIMELINE: WorkerFunction<TimelineRequest, Timeline> = { module: SIMULATOR, name: "timeline" };

const FITTER = "#built/study/fit/worker.js";

export const MAXIMISE: WorkerFunction<MaximiseTask, Candidate> = { module: FITTER, name: "maximise" };
export const MATCH: WorkerFunction<MatchTask, Matched> = { module: FITTER, name: "match" };

const ofProtocol = <Input, Output>(name: string): WorkerFunction<ProtocolCall<Input>, Output> => ({
  module: SIMULATOR,
  name,
  isolated: true,
});

export const DESCRIBE = ofProtocol<string, { description: ProtocolDescription; snapshot: Snapshot }>("describe");
export const REDUCE = ofProtocol<Scenario, Record<string, unknown> | undefined>("reduce");
export const ADVANCE_PROTOCOL = ofProtocol<Task, TaskResult>("advanceProtocol");
export const PROTOCOL_TIMELINE = ofProtocol<TimelineRequest, Timeline>("protocolTimeline");
