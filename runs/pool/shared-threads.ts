// The threads that all runs of this process share. They outlive a run, so that the next one need not start its own.
import { availableParallelism } from "node:os";
import { clearTimeout, setTimeout } from "node:timers";
import { Thread } from "./thread.js";

/** An idle thread ends after this long, and gives its memory back. */
const IDLE_MILLISECONDS = 30_000;
/** If no thread has come free for this long, one more is started. The wait doubles with each such thread. */
const PATIENCE_MILLISECONDS = 250;

const idle: { thread: Thread; timer: NodeJS.Timeout }[] = [];
/** Each is handed an idle thread or, without one, may start one. */
const waiting = new Set<(thread?: Thread) => void>();
let lent = 0;
let impatience: NodeJS.Timeout | undefined;

function serveNext(thread?: Thread): void {
  const [next] = waiting;
  waiting.delete(next);
  lent++;
  next(thread);
  watchQueue();
}

/** Long solves must not hold up a short call of another run for all their length. */
function watchQueue(): void {
  clearTimeout(impatience);
  const extra = Math.min(12, Math.max(0, lent - availableParallelism()));
  if (waiting.size > 0) impatience = setTimeout(serveNext, PATIENCE_MILLISECONDS * 2 ** extra);
}

/** The one that was used last, whose code is the most likely to be compiled. */
function takeIdle(): Thread | undefined {
  for (let last = idle.pop(); last; last = idle.pop()) {
    clearTimeout(last.timer);
    if (last.thread.alive) return last.thread;
  }
  return undefined;
}

function waitForTurn(signal: AbortSignal): Promise<Thread | undefined> {
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiting.delete(take);
      if (waiting.size === 0) watchQueue();
      reject(signal.reason);
    };
    const take = (thread?: Thread): void => {
      signal.removeEventListener("abort", leave);
      resolve(thread);
    };
    signal.addEventListener("abort", leave);
    waiting.add(take);
    if (waiting.size === 1) watchQueue();
  });
}

function giveBack(thread?: Thread): void {
  lent--;
  const usable = thread?.alive ? thread : undefined;
  if (waiting.size > 0) serveNext(usable);
  else if (usable) {
    const retire = (): void => {
      idle.splice(idle.indexOf(entry), 1);
      void usable.stop();
    };
    const entry = { thread: usable, timer: setTimeout(retire, IDLE_MILLISECONDS).unref() };
    idle.push(entry);
  }
}

/**
 * Lends a thread to `work`. Runs that overlap take turns on as many threads as there are cores, or as the caller has
 * asked for if that is more. The signal ends the wait for a turn.
 */
export async function withSharedThread<Output>(
  threads: number,
  signal: AbortSignal,
  work: (thread: Thread) => Promise<Output>,
): Promise<Output> {
  let thread = takeIdle();
  if (thread || lent < Math.max(threads, availableParallelism())) lent++;
  else thread = await waitForTurn(signal);
  try {
    thread ??= new Thread();
    return await work(thread);
  } finally {
    giveBack(thread);
  }
}
