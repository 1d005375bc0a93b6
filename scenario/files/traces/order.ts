// Puts the packets of a trace in the order of time.
import { ScenarioError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";

/** Gets `count` packets at an instant, which is in slots from 0 and never falls. The count may be 0. */
export type Take = (instant: number, count: number) => void;

export interface Order {
  /** `slot` counts from that of the first row. False if the row comes too late to be put in its place. */
  add(slot: number, fraction: number, count: number): boolean;
  finish(): void;
}

/** Rounding must not carry an instant into the next slot. */
const instantOf = (slot: number, fraction: number): number =>
  Math.min(slot + fraction, (slot + 1) * (1 - Number.EPSILON / 2));

/** Holds the rows of one slot, so that they may come in any order. */
export class SlotOrder implements Order {
  private instants: number[] = [];
  private counts: number[] = [];
  private isSorted = true;
  private slot = 0;
  private given = 0;

  constructor(private readonly take: Take) {}

  add(slot: number, fraction: number, count: number): boolean {
    if (slot > this.slot || this.instants.length >= LIMITS.count) this.finish();
    const instant = instantOf(slot, fraction);
    if (slot < this.slot || instant < this.given) return false;
    this.slot = slot;
    if (this.instants.length > 0 && instant < this.instants[this.instants.length - 1]) this.isSorted = false;
    this.instants.push(instant);
    this.counts.push(count);
    return true;
  }

  finish(): void {
    const { instants, counts } = this;
    const places = this.isSorted ? undefined : [...instants.keys()].sort((a, b) => instants[a] - instants[b]);
    for (let i = 0; i < instants.length; i++) {
      const place = places ? places[i] : i;
      this.given = instants[place];
      this.take(this.given, counts[place]);
    }
    [this.instants, this.counts, this.isSorted] = [[], [], true];
  }
}

/** Holds every packet. Slot and fraction stay apart until the first slot is known, to give the digits of a sorted file. */
export class FullOrder implements Order {
  private pairs = new Float64Array(1024);
  private packets = 0;
  private first = 0;
  private last = 0;

  constructor(private readonly take: Take) {}

  add(slot: number, fraction: number, count: number): boolean {
    const needed = this.packets + count;
    if (needed > LIMITS.sortedPackets)
      throw new ScenarioError(pastLimit("sortedPackets", "Sort the file itself, with sort or reordercap."));
    if (2 * needed > this.pairs.length) {
      const larger = new Float64Array(2 * Math.min(2 * needed, LIMITS.sortedPackets));
      larger.set(this.pairs);
      this.pairs = larger;
    }
    for (; this.packets < needed; this.packets++) {
      this.pairs[2 * this.packets] = slot;
      this.pairs[2 * this.packets + 1] = fraction;
    }
    [this.first, this.last] = [Math.min(this.first, slot), Math.max(this.last, slot)];
    return true;
  }

  finish(): void {
    const { pairs, packets, first } = this;
    for (let i = 0; i < packets; i++) pairs[i] = instantOf(pairs[2 * i] - first, pairs[2 * i + 1]);
    const instants = pairs.subarray(0, packets).sort();
    for (const instant of instants) this.take(instant, 1);
    // Rows with no packets may end the trace.
    if (packets === 0 || instants[packets - 1] < this.last - first) this.take(this.last - first, 0);
  }
}
