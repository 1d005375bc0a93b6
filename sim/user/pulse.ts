/**
 * A few numbers in shared memory, by which a thread shows how far a user's protocol has come. They can be read while
 * the protocol is stuck, and after it has brought its thread down.
 */
export type Pulse = Float64Array;

export const PULSE = {
  /** The slot in hand. The slot loop writes it, and relies on its being first. */
  slot: 0,
  /** Counts all other progress: modules loaded, and runs begun. It is 0 until a thread has taken up the call. */
  beats: 1,
  /** From 1, and 0 while the protocol is being loaded. */
  replication: 2,
  /** While the thread is held up by something other than the protocol: a number that no other such period has. */
  excuse: 3,
} as const;

export const newPulse = (): Pulse =>
  new Float64Array(new SharedArrayBuffer(Object.keys(PULSE).length * Float64Array.BYTES_PER_ELEMENT));

/** Holds the pulse of the call that this thread is working on. */
export const thisThread = { pulse: newPulse() };

export function beat(): void {
  thisThread.pulse[PULSE.beats]++;
}

let excuses = 0;

/** Until the function that this returns is called, the thread's time is not the protocol's. */
export function excuse(): () => void {
  const { pulse } = thisThread;
  pulse[PULSE.excuse] = ++excuses;
  return () => {
    pulse[PULSE.excuse] = 0;
  };
}

/** Does work of contend's own, such as compiling, which on a busy machine could be taken for a hang. */
export function excused<Result>(work: () => Result): Result {
  const end = excuse();
  try {
    return work();
  } finally {
    end();
  }
}
