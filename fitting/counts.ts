/** A trace as the counts of its slots. Only the slots with packets are listed, so a sparse trace takes little room. */
export interface SlotCounts {
  slots: number;
  /** The slots with packets, rising from 0, and the packets in each. */
  busy: Float64Array;
  counts: Float64Array;
}

/** What the fit needs to know of a trace, besides the order of its slots. */
export interface CountSummary {
  slots: number;
  busySlots: number;
  packets: number;
  /** Packets per slot, and the variance of a slot's count. */
  rate: number;
  variance: number;
  /** 0 and the other counts that occur, in rising order, and the share of the slots that has each. */
  sizes: number[];
  shares: number[];
}

/** Gathers the instants of packets, in slots and in order, into counts. */
export class SlotCounter {
  private readonly busy: number[] = [];
  private readonly counts: number[] = [];

  get busySlots(): number {
    return this.busy.length;
  }

  add(instant: number, count: number): void {
    if (count === 0) return;
    const slot = Math.floor(instant);
    const last = this.busy.length - 1;
    if (last >= 0 && this.busy[last] === slot) this.counts[last] += count;
    else {
      this.busy.push(slot);
      this.counts.push(count);
    }
  }

  finish(slots: number): SlotCounts {
    return { slots, busy: Float64Array.from(this.busy), counts: Float64Array.from(this.counts) };
  }
}

export function summarise({ slots, counts }: SlotCounts): CountSummary {
  const tally = new Map([[0, slots - counts.length]]);
  let packets = 0;
  for (const count of counts) {
    tally.set(count, (tally.get(count) ?? 0) + 1);
    packets += count;
  }
  const sizes = [...tally.keys()].sort((a, b) => a - b);
  const shares = sizes.map((size) => (tally.get(size) as number) / slots);
  const rate = packets / slots;
  const variance = sizes.reduce((sum, size, k) => sum + shares[k] * (size - rate) ** 2, 0);
  return { slots, busySlots: counts.length, packets, rate, variance, sizes, shares };
}

/** The empty slots before each slot with packets. */
export const gapsOf = ({ busy }: SlotCounts): Float64Array =>
  busy.map((slot, at) => (at === 0 ? slot : slot - busy[at - 1] - 1));
