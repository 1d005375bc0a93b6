import type { Observer, Process, StepView, Surroundings } from "../simulator.js";
import type { SharedChannel } from "./channel.js";
import type { Rules } from "./protocol.js";
import { describeState, packetsHeldIn, revived } from "./state.js";

interface Saved<State> {
  now: number;
  present: number;
  state: State;
}

/**
 * Runs a slotted protocol. `advance` is the hot loop of the whole simulator, and allocates nothing. Here and in what it
 * calls, flags are compared with `true` and `undefined`, since V8's test for truth in general takes six branches.
 */
export class SlotLoop<State, Parameters> implements Process {
  private readonly observers: Surroundings["observers"];
  private readonly backlogObserver: Observer | undefined;
  /** Transmissions in the last call of `advance`. */
  private sent = 0;
  /** Lone packets that were delivered in that call without the protocol being asked. */
  private passed = 0;
  /** The slots that a new packet must let pass before it may send. */
  private readonly wait: number;
  private readonly passesLonePackets: boolean;
  private readonly observesRest: boolean;

  constructor(
    private readonly rules: Rules<State, Parameters>,
    private readonly slot: SharedChannel<State, Parameters>,
    private readonly initialPackets: number,
    private readonly surroundings: Surroundings,
    saved?: unknown,
  ) {
    this.observers = surroundings.observers;
    this.backlogObserver = surroundings.observers.backlog;
    this.wait = rules.access === "free" ? 0 : 1;
    this.passesLonePackets = rules.lonePacketsPass === true && slot.errorFree && !slot.recording;
    this.observesRest = slot.recording || this.backlogObserver !== undefined;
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
    const { rules, slot, backlogObserver, wait } = this;
    const { waiting, state } = slot;
    const last = slot.now + slots;
    let now = slot.now;
    let collisions = 0;
    let transmissions = 0;
    slot.deliveries = slot.successes = this.passed = 0;
    while (now < last) {
      if (slot.present === 0 && rules.resting !== undefined && rules.resting(state) === true) {
        now = this.skipRest(now, last);
        if (now === last) break;
      }
      slot.now = ++now;
      slot.present += waiting.admitBefore(now - wait);
      slot.senders = 0;
      rules.send(state, slot);
      const { senders } = slot;
      if (backlogObserver !== undefined) backlogObserver.add(slot.present - senders, 1);
      collisions += slot.transmit();
      transmissions += senders;
      rules.hear(state, slot);
    }
    slot.now = last;
    slot.deliveries += this.passed;
    this.sent = transmissions + this.passed;
    this.observeTotals(slots, slot.successes + this.passed, collisions, this.sent);
  }

  /** Passes over the slots in which a resting protocol has nothing to decide, and gives the last of them. */
  private skipRest(now: number, last: number): number {
    const { slot, wait } = this;
    if (this.passesLonePackets === true) this.passLonePackets(last - wait);
    const until = Math.min(last, Math.floor(slot.waiting.nextInstant()) + wait);
    if (this.observesRest === true && until > now) this.observeRest(now, until - now);
    return until;
  }

  /** Delivers the coming packets, for as long as each has its slot to itself and arrives before the horizon. */
  private passLonePackets(horizon: number): void {
    const { waiting } = this.slot;
    const { items, end, drawn } = waiting;
    let place = end;
    while (place < drawn && items[place] < horizon && items[place + 1] >= Math.floor(items[place]) + 1) place++;
    waiting.head = waiting.end = place;
    this.passed += place - end;
    const { delay } = this.observers;
    if (delay === undefined) return;
    if (this.wait === 0) delay.add(1, place - end);
    else for (let i = end; i < place; i++) delay.add(Math.floor(items[i]) + 2 - items[i], 1);
  }

  /** One idle slot stands for the whole run, so that the protocol can record its own quantities. */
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
    const { deliveries, present, state, waiting } = slot;
    const outcome = this.passed > 0 ? "success" : slot.outcome;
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
