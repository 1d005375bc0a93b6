/**
 * A few numbers in shared memory, by which a thread shows how far a user's protocol has come. They can be read while
 * the protocol is stuck, and after it has brought its thread down.
 */
export type Pulse = Float64Array;

export const PULSE = {
  /** The slot in hand. The slot loop writes it. */
  slot: 0,
  /** Counts all other progress: modules loaded, and runs begun. It is 0 until a thread has taken up the call. */
  beats: 1,
  /** From 1, and 0 while the protocol is being loaded. */
  replication: 2,
  /** While the thread waits to print: a number that no other write has. */
  printing: 3,
} as const;

export const newPulse = (): Pulse =>
  new Float64Array(new SharedArrayBuffer(Object.keys(PULSE).length * Float64Array.BYTES_PER_ELEMENT));

/** Holds the pulse of the call that this thread is working on. */
export const thisThread = { pulse: newPulse() };

export function beat(): void {
  thisThread.pulse[PULSE.beats]++;
}
