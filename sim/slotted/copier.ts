// Copies of a slotted protocol at work. They need nothing of the protocol but that its state is plain data.
import type { ArrivalLine } from "../arrivals/line.js";
import type { Copier, Process } from "../simulator.js";
import { Agenda } from "./agenda.js";
import type { SharedChannel } from "./channel.js";
import { GroupStack, isTaken, Packets, STACK } from "./packets.js";
import type { Outcome } from "./protocol.js";
import { isAgenda, isLine } from "./state.js";

type View = new (buffer: ArrayBufferLike, offset: number, length: number) => ArrayBufferView;

/** The work of copying each, in busy slots of a tree algorithm. */
const WORK = { object: 8, entry: 1 / 4, byte: 1 / 64 };

/** Holds one deep copy at a time. New lines cost more than all else, so those of the copy before are written over. */
class StateCopy {
  private readonly lines: Packets[] = [];
  private linesUsed = 0;
  work = 0;

  /** `seen` must be empty. What the state holds in two places, the copy does too. */
  of<State>(state: State, seen: Map<object, unknown>): State {
    this.linesUsed = this.work = 0;
    const copy = this.copy(state, seen) as State;
    seen.clear();
    return copy;
  }

  private spareLike(line: Packets): Packets {
    const place = this.linesUsed++;
    if (this.lines[place]?.packetHolder !== line.packetHolder)
      this.lines[place] = line.packetHolder === STACK ? new GroupStack() : new Packets();
    return this.lines[place];
  }

  private copy(value: unknown, seen: Map<object, unknown>): unknown {
    if (typeof value !== "object" || value === null) return value;
    const known = seen.get(value);
    if (known !== undefined) return known;
    const copy = this.shallowCopy(value, seen);
    seen.set(value, copy);
    this.work += WORK.object;
    if (Array.isArray(copy)) {
      this.work += WORK.entry * copy.length;
      for (let i = 0; i < copy.length; i++) if (typeof copy[i] === "object") copy[i] = this.copy(copy[i], seen);
    } else if (value instanceof Map) {
      for (const [key, entry] of value)
        (copy as Map<unknown, unknown>).set(this.copy(key, seen), this.copy(entry, seen));
    } else if (value instanceof Set) {
      for (const member of value) (copy as Set<unknown>).add(this.copy(member, seen));
    } else if (!(isLine(copy) || ArrayBuffer.isView(copy))) {
      const fields = copy as Record<string, unknown>;
      for (const key in fields) if (typeof fields[key] === "object") fields[key] = this.copy(fields[key], seen);
    }
    return copy;
  }

  private shallowCopy(value: object, seen: Map<object, unknown>): object {
    if (isLine(value)) return value.copyTo(this.spareLike(value));
    if (Array.isArray(value)) return value.slice();
    if (isAgenda(value)) return Object.assign(new Agenda(), value);
    if (value instanceof Map) return new Map();
    if (value instanceof Set) return new Set();
    if (!ArrayBuffer.isView(value))
      return Object.getPrototypeOf(value) ? { ...value } : Object.assign(Object.create(null), value);
    const { buffer, byteOffset, byteLength } = value;
    if (!seen.has(buffer)) {
      seen.set(buffer, buffer.slice(0));
      this.work += WORK.byte * buffer.byteLength;
    }
    const length = (value as Float64Array).length ?? byteLength;
    return new (value.constructor as View)(seen.get(buffer) as ArrayBufferLike, byteOffset, length);
  }
}

/** The earliest arrival of any packet in a state, or Infinity. Only below the second level are circles watched for. */
function earliestIn(value: unknown, depth: number, seen: Map<object, unknown>): number {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return Infinity;
  if (isTaken(value)) return value.gone ? Infinity : value.arrival;
  if (isLine(value)) return value.earliest();
  if (depth > 1) {
    if (seen.has(value)) return Infinity;
    seen.set(value, value);
  }
  let earliest = Infinity;
  if (isAgenda(value)) return earliestIn(value.bySlot, depth + 1, seen);
  if (Symbol.iterator in value) {
    for (const part of value as Iterable<unknown>) earliest = Math.min(earliest, earliestIn(part, depth + 1, seen));
  } else {
    const fields = value as Record<string, unknown>;
    for (const key in fields) earliest = Math.min(earliest, earliestIn(fields[key], depth + 1, seen));
  }
  return earliest;
}

/** A user's protocol may lose a packet only in states that no plain run reaches, so the packets of some copies are counted. */
const COPIES_PER_COUNT = 64;

export interface SlotMemo {
  now: number;
  present: number;
  outcome: Outcome;
  waiting: ArrivalLine;
  state: unknown;
  copy: StateCopy;
}

export class SlotCopier<State, Parameters> implements Copier<SlotMemo> {
  private readonly inHand = new StateCopy();
  private readonly seen = new Map<object, unknown>();

  private copies = 0;

  /** `wait` is the slots that a new packet must let pass. */
  constructor(
    protected readonly loop: Process,
    protected readonly slot: SharedChannel<State, Parameters>,
    protected readonly wait: number,
    private readonly isUsers = false,
  ) {
    slot.waiting.drawsAhead = false;
  }

  advance(slots: number): void {
    this.slot.waiting.drawUntil(this.slot.now + slots - this.wait);
    this.loop.advance(slots);
  }

  remember(memo?: SlotMemo): SlotMemo {
    if (this.isUsers && ++this.copies % COPIES_PER_COUNT === 0 && this.loop.holdsEveryPacket?.() === false)
      throw new Error("a packet was lost or copied in this slot or an earlier one");
    const { now, present, outcome, waiting, state } = this.slot;
    const copy = memo?.copy ?? new StateCopy();
    return {
      now,
      present,
      outcome,
      waiting: waiting.copyWithFuture(memo?.waiting),
      state: copy.of(state, this.seen),
      copy,
    };
  }

  recall(memo: SlotMemo): void {
    const { slot } = this;
    slot.now = memo.now;
    slot.present = memo.present;
    slot.outcome = memo.outcome;
    slot.frame.slot = -1;
    slot.state = this.inHand.of(memo.state as State, this.seen);
    memo.waiting.copyWithFuture(slot.waiting);
  }

  workOf({ copy }: SlotMemo): number {
    return copy.work;
  }

  phase(): number {
    return this.slot.waiting.phase;
  }

  time(): number {
    return this.slot.now;
  }

  age(): number {
    const { present, state, waiting } = this.slot;
    if (present === 0) return 0;
    const earliest = Math.min(earliestIn(state, 0, this.seen), waiting.size > 0 ? waiting.arrivalOf(0) : Infinity);
    if (this.seen.size > 0) this.seen.clear();
    return Math.max(0, this.time() - earliest);
  }

  batchChances(): readonly number[] {
    return this.slot.waiting.batchChances();
  }

  forceBatch(size: number): void {
    this.slot.waiting.force(size);
  }
}
