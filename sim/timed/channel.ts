import { refuse } from "../../scenario/errors.js";
import type { ProcessContext } from "../simulator.js";
import { type ChannelParts, SharedChannel } from "../slotted/channel.js";

/** The time, kept as a run of equal slots after an instant, so that skipping slots and taking them one by one round alike. */
export interface Clock {
  since: number;
  slots: number;
  length: number;
}

/** Times are rounded to so many digits. Sums of decimal lengths are then exact, so that a delay of 0.7 + 0.1 is not above 0.8. */
const DIGITS = 14;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** The shared channel where slots may differ in length, or where a packet's departure matters to the arrivals. */
export class TimedChannel<State, Parameters> extends SharedChannel<State, Parameters> {
  clock: Clock = { since: 0, slots: 0, length: 1 };
  /** The end of the last slot whose outcome is known. */
  time = 0;
  shortestSlot = Infinity;
  /** Under saturation: how long the packets present have waited by then, in all. */
  waited = 0;
  private slotStart = 0;
  /** The decimal places of the time. */
  private places = 0;
  /** The arrivals of packets that were recovered in `send`, before the slot's end was known. */
  private early: number[] = [];

  constructor(parts: ChannelParts<State, Parameters>, context: ProcessContext) {
    super(parts, context, false);
  }

  override get startsAt(): number {
    return this.senders >= 0 ? this.time : this.slotStart;
  }

  setClock(clock: Clock, waited: number): void {
    this.clock = { ...clock };
    this.places = POWERS_OF_TEN.length - 1;
    this.readClock();
    this.waited = waited;
  }

  private readClock(): void {
    const { since, slots, length } = this.clock;
    const time = since + slots * length;
    while (this.places >= 0 && time * POWERS_OF_TEN[this.places] >= POWERS_OF_TEN[DIGITS]) this.places--;
    this.time = this.rounded(time);
  }

  private rounded(time: number): number {
    if (Number.isInteger(time) || this.places < 0) return time;
    const scale = POWERS_OF_TEN[this.places];
    return Math.round(time * scale) / scale;
  }

  /** Lets so many slots of one length go by. */
  pass(slots: number, length: number): void {
    const { clock, time } = this;
    if (length !== clock.length) {
      clock.since = time;
      clock.slots = 0;
      clock.length = length;
    }
    clock.slots += slots;
    this.readClock();
    this.waited += this.present * (this.time - time);
  }

  protected override endSlot(): void {
    this.slotStart = this.time;
    const length = typeof this.rules.duration === "function" ? this.rules.duration(this.state, this) : 1;
    if (typeof length !== "number" || !(length > 0 && length < Infinity))
      throw new RangeError(`duration() must give a positive number, but gave ${length}`);
    if (length < this.shortestSlot) this.shortestSlot = length;
    this.present += this.early.length;
    this.pass(1, length);
    if (this.early.length > 0) for (const arrival of this.early.splice(0)) this.deliver(arrival);
  }

  protected override deliver(arrival: number): void {
    if (this.senders >= 0) {
      this.early.push(arrival);
      this.present--;
      return;
    }
    const delay = this.rounded(this.time - (this.freeAccess ? Math.floor(arrival) : arrival));
    this.waited -= this.time - arrival;
    // A packet has had each age up to its delay once. Counting them as it leaves gives the same long-run distribution.
    this.standard.age?.addUpTo(delay);
    this.receive(delay);
  }

  protected override drop(arrival: number): void {
    if (this.standard.age !== undefined)
      refuse("measures", "age is not defined if packets are dropped, and this protocol drops some", "Ask for delay.");
    this.waited -= this.time - arrival;
    super.drop(arrival);
  }
}
