import type { Observer, Process } from "./simulator.js";
import type { Tally } from "./tally.js";

/** Follows one quantity along a path, and passes its n-th observation on to the tally for that n. */
export class Probe implements Observer {
  private seen = 0;
  private next = 0;
  /** The step of the path that the stride in hand ends at. */
  step = 0;

  /** `indices` is ascending, with a tally for each. Only the first `reachable` are waited for. */
  constructor(
    private readonly indices: readonly number[],
    private readonly tallies: readonly Tally[],
    public reachable = indices.length,
  ) {}

  add(value: number, times: number): void {
    this.observe(value, times, 1);
  }

  /** A step counts for its time or its channels, as it does in steady state. */
  addTotal(total: number, count: number, steps = count): void {
    this.observe(total / count, steps, count / steps);
  }

  private observe(value: number, times: number, weight: number): void {
    this.seen += times;
    while (this.next < this.reachable && this.indices[this.next] <= this.seen)
      this.tallies[this.next++].addAfter(this.step, value, weight);
  }

  addUpTo(last: number): void {
    for (let value = 1; value <= last; value++) this.add(value, 1);
  }

  rewind(): void {
    this.seen = this.next = 0;
  }

  /** Observations up to and including the next one wanted. Infinity once there is none. */
  distance(): number {
    return this.next < this.reachable ? this.indices[this.next] - this.seen : Infinity;
  }

  /** Waits no longer, on this path or any other, for what has not come yet. */
  giveUp(): void {
    this.reachable = this.next;
  }
}

/** A path that has gone this far without its n-th event is taken never to see it. */
export const patienceFor = (index: number): number => 2 ** 20 + 1000 * index;

/**
 * One path from the empty system, until every probe has what it wants. A step brings each quantity at most one
 * observation, so the path can stride up to each one that is wanted, and then take its step alone.
 */
export function runPath(process: Process, probes: readonly Probe[], patience: number): void {
  process.restart();
  for (const probe of probes) probe.rewind();
  for (let steps = 0; steps < patience; ) {
    let nearest = Infinity;
    for (const probe of probes) nearest = Math.min(nearest, probe.distance());
    if (nearest === Infinity) return;
    const stride = Math.max(1, nearest - 1);
    steps += stride;
    for (const probe of probes) probe.step = steps;
    process.advance(stride);
  }
  for (const probe of probes) probe.giveUp();
}
