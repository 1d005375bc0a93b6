// Calls of a user's protocol. Its code runs only in a worker, where it can be watched and stopped.

import { serialize } from "node:v8";
import type { ThreadShare } from "../runs/ensemble.js";
import { Pool, type WorkerFunction } from "../runs/pool/pool.js";
import type { ProtocolCall } from "../runs/protocol-call.js";
import type { Timeline, TimelineRequest } from "../runs/timeline.js";
import { type Stop, type WatchLimits, watch } from "../runs/watchdog.js";
import type { ModelDefinition, Scenario } from "../scenario/definition.js";
import { ScenarioError } from "../scenario/errors.js";
import { requireFile, resolveFile } from "../scenario/files/text.js";
import type { Snapshot } from "../scenario/plan.js";
import { loadingFault, reductionFault, runFault } from "../sim/user/faults.js";
import { newPulse, PULSE, type Pulse } from "../sim/user/pulse.js";
import { emptySnapshot } from "../sim/user/snapshot.js";
import { ADVANCE_PROTOCOL, DESCRIBE, PROTOCOL_TIMELINE, REDUCE } from "./worker-functions.js";

const sharedSnapshots = new WeakMap<Snapshot, Uint8Array>();

function shared(snapshot: Snapshot): Uint8Array {
  const known = sharedSnapshots.get(snapshot);
  if (known) return known;
  const bytes = serialize(snapshot);
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  sharedSnapshots.set(snapshot, copy);
  return copy;
}

/** What the end of a worker says about the protocol that it was running. */
function causeOfDeath(error: unknown): unknown {
  const outOfMemory = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_WORKER_OUT_OF_MEMORY";
  return outOfMemory ? new Error("the protocol ran out of memory") : error;
}

/** Whatever ends the call, short of its time or of the pool, is the protocol's fault, which `blame` puts into words. */
async function callProtocol<Input, Output>(
  pool: Pool,
  target: WorkerFunction<ProtocolCall<Input>, Output>,
  snapshot: Snapshot,
  input: Input,
  limits: WatchLimits,
  blame: (error: unknown, pulse: Pulse) => ScenarioError,
): Promise<Output | "time is up"> {
  const pulse = newPulse();
  const stopper = new AbortController();
  const endWatch = watch(pulse, limits, (why) => stopper.abort(why));
  try {
    const call = { file: snapshot.file, snapshot: shared(snapshot), pulse, input };
    return await pool.call(target, call, { signal: stopper.signal });
  } catch (error) {
    const why: Stop | undefined = stopper.signal.reason;
    if (why === "time is up") return why;
    if (error instanceof ScenarioError || pool.closed || pulse[PULSE.beats] === 0) throw error;
    const cause = why ?? causeOfDeath(error);
    throw pulse[PULSE.replication] > 0 ? blame(cause, pulse) : loadingFault(cause, snapshot);
  } finally {
    endWatch();
  }
}

/** A call with no time allowed always gives its answer. */
const answerOf = <Output>(call: Promise<Output | "time is up">): Promise<Output> => call as Promise<Output>;

/** Loads a protocol from a snapshot, which is filled in if it is empty. */
export async function describeProtocol(
  pool: Pool,
  from: Snapshot,
  maxTime?: number,
): Promise<{ model: ModelDefinition; snapshot: Snapshot }> {
  const { file } = from;
  const [{ protocolModel }, { description, snapshot }] = await Promise.all([
    import("../scenario/user-protocol.js"),
    answerOf(callProtocol(pool, DESCRIBE, from, file, { maxTime }, (error) => loadingFault(error, from))),
  ]);
  return { model: protocolModel(file, description), snapshot };
}

/** Reads a protocol from the disk, once for the whole run. */
export const readProtocol = (
  pool: Pool,
  file: string,
  { sealed = false, maxTime }: { sealed?: boolean; maxTime?: number } = {},
): ReturnType<typeof describeProtocol> => describeProtocol(pool, emptySnapshot(file, sealed), maxTime);

/** The keys and quantities of a protocol, outside any run. */
export async function modelInFile(name: string): Promise<ModelDefinition> {
  const file = resolveFile(name, process.cwd());
  requireFile(file, "");
  const pool = new Pool(1);
  try {
    const { model } = await readProtocol(pool, file);
    return { ...model, name };
  } finally {
    await pool.close();
  }
}

/** The keys of the built-in model that the protocol says it equals in this scenario. */
export const askReduction = (
  pool: Pool,
  snapshot: Snapshot,
  scenario: Scenario,
  maxTime?: number,
): Promise<Record<string, unknown> | undefined> =>
  answerOf(callProtocol(pool, REDUCE, snapshot, scenario, { maxTime }, (error) => reductionFault(error, snapshot)));

/** Runs the tasks of a user's protocol. The watchdog keeps their time, since only it can tell slow from stuck. */
export const protocolTasks =
  (pool: Pool, snapshot: Snapshot, maxTime: number): ThreadShare["run"] =>
  ({ secondsAllowed, ...task }) =>
    callProtocol(
      pool,
      ADVANCE_PROTOCOL,
      snapshot,
      { ...task, secondsAllowed: Infinity },
      { maxTime, secondsAllowed },
      (error, pulse) => runFault(error, snapshot, task.experiment, pulse),
    );

/** A timeline keeps its own time, so that it can still show the slots before a hang. */
export const protocolTimeline = (pool: Pool, snapshot: Snapshot, request: TimelineRequest): Promise<Timeline> =>
  answerOf(
    callProtocol(pool, PROTOCOL_TIMELINE, snapshot, request, { stopsItself: true }, (error, pulse) =>
      runFault(error, snapshot, { ...request, unit: request.transient ? "path" : "step" }, pulse),
    ),
  );
