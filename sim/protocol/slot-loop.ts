import type { Observer, Process, StepView, Surroundings } from "../simulator.js";
import type { SharedChannel } from "./channel.js";
import type { Rules } from "./protocol.js";
import { describeState, packetsHeldIn, revived } from "./state.js";

interface Saved<State> {
  now: number;
  present: number;
  state: State;
}

/** Runs a slotted protocol. `advance` is the hot loop of the whole simulator, and allocates nothing. */
export class SlotLoop<State, Parameters> implements Process {
  private readonly observers: Surroundings["observers"];
  private readonly backlogObserver: Observer | undefined;
  /** Transmissions in the last call of `advance`. */
  private sent = 0;

  constructor(
    private readonly rules: Rules<State, Parameters>,
    private readonly slot: SharedChannel<State, Parameters>,
    private readonly initialPackets: number,
    private readonly surroundings: Surroundings,
    saved?: unknown,
  ) {
    this.observers = surroundings.observers;
    this.backlogObserver = surroundings.observers.backlog;
    if (saved === undefined) return;
    const { now, present, state } = slot.waiting.restoreBeside<Saved<State>>(saved);
    slot.now = now;
    slot.present = present;
    slot.state = revived(state);
  }

  restart(): void {
    const { slot } = this;
    slot.now = 0;
    slot.present = 0;
    slot.waiting.restart(this.surroundings.transient, this.initialPackets);
    slot.state = this.rules.start(slot.parameters);
  }

  advance(slots: number): void {
    const { rules, slot, backlogObserver } = this;
    const { waiting, state, recording } = slot;
    const wait = rules.access === "free" ? 0 : 1;
    const last = slot.now + slots;
    let now = slot.now;
    let successes = 0;
    let collisions = 0;
    let transmissions = 0;
    slot.deliveries = 0;
    while (now < last) {
      if (slot.present === 0 && rules.resting?.(state)) {
        // Skip to the slot in which the next packet may send. One idle slot stands for the run where it records.
        const quietUntil = Math.min(last, Math.floor(waiting.nextInstant()) + wait);
        if ((recording || backlogObserver !== undefined) && quietUntil > now) this.observeRest(now, quietUntil - now);
        now = quietUntil;
        if (now === last) break;
      }
      slot.now = ++now;
      slot.present += waiting.admitBefore(now - wait);
      slot.senders = 0;
      rules.send(state, slot);
      const { senders } = slot;
      backlogObserver?.add(slot.present - senders, 1);
      slot.transmit();
      transmissions += senders;
      if (slot.outcome === "success") successes++;
      else if (slot.outcome === "collision") collisions++;
      rules.hear(state, slot);
    }
    slot.now = last;
    this.sent = transmissions;
    this.observeTotals(slots, successes, collisions, transmissions);
  }

  private observeRest(after: number, slots: number): void {
    const { rules, slot } = this;
    this.backlogObserver?.add(0, slots);
    if (!slot.recording) return;
    slot.now = after + 1;
    slot.repeats = slots;
    slot.senders = 0;
    rules.send(slot.state, slot);
    slot.transmit();
    rules.hear(slot.state, slot);
    slot.repeats = 1;
  }

  /** A path runs the slot that it asks about alone, so for `@n` these totals are that slot's own values. */
  private observeTotals(slots: number, successes: number, collisions: number, sent: number): void {
    const { throughput, idle, collision, transmissions, successTime, collisionTime } = this.observers;
    const { deliveries, now } = this.slot;
    throughput?.addTotal(deliveries, slots);
    idle?.addTotal(slots - successes - collisions, slots);
    collision?.addTotal(collisions, slots);
    successTime?.add(now, successes);
    collisionTime?.add(now, collisions);
    transmissions?.addTotal(sent, deliveries);
  }

  showStep(): StepView {
    const { slot } = this;
    const { admitted } = slot.waiting;
    slot.outcome = "idle";
    this.advance(1);
    const { outcome, deliveries, present, state, waiting } = slot;
    return {
      arrivals: waiting.admitted - admitted,
      senders: this.sent,
      outcome,
      delivered: deliveries,
      present,
      state: describeState(state),
    };
  }

  backlog(): number {
    return this.slot.present;
  }

  step(): number {
    return this.slot.now;
  }

  holdsEveryPacket(): boolean {
    const { state, waiting, present } = this.slot;
    return packetsHeldIn(state) + waiting.size === present;
  }

  save(): unknown {
    const { now, present, state, waiting } = this.slot;
    return waiting.saveBeside<Saved<State>>({ now, present, state });
  }
}
