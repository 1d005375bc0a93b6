import type { TakenPacket } from "./packets.js";
import type { Outcome } from "./protocol.js";

const MOST_CHANNELS = 2 ** 30;
/** Up to this many channels, an array finds a channel's packets faster than a map. */
const MOST_IN_AN_ARRAY = 2 ** 16;

/** Counts over the slots that had channels. */
const newTotals = () => ({ slots: 0, channels: 0, lone: 0, collided: 0, withLone: 0, withCollision: 0 });

/** The channels of one slot. Its work is in proportion to the packets sent, however many channels there are. */
export class Frame {
  /** The slot that it belongs to. */
  slot = -1;
  channels = 1;
  /** The packets that have sent in it, and their copies. */
  senders = 0;
  copies = 0;
  totals = newTotals();
  private collided = 0;
  /** No other packet has been sent since this one's first copy, so it can only be the last on a channel. */
  private newest: TakenPacket | undefined;
  /** The channels that hold a packet are the first `busy` of these. */
  private readonly used: number[] = [];
  private busy = 0;
  /** The lists are made anew in each slot, so a protocol may keep or change them. */
  private readonly low: (TakenPacket[] | undefined)[] = [];
  private readonly high = new Map<number, TakenPacket[]>();

  open(slot: number, channels: number): void {
    if (!Number.isInteger(channels) || channels < 1 || channels > MOST_CHANNELS)
      throw new RangeError(`slot.channels must be an integer from 1 to ${MOST_CHANNELS}, but is ${channels}`);
    const { low, used } = this;
    for (let i = 0; i < this.busy; i++) if (used[i] < MOST_IN_AN_ARRAY) low[used[i]] = undefined;
    if (this.high.size > 0) this.high.clear();
    while (low.length < Math.min(channels, MOST_IN_AN_ARRAY)) low.push(undefined);
    this.slot = slot;
    this.channels = channels;
    this.senders = this.copies = this.collided = this.busy = 0;
  }

  add(channel: number, packet: TakenPacket): void {
    const others = this.on(channel);
    if (packet.lastSent !== this.slot) {
      this.senders++;
      this.newest = packet;
    } else {
      if (packet !== this.newest) this.newest = undefined;
      if (others?.includes(packet, packet === this.newest ? -1 : 0))
        throw new Error(`a packet was sent twice on channel ${channel}; its copies need channels of their own`);
    }
    packet.lastSent = this.slot;
    this.copies++;
    if (others !== undefined) {
      if (others.push(packet) === 2) this.collided++;
      return;
    }
    this.used[this.busy++] = channel;
    if (channel < MOST_IN_AN_ARRAY) this.low[channel] = [packet];
    else this.high.set(channel, [packet]);
  }

  on(channel: number): TakenPacket[] | undefined {
    if (channel !== (channel | 0) || channel < 0 || channel >= this.channels)
      throw new RangeError(`there is no channel ${channel}: this slot's are 0 to ${this.channels - 1}`);
    return channel < MOST_IN_AN_ARRAY ? this.low[channel] : this.high.get(channel);
  }

  /** Counts it as so many like slots, and gives the worst that any of its channels heard. */
  count(times: number): Outcome {
    const { totals, collided, busy } = this;
    totals.slots += times;
    totals.channels += times * this.channels;
    totals.lone += busy - collided;
    totals.collided += collided;
    totals.withLone += +(busy > collided);
    totals.withCollision += +(collided > 0);
    return collided > 0 ? "collision" : busy > 0 ? "success" : "idle";
  }

  clearTotals(): void {
    if (this.totals.slots > 0) this.totals = newTotals();
  }
}
