import type { RareFeature } from "../features.js";
import { Random } from "../random.js";
import { type Copier, enlarged } from "../simulator.js";
import { ARRIVALS, Packets } from "../slotted/packets.js";
import type { PhaseMoments } from "./moments.js";
import { PhaseLog } from "./phase-log.js";

/** An arrival process, drawn from its definition. Stays are memoryless, so its phase is all that it remembers. */
export interface Traffic {
  /** Packets per slot in the long run, and in the busiest phase. */
  load: number;
  peakRate: number;
  /** Its longest time scale in slots, such as the mean time between bursts. */
  timeScale: number;
  features?(): RareFeature[];
  /** The probability that a slot brings more than so many packets, where that is far from a Poisson process's. */
  crowding?(packets: number): number;
  /** The probability of each number of packets in a slot of this phase, where that number is drawn. */
  batchChances?(phase: number): readonly number[];
  /** By phase. A trace has none. */
  moments?(): readonly PhaseMoments[];
  /** The work of drawing one slot, where that is not in proportion to the packets. */
  stepCost?: number;
  firstPhase(random: Random, transient: boolean): number;
  /** Schedules the packets between two whole instants, and moves the line's phase. */
  draw(line: ArrivalLine, from: number, to: number): void;
}

const PACKETS_A_BLOCK = 256;
const SHORTEST_BLOCK = 8;
const LONGEST_BLOCK = 2 ** 20;
const NO_STREAM = new Int32Array(4);

interface Saved<State> {
  state: State;
  packets: Float64Array;
  size: number;
  phase: number;
  drawnUntil: number;
  log?: ReturnType<PhaseLog["save"]>;
}

/** How many packets from this place on each have a slot to themselves, before a horizon up to which arrivals are drawn. */
export function countLone(items: Float64Array, from: number, horizon: number): number {
  let place = from;
  for (let instant = items[place]; instant < horizon; place++) {
    const slotEnd = Math.floor(instant) + 1;
    instant = items[place + 1];
    if (instant < slotEnd) break;
  }
  return place - from;
}

/**
 * The packets that have arrived and not been taken away. Future ones, drawn a block of slots at a time, lie in the
 * same array beyond the line's end, so a packet arrives by a step of that end. After them stands the time up to which
 * arrivals are drawn. Blocks depend on the traffic alone, so every protocol meets the same packets.
 */
export class ArrivalLine extends Packets {
  /** The phase of the slot that starts at `drawnUntil`. For a trace: the packets read. */
  phase = 0;
  readonly random: Random;
  /** The end of the packets that are drawn. */
  drawn = 0;
  /** Packets that have been cleared from the front of the array since it was opened. */
  private cleared = 0;
  drawnUntil = 0;
  /** False: no slot is drawn before it is needed. */
  drawsAhead = true;
  /** Kept only for control variates. */
  log: PhaseLog | undefined = undefined;

  constructor(
    readonly traffic: Traffic,
    stream: Int32Array,
  ) {
    super();
    this.packetHolder = ARRIVALS;
    this.random = new Random(stream);
  }

  restart(transient: boolean, initialPackets = 0): void {
    this.head = this.end = this.drawn = this.drawnUntil = 0;
    this.phase = this.traffic.firstPhase(this.random, transient);
    this.log = undefined;
    for (let i = 0; i < initialPackets; i++) this.schedule(0);
    this.items[this.drawn] = 0;
  }

  /** A count that rises by one with each packet that joins the line. */
  get admitted(): number {
    return this.cleared + this.end;
  }

  /** No packet that is still to come arrives before this instant. */
  nextInstant(): number {
    return this.items[this.end];
  }

  /** Lets the packets that arrive before an instant join the line, and counts them. */
  admitBefore(instant: number): number {
    if (instant > this.drawnUntil) this.drawBlocks(instant);
    const { items, end } = this;
    let place = end;
    while (items[place] < instant) place++;
    this.end = place;
    return place - end;
  }

  /** Removes the packets that joined last. It moves either those before them or those still to come, whichever are fewer. */
  turnAway(count: number): void {
    const { items, head, end, drawn } = this;
    if (end - count - head <= drawn - end) {
      for (let place = end - 1; place >= head + count; place--) items[place] = items[place - count];
      this.head += count;
      return;
    }
    items.copyWithin(end - count, end, drawn + 1);
    this.end -= count;
    this.drawn -= count;
    this.cleared += count;
  }

  /** In place of traffic: these packets will come, and no others. The instants are in ascending order. */
  expectOnly(instants: Float64Array): void {
    if (instants.length >= this.items.length) this.items = new Float64Array(instants.length + 1);
    this.items.set(instants);
    this.head = this.end = 0;
    this.drawn = instants.length;
    this.items[this.drawn] = this.drawnUntil = Number.MAX_VALUE;
  }

  /** After `expectOnly`, once all of those have come: more packets join the line at once. */
  join(count: number, instant: number): void {
    this.clearFront();
    for (let i = 0; i < count; i++) this.schedule(instant);
    this.end = this.drawn;
    this.items[this.drawn] = this.drawnUntil;
  }

  /** For traffic: one more packet, no earlier than the last. */
  schedule(instant: number): void {
    if (this.drawn + 1 >= this.items.length) this.items = enlarged(this.items, this.drawn + 1);
    this.items[this.drawn++] = instant;
  }

  /** For traffic: the slots from this whole instant on are in another phase. */
  enter(phase: number, instant: number): void {
    if (this.log !== undefined && phase !== this.phase) this.log.add(instant, phase);
    this.phase = phase;
  }

  /** For traffic: packets at independent uniform instants of the slot that starts at `start`. */
  scatter(start: number, count: number): void {
    const first = this.drawn;
    for (let i = 0; i < count; i++) {
      const instant = start + (this.random.bits() >>> 0) * 2 ** -32;
      // Late in a run the sum can round up, which would put the packet in the next slot.
      this.schedule(instant < start + 1 ? instant : start);
    }
    const { items, drawn } = this;
    if (count > 32) items.subarray(first, drawn).sort();
    for (let next = first; next < drawn; next++) {
      const instant = items[next];
      let place = next;
      for (; place > this.end && items[place - 1] > instant; place--) items[place] = items[place - 1];
      items[place] = instant;
    }
  }

  override makeRoom(): never {
    throw new Error("packets cannot be moved into slot.waiting; keep them in a Packets of the protocol's own");
  }

  /** The line as plain data, together with the state of the process that it feeds. */
  saveBeside<State>(state: State): Saved<State> {
    const { phase, drawnUntil, size, log } = this;
    const packets = this.items.slice(this.head, this.drawn + 1);
    return { state, packets, size, phase, drawnUntil, ...(log && { log: log.save() }) };
  }

  restoreBeside<State>(saved: unknown): State {
    const { state, packets, size, phase, drawnUntil, log } = saved as Saved<State>;
    this.log = log && new PhaseLog(...log);
    this.items = packets.slice();
    this.head = 0;
    this.end = size;
    this.drawn = packets.length - 1;
    this.phase = phase;
    this.drawnUntil = drawnUntil;
    return state;
  }

  /** Draws the arrivals up to a whole instant, and no further. */
  drawUntil(instant: number): void {
    const from = this.drawnUntil;
    if (instant <= from) return;
    this.clearFront();
    this.traffic.draw(this, from, instant);
    this.items[this.drawn] = this.drawnUntil = instant;
  }

  /** The first slot that is not yet drawn brings so many packets. */
  force(count: number): void {
    this.scatter(this.drawnUntil, count);
    this.items[this.drawn] = ++this.drawnUntil;
  }

  batchChances(): readonly number[] {
    return this.traffic.batchChances?.(this.phase) ?? [];
  }

  /** Writes its packets, those still to come and its phase over another line, or into a new one. */
  copyWithFuture(other = new ArrivalLine(this.traffic, NO_STREAM)): ArrivalLine {
    const { items, head } = this;
    const count = this.drawn - head;
    if (count >= other.items.length) other.items = enlarged(other.items, count + 1);
    for (let i = 0, to = other.items; i <= count; i++) to[i] = items[head + i];
    other.head = 0;
    other.end = this.end - head;
    other.drawn = count;
    other.phase = this.phase;
    other.drawnUntil = this.drawnUntil;
    return other;
  }

  private clearFront(): void {
    if (this.head < this.drawn - this.head) return;
    if (this.head < this.drawn) this.items.copyWithin(0, this.head, this.drawn);
    this.cleared += this.head;
    this.end -= this.head;
    this.drawn -= this.head;
    this.head = 0;
  }

  private drawBlocks(instant: number): void {
    if (this.drawsAhead === false) {
      this.drawUntil(Math.ceil(instant));
      return;
    }
    this.clearFront();
    const fullBlock = Math.min(LONGEST_BLOCK, Math.ceil(PACKETS_A_BLOCK / this.traffic.peakRate));
    while (instant > this.drawnUntil) {
      // Blocks start short, so that a short path does not pay for traffic that it never meets.
      const from = this.drawnUntil;
      this.drawnUntil += Math.min(fullBlock, Math.max(SHORTEST_BLOCK, Math.floor(from / 4)));
      this.traffic.draw(this, from, this.drawnUntil);
    }
    this.items[this.drawn] = this.drawnUntil;
  }
}

/** The part of a queue's copier that concerns its arrivals alone. */
export const lineCopier = (line: ArrivalLine): Pick<Copier, "phase" | "batchChances" | "forceBatch"> => ({
  phase: () => line.phase,
  batchChances: () => line.batchChances(),
  forceBatch: (size) => line.force(size),
});
