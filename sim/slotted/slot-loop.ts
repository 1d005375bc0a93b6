import { countLone } from "../arrivals/line.js";
import { type ArrivalControls, arrivalControls } from "../controls/arrivals.js";
import type { Copier, Observer, Process, ProcessContext, StepView } from "../simulator.js";
import type { Jamming } from "../timed/jams.js";
import { PULSE } from "../user/pulse.js";
import type { SharedChannel } from "./channel.js";
import { SlotCopier } from "./copier.js";
import { GroupStack } from "./packets.js";
import type { Outcome, Rules } from "./protocol.js";
import { describeState, packetsHeldIn, revived } from "./state.js";

/** Runs the slots after `slot.now`, at least one and at most up to `last`, with the same effect as the rules. */
export type Shortcut<State, Parameters> = (
  state: State,
  slot: SharedChannel<State, Parameters>,
  observers: ProcessContext["observers"],
  last: number,
  controls: ArrivalControls | undefined,
) => void;

/** What the simulator may add to its rules. */
export interface SlotLoopOptions<State, Parameters> {
  /** Tells these rules from others for the same model. */
  name?: string;
  isUsers?: true;
  /** The quantities that a user's protocol declares. */
  own?: readonly string[];
  /** Packets that are there in slot 1 of a path, besides that slot's arrivals. */
  initialPackets?: number;
  /** The slots that the protocol itself may let a lone packet wait. */
  timeScale?: number;
  /** A generous figure for the slots that a collision or a channel error costs, where that is known. */
  slotsToRecover?: number;
  /** The backlog at which the protocol is sure to be overloaded is some multiple of this, if not of its stations. */
  size?: number;
  /** Whether a run can be caught in a second regime. By default it can, but for a built-in protocol under saturation. */
  hasRegimes?: boolean;
  /** Why it has no steady state under a stream of arrivals that can bring any backlog. */
  neverStable?: string;
  /** As a protocol with channels cannot promise it: packets that come one in a slot never meet. */
  lonePacketsPass?: boolean;
  /** Set where a large backlog delivers almost nothing. */
  jamming?: Jamming;
  /** It drops every packet that does not get through, so no load makes its backlog grow without end. */
  alwaysStable?: boolean;
  /** Whether a burst's last interval is over, where `resting` comes later. */
  isBetweenIntervals?(state: State): boolean;
  /** For frames that grow with the backlog: the channels of the first. */
  firstFrame?: number;
  /** What one delivery adds to `efficiency`. */
  payload?: number;
  /** Needs the loop with a clock, though its rules do not show that. */
  isTimed?: boolean;
  /** Used on the plain channel, while no quantity of the protocol's own is measured. */
  shortcut?: Shortcut<State, Parameters>;
}

export interface Saved<State> {
  now: number;
  present: number;
  outcome: Outcome;
  state: State;
  hasDelivered?: boolean;
}

const stackIn = (state: unknown): GroupStack | undefined =>
  [state, ...Object.values(Array.isArray(state) || ArrayBuffer.isView(state) ? [] : (state ?? []))].find(
    (part) => part instanceof GroupStack,
  );

/**
 * Runs a slotted protocol. `runUntil` is the hot loop of the whole simulator, and allocates nothing. Here and in what it
 * calls, flags are compared with `true` and `undefined`, since V8's test for truth in general takes six branches.
 */
export class SlotLoop<State, Parameters> implements Process {
  protected readonly observers: ProcessContext["observers"];
  protected readonly backlogObserver: Observer | undefined;
  /** Lone packets that were delivered in the last call of `advance` without the protocol being asked. */
  private passed = 0;
  protected hasDelivered = false;
  /** The slots that a new packet must let pass before it may send. */
  private readonly wait: number;
  private readonly passesLonePackets: boolean;
  private observesRest: boolean;
  /** An idle slot of a user's protocol may have several channels, until one has been seen without. */
  private mayRestOnChannels: boolean;
  private readonly shortcut: Shortcut<State, Parameters> | undefined;
  private arrivalControls: ArrivalControls | undefined = undefined;
  /** If the protocol keeps a stack, its top group is next in turn. Otherwise all the packets are. */
  private stack: GroupStack | undefined = undefined;

  constructor(
    protected readonly rules: Rules<State, Parameters>,
    protected readonly slot: SharedChannel<State, Parameters>,
    private readonly options: SlotLoopOptions<State, Parameters>,
    protected readonly context: ProcessContext,
    saved?: unknown,
  ) {
    this.observers = slot.standard;
    this.backlogObserver = slot.standard.backlog;
    this.wait = rules.access === "free" ? 0 : 1;
    this.passesLonePackets = rules.lonePacketsPass === true && slot.errorFree && !slot.recording;
    this.mayRestOnChannels = options.isUsers === true && rules.lonePacketsPass !== true;
    this.observesRest = slot.recording || this.backlogObserver !== undefined || this.mayRestOnChannels;
    this.shortcut = slot.plain && !slot.recording && !context.checked ? options.shortcut : undefined;
    if (saved === undefined) return;
    const { now, present, outcome, state, hasDelivered = true } = slot.waiting.restoreBeside<Saved<State>>(saved);
    this.hasDelivered = hasDelivered;
    slot.now = now;
    slot.present = present;
    slot.outcome = outcome;
    slot.state = revived(state);
  }

  restart(): void {
    const { slot } = this;
    slot.now = 0;
    slot.present = 0;
    slot.frame.slot = -1;
    slot.outcome = "idle";
    slot.waiting.restart(this.context.transient, this.context.transient ? this.options.initialPackets : 0);
    const { pulse } = this.context;
    if (pulse !== undefined) {
      pulse[PULSE.slot] = 0;
      pulse[PULSE.beats]++;
    }
    slot.state = this.rules.start(slot.parameters);
  }

  advance(slots: number): void {
    const { slot, wait } = this;
    slot.clearCounts();
    this.passed = 0;
    this.arrivalControls ??= arrivalControls(this.context.controls, slot.waiting, slot.now - wait);
    if (this.arrivalControls !== undefined) this.stack = stackIn(slot.state);
    this.runUntil(slot.now + slots);
    this.arrivalControls?.complete(slot.now - wait);
    slot.deliveries += this.passed;
    slot.successes += this.passed;
    slot.transmissions += this.passed;
    this.observeTotals(slots, slots);
  }

  /** It holds nothing but the loop, since V8 inlines only so much into one function. */
  private runUntil(last: number): void {
    const { rules, slot, backlogObserver, wait, shortcut, arrivalControls } = this;
    const { waiting, state } = slot;
    const { pulse } = this.context;
    let now = slot.now;
    while (now < last) {
      if (slot.present === 0 && rules.resting !== undefined && rules.resting(state) === true) {
        now = this.skipRest(now, last);
        if (now === last) break;
      }
      if (shortcut !== undefined && now < waiting.drawnUntil) {
        slot.now = now;
        shortcut(state, slot, this.observers, Math.min(last, waiting.drawnUntil), arrivalControls);
        now = slot.now;
        continue;
      }
      slot.now = ++now;
      if (pulse !== undefined) pulse[0] = now; // PULSE.slot, without the look-up of an import
      const admitted = waiting.admitBefore(now - wait);
      if (arrivalControls !== undefined) this.noteArrivals(arrivalControls, admitted);
      slot.present += admitted;
      slot.senders = 0;
      rules.send(state, slot);
      if (backlogObserver !== undefined) backlogObserver.add(slot.backlog(), 1);
      slot.transmit();
      rules.hear(state, slot);
    }
    slot.now = last;
  }

  private noteArrivals(controls: ArrivalControls, admitted: number): void {
    const { stack, slot } = this;
    const { present } = slot;
    controls.note(slot.now - this.wait, 1, present, stack === undefined ? present : stack.end - stack.head, admitted);
  }

  /** Skips the slots in which a resting protocol has nothing to decide, and gives the last of them. */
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
    const { items, end, drawnUntil } = waiting;
    const place = end + countLone(items, end, Math.min(horizon, drawnUntil));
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
    if (!slot.recording && !this.mayRestOnChannels) return;
    slot.now = after + 1;
    if (this.context.pulse !== undefined) this.context.pulse[PULSE.slot] = slot.now;
    slot.repeats = slots;
    slot.senders = 0;
    rules.send(slot.state, slot);
    slot.transmit();
    rules.hear(slot.state, slot);
    slot.repeats = 1;
    this.mayRestOnChannels &&= slot.channels > 1;
    this.observesRest = slot.recording || this.backlogObserver !== undefined || this.mayRestOnChannels;
  }

  /** A path runs the slot that it asks about alone, so for `@n` these totals are that slot's own values. */
  protected observeTotals(slots: number, time: number): void {
    const { throughput, idle, collision, transmissions, successTime, collisionTime, loss } = this.observers;
    const { deliveries, drops, successes, collisions, transmissions: sent, now, frame } = this.slot;
    const { totals } = frame;
    const channels = slots - totals.slots + totals.channels;
    this.hasDelivered ||= deliveries > 0;
    throughput?.addTotal(deliveries, time, slots);
    idle?.addTotal(channels - successes - collisions - totals.lone - totals.collided, channels, slots);
    collision?.addTotal(collisions + totals.collided, channels, slots);
    successTime?.add(now, successes + totals.withLone);
    collisionTime?.add(now, collisions + totals.withCollision);
    transmissions?.addTotal(sent, deliveries);
    loss?.addTotal(drops, drops + deliveries);
  }

  showStep(): StepView {
    const { slot } = this;
    const { admitted } = slot.waiting;
    this.advance(1);
    const { deliveries, present, state, waiting, frame } = slot;
    const plainOutcome = slot.successes > 0 ? "success" : slot.collisions > 0 ? "collision" : "idle";
    const { channels, lone, collided } = frame.totals;
    return {
      arrivals: waiting.admitted - admitted,
      senders: channels > 0 ? frame.senders : slot.transmissions,
      outcome: channels > 0 ? `${channels - lone - collided} idle, ${lone} alone, ${collided} collided` : plainOutcome,
      delivered: deliveries,
      ...this.moreColumns(),
      present,
      state: describeState(state),
    };
  }

  protected moreColumns(): StepView {
    return {};
  }

  backlog(): number {
    return this.slot.present;
  }

  admitted(): number {
    return this.slot.waiting.admitted;
  }

  awaitsFirstDeparture(): boolean {
    return this.options.isUsers === true && !this.hasDelivered && this.slot.present > 0;
  }

  step(): number {
    return this.slot.now;
  }

  holdsEveryPacket(): boolean {
    const { state, waiting, present } = this.slot;
    return packetsHeldIn(state).packets + waiting.size === present;
  }

  copier(): Copier {
    return new SlotCopier(this, this.slot, this.wait, this.options.isUsers);
  }

  protected saved(): Saved<State> {
    const { now, present, outcome, state } = this.slot;
    return { now, present, outcome, state, hasDelivered: this.hasDelivered };
  }

  save(): unknown {
    return this.slot.waiting.saveBeside(this.saved());
  }
}
