import { totalmem } from "node:os";
import { PULSE, type Pulse } from "../sim/user/pulse.js";

const TICKS_PER_SECOND = 10;
/** The part of the machine's memory that the process may fill. Beyond it the system would soon kill it without a word. */
const MOST_MEMORY = 0.75;
/** A loop that allocates may be stopped as a hang before the heap is full. So many bytes give it away. */
const NOTABLE_GROWTH = 3e8;

const gigabytes = (bytes: number): string => `${(bytes / 1e9).toFixed(1)} GB`;

/** The seconds for which a protocol may make no progress: the time limit, within these bounds. */
const PATIENCE = { loading: { least: 10, most: 60 }, running: { least: 5, most: 30 } };

export interface WatchLimits {
  /** The run's time limit, if it has one. */
  maxTime?: number;
  /** When to break off work that does make progress. */
  secondsAllowed?: number;
  /** The call breaks into a run that hangs by itself. */
  stopsItself?: boolean;
}

/** Why a call was stopped: its time was up, or the protocol is at fault in these words. */
export type Stop = "time is up" | Error;

/**
 * Follows the pulse of one call of a user's protocol from outside its thread, until the function that it returns is
 * called. A protocol hangs only if one slot never ends; how long all its slots take does not matter. A standstill is
 * counted in ticks of this thread, so time in which the whole process was suspended or starved does not count.
 */
export function watch(pulse: Pulse, limits: WatchLimits, stop: (why: Stop) => void): () => void {
  const { maxTime = Infinity, secondsAllowed = Infinity, stopsItself } = limits;
  const memory = MOST_MEMORY * Math.min(totalmem(), process.constrainedMemory() || Infinity);
  let last = pulse.slice();
  let stillFor = 0;
  let memoryBefore = Infinity;
  let deadline = Infinity;
  const tick = (): void => {
    const now = pulse.slice();
    const same = (field: keyof typeof PULSE): boolean => now[PULSE[field]] === last[PULSE[field]];
    const moved = !same("slot") || !same("beats");
    const excused = now[PULSE.excuse] > 0 && same("excuse");
    const running = now[PULSE.replication] > 0;
    last = now;
    if (now[PULSE.beats] === 0) return;
    if (running) deadline = Math.min(deadline, performance.now() + 1000 * secondsAllowed);
    stillFor = moved ? 0 : stillFor + (excused ? 0 : 1);
    const { least, most } = PATIENCE[running ? "running" : "loading"];
    const patience = Math.min(most, Math.max(least, Math.ceil(maxTime)));
    const used = process.memoryUsage.rss();
    if (stillFor === 0) memoryBefore = used;
    const growth =
      used - memoryBefore > NOTABLE_GROWTH ? `, in which its memory grew by ${gigabytes(used - memoryBefore)}` : "";
    if (used > memory) stop(new Error(`the protocol ran out of memory, at ${gigabytes(memory)}`));
    else if (stillFor >= patience * TICKS_PER_SECOND && !(running && stopsItself))
      stop(new Error(`the protocol hangs, and was stopped after ${patience} s without progress${growth}`));
    else if (moved && performance.now() > deadline) stop("time is up");
  };
  const timer = setInterval(tick, 1000 / TICKS_PER_SECOND);
  return () => clearInterval(timer);
}
