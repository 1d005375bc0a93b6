import { isClosed, type SlottedArrivals } from "../../scenario/arrivals.js";
import { formatCount } from "../../scenario/errors.js";
import { burstInstants } from "../arrivals/burst.js";
import {
  BacklogOverflow,
  type Copier,
  MAX_BACKLOG,
  NeverClears,
  type ProcessContext,
  type StepView,
} from "../simulator.js";
import type { Rules } from "../slotted/protocol.js";
import { type Saved, SlotLoop, type SlotLoopOptions } from "../slotted/slot-loop.js";
import { PULSE } from "../user/pulse.js";
import type { Clock, TimedChannel } from "./channel.js";
import { TimedCopier } from "./copier.js";

export interface TimedLoopOptions<State, Parameters> extends SlotLoopOptions<State, Parameters> {
  arrivals: SlottedArrivals;
  /** The work of going through the protocol's stations once. */
  stationsCost: number;
  /** A steady-state replication with a larger backlog is given up. */
  mostBacklog?: number;
  /** Saturated stations start one by one, over so many slots. */
  joiningSlots?: number;
}

interface SavedTime<State> extends Saved<State> {
  clock: Clock;
  waited: number;
}

/** In busy slots of a tree algorithm. */
const WORK = { slot: 6, packet: 8, copy: 5, ofALine: 0.25 };
/** A burst is given up after so much work with no departure, or in all. */
const PATIENCE = { stalled: 2 ** 25, inAll: 2 ** 29, perPacket: 2 ** 11 };
/** After the last departure, a protocol gets so many slots to come to rest. */
const MOST_TRAILING_SLOTS = 2 ** 16;
/** A packet that is taken from its line needs some hundreds of bytes, and one frame can bring any number. */
const MOST_PRESENT = 2 ** 21;
const LAST_SLOT = 2 ** 52;

/** Runs a slotted protocol with a clock beside the count of slots, under any arrivals. Slots that are promised to be idle are skipped. */
export class TimedLoop<State, Parameters> extends SlotLoop<State, Parameters> {
  /** The slots that were not skipped. */
  slotsRun = 0;
  private workDone = 0;
  private readonly arrivals: SlottedArrivals;
  private readonly skips: boolean;
  private readonly slotWork: number;

  constructor(
    rules: Rules<State, Parameters>,
    protected override readonly slot: TimedChannel<State, Parameters>,
    private readonly settings: TimedLoopOptions<State, Parameters>,
    context: ProcessContext,
    saved?: unknown,
  ) {
    super(rules, slot, settings, context, saved);
    this.arrivals = settings.arrivals;
    this.skips = !slot.recording;
    this.slotWork = WORK.slot + settings.stationsCost;
    const earlier = (saved as { state: SavedTime<State> } | undefined)?.state;
    if (earlier) slot.setClock(earlier.clock, earlier.waited);
  }

  override restart(): void {
    super.restart();
    const { arrivals, slot } = this;
    slot.setClock({ since: 0, slots: 0, length: 1 }, 0);
    if (arrivals.type === "burst") slot.waiting.expectOnly(burstInstants(arrivals, slot.waiting.random));
    if (arrivals.type === "saturated") slot.waiting.expectOnly(new Float64Array(0));
  }

  override advance(slots: number): void {
    const last = this.slot.now + slots;
    const isStream = !this.context.transient && !isClosed(this.arrivals);
    const mostBacklog = isStream ? (this.settings.mostBacklog ?? MAX_BACKLOG) : Infinity;
    this.observing(() => {
      while (this.slot.now < last) {
        this.takeSlots(last, Infinity);
        // Frames that grow with the backlog can multiply it many times over between two of the run's own checks.
        if (this.slot.present > mostBacklog) throw new BacklogOverflow();
      }
    });
  }

  play(length: number): void {
    const { arrivals, slot } = this;
    this.observing(() => {
      if (arrivals.type === "burst") this.clearBurst(arrivals.packets);
      else while (slot.time < length) this.takeSlots(LAST_SLOT, length);
    });
  }

  private observing(run: () => void): void {
    const { slot } = this;
    const { now, time } = slot;
    slot.clearCounts();
    run();
    this.observeTotals(slot.now - now, slot.time - time);
    this.observers.efficiency?.addTotal(
      (this.settings.payload ?? 1) * slot.deliveries,
      slot.time - time,
      slot.now - now,
    );
  }

  private clearBurst(packets: number): void {
    const { slot, rules } = this;
    const limit = this.workDone + PATIENCE.inAll + PATIENCE.perPacket * packets;
    // Unless it skips slots, a user's protocol may well look at every packet in each.
    const perWaiting = rules.nextBusySlot === undefined && this.settings.isUsers ? WORK.ofALine : 0;
    let [left, stalledAt] = [packets, this.workDone + PATIENCE.stalled];
    while (left > 0) {
      this.takeSlots(LAST_SLOT, Infinity);
      this.workDone += perWaiting * slot.present;
      if (packets - slot.deliveries - slot.drops < left) stalledAt = this.workDone + PATIENCE.stalled;
      left = packets - slot.deliveries - slot.drops;
      if (left > 0 && (this.workDone > Math.min(stalledAt, limit) || slot.now >= LAST_SLOT))
        throw new NeverClears(`${formatCount(left, "packet")} had not left after ${formatCount(slot.now, "step")}`);
    }
    this.observers.clearTime?.add(slot.time, 1);
    const hasEnded = this.settings.isBetweenIntervals ?? rules.resting?.bind(rules) ?? (() => true);
    for (let i = 0; slot.recording && i < MOST_TRAILING_SLOTS && !hasEnded(slot.state); i++)
      this.takeSlots(slot.now + 1, Infinity);
  }

  /** Lets the packets join that may send in the coming slot, and counts them. */
  private admit(): number {
    const { arrivals, slot } = this;
    const { waiting, time } = slot;
    if (arrivals.type === "saturated") {
      const { joiningSlots = 1 } = this.settings;
      const started =
        slot.now + 1 < joiningSlots
          ? Math.ceil((arrivals.stations * (slot.now + 1)) / joiningSlots)
          : arrivals.stations;
      if (started > slot.present) waiting.join(started - slot.present, time);
      return started - slot.present;
    }
    if (this.rules.access === "free") return waiting.admitBefore(time + 1);
    return waiting.admitBefore(time === 0 && arrivals.type === "burst" ? Number.MIN_VALUE : time);
  }

  /** Runs one slot and, if it was promised to be idle, skips those like it, up to a slot and an instant at most. */
  private takeSlots(last: number, until: number): void {
    const { rules, slot, backlogObserver } = this;
    const { state, transmissions, takenSent } = slot;
    const admitted = this.admit();
    const present = slot.present + admitted;
    if (present > MOST_PRESENT) throw new BacklogOverflow();
    slot.present = present;
    this.context.controls?.begin(present);
    const busySlot = admitted === 0 && this.skips ? this.nextBusySlot() : 0;
    slot.now++;
    if (this.context.pulse !== undefined) this.context.pulse[PULSE.slot] = slot.now;
    slot.senders = 0;
    rules.send(state, slot);
    if (backlogObserver !== undefined) backlogObserver.add(slot.backlog(), 1);
    slot.transmit();
    rules.hear(state, slot);
    this.slotsRun++;
    const sent = slot.transmissions - transmissions;
    const alone = slot.takenSent - takenSent;
    this.workDone += this.slotWork + WORK.packet * admitted + WORK.copy * alone + WORK.ofALine * (sent - alone);
    if (!(busySlot > slot.now)) return;
    if (sent > 0 || slot.present !== present)
      throw new Error(`nextBusySlot() gave ${busySlot}, but a packet was sent or left in slot ${slot.now}`);
    this.skipIdle(Math.min(Math.ceil(busySlot) - 1, last) - slot.now, until);
  }

  private nextBusySlot(): number {
    const { rules, slot } = this;
    if (slot.now < (this.settings.joiningSlots ?? 0)) return 0;
    if (slot.present === 0 && rules.resting?.(slot.state) === true) return Infinity;
    return typeof rules.nextBusySlot === "function" ? rules.nextBusySlot(slot.state) : 0;
  }

  private skipIdle(most: number, until: number): void {
    const { slot } = this;
    const { length } = slot.clock;
    // One slot is left over, for free access and for rounding.
    const slots = Math.min(most, Math.floor((Math.min(until, slot.waiting.nextInstant()) - slot.time) / length) - 1);
    if (slots <= 0) return;
    if (slot.frame.slot === slot.now) slot.frame.count(slots);
    this.backlogObserver?.add(slot.present, slots);
    slot.now += slots;
    slot.pass(slots, length);
  }

  waited(): number | undefined {
    return this.arrivals.type === "saturated" ? this.slot.waited : undefined;
  }

  work(): number {
    return this.workDone;
  }

  override copier(): Copier {
    return new TimedCopier(this, this.slot, this.rules, this.settings.isUsers);
  }

  protected override moreColumns(): StepView {
    const { drops, time } = this.slot;
    return { dropped: drops, ...(typeof this.rules.duration === "function" && { end: Number(time.toPrecision(12)) }) };
  }

  protected override saved(): SavedTime<State> {
    return { ...super.saved(), clock: this.slot.clock, waited: this.slot.waited };
  }
}
