import type { Random } from "../random.js";
import { enlarged } from "../simulator.js";

/** The kinds of thing that hold packets. */
const LINE = 0;
export const STACK = 1;
export const ARRIVALS = 2;
export const TAKEN = 3;
export const AGENDA = 4;

/** A packet that has been taken out of its line, and carries data of the protocol's own. */
export type Packet<Data extends object = object> = Data & {
  /** The instant at which it arrived. */
  readonly arrival: number;
  /** It has been delivered or dropped. */
  readonly gone: boolean;
};

/** @internal A packet as the channel sees it. */
export interface TakenPacket {
  packetHolder: number;
  arrival: number;
  gone: boolean;
  /** The last slot in which it sent. */
  lastSent: number;
}

/** @internal By its mark, since a packet is a plain object. */
export const isTaken = (value: object): value is TakenPacket => (value as TakenPacket).packetHolder === TAKEN;

function earliestIn(items: Float64Array, from: number, to: number): number {
  let earliest = Infinity;
  for (let place = from; place < to; place++) if (items[place] < earliest) earliest = items[place];
  return earliest;
}

/**
 * A line of packets, first in first out. Packets can be moved between lines but neither made nor copied, so a
 * protocol cannot deliver one twice. A packet is stored as its arrival instant.
 */
export class Packets {
  /** @internal Survives a structured clone, which the class does not. */
  packetHolder = LINE;
  /** @internal The line is items[head] to items[end − 1]. */
  items = new Float64Array(8);
  /** @internal */
  head = 0;
  /** @internal */
  end = 0;
  /** @internal How many are on the air, between `slot.send` and the slot's outcome. */
  sending = 0;

  get size(): number {
    return this.end - this.head;
  }

  /** The instant at which a packet arrived. Slot n is the time from n − 1 to n. */
  arrivalOf(index = 0): number {
    this.requirePacket(index);
    return this.items[this.head + index];
  }

  /** How many packets at the front arrived before this instant. */
  countBefore(instant: number): number {
    let place = this.head;
    while (place < this.end && this.items[place] < instant) place++;
    return place - this.head;
  }

  /** Moves the first `count` packets, or all, to the back of another line. */
  moveTo(other: Packets, count = this.end - this.head): void {
    if (count !== 0) this.moveSome(other, count);
  }

  /** Apart from `moveTo`, which is then small enough to be inlined for the many slots that bring nothing. */
  private moveSome(other: Packets, count: number): void {
    const { head } = this;
    if (count !== (count | 0) || count < 0 || count > this.end - head || this.sending > 0 || other === this) {
      this.refuseMove(other, count);
    }
    if (other.end + count > other.items.length || other.packetHolder === ARRIVALS) other.makeRoom(count);
    const from = this.items;
    const to = other.items;
    const back = other.end;
    for (let i = 0; i < count; i++) to[back + i] = from[head + i];
    other.end = back + count;
    this.head = head + count;
  }

  /** Moves the packet at one place to the back of another line. The others keep their order. */
  moveOneTo(other: Packets, index: number): void {
    this.requirePacket(index);
    this.bringToFront(index);
    this.moveTo(other, 1);
  }

  /** Removes the first packet, and gives it as an object with the fields of `data`. The protocol must keep it in its state. */
  take<Data extends object = object>(data?: Data): Packet<Data> {
    this.requirePacket(0);
    if (this.sending > 0) throw new Error("packets cannot be taken between slot.send() and hear()");
    const arrival = this.items[this.head++];
    const packet: TakenPacket = Object.assign({ packetHolder: TAKEN, arrival, gone: false, lastSent: 0 }, data);
    if (packet.arrival !== arrival || packet.gone !== false || packet.lastSent !== 0 || packet.packetHolder !== TAKEN)
      throw new TypeError("a packet's data cannot have the fields arrival, gone, lastSent or packetHolder");
    return packet as unknown as Packet<Data>;
  }

  /** @internal */
  bringToFront(index: number): void {
    const { items, head } = this;
    const packet = items[head + index];
    for (let place = head + index; place > head; place--) items[place] = items[place - 1];
    items[head] = packet;
  }

  /** @internal Every packet held, in whichever group. */
  held(): number {
    return this.size;
  }

  /** @internal The earliest arrival among them, or Infinity. */
  earliest(): number {
    return earliestIn(this.items, this.head, this.end);
  }

  /** @internal Writes its packets over those of another line of its kind. */
  copyTo(other: Packets): Packets {
    const { items, head } = this;
    const count = this.end - head;
    if (count > other.items.length) other.items = enlarged(other.items, count);
    for (let i = 0, to = other.items; i < count; i++) to[i] = items[head + i];
    other.head = 0;
    other.end = count;
    return other;
  }

  /** @internal */
  makeRoom(count: number): void {
    const floor = this.floor();
    this.items.copyWithin(floor, this.head, this.end);
    this.end -= this.head - floor;
    this.head = floor;
    if (this.end + count + this.size > this.items.length) this.items = enlarged(this.items, this.end + count);
  }

  /** @internal The first place that this line may use. */
  protected floor(): number {
    return 0;
  }

  private requirePacket(index: number): void {
    if (Number.isInteger(index) && index >= 0 && index < this.size) return;
    throw new RangeError(`there is no packet at position ${index} in a line of ${this.size}`);
  }

  private refuseMove(other: Packets, count: number): never {
    if (this.sending > 0) throw new Error("packets cannot be moved between slot.send() and hear()");
    if (other === this) throw new Error("packets cannot be moved to the line that they are in");
    throw new RangeError(`cannot move ${count} packets out of a line of ${this.size}`);
  }
}

/**
 * @internal The fair binary split of up to 32 packets: brings those whose bit is set to the front, and tells where they end.
 * No branch depends on a coin.
 */
export function partByCoins(items: Float64Array, head: number, end: number, bits: number): number {
  let cut = head;
  for (let place = head, coins = bits; place < end; place++, coins >>= 1) {
    const packet = items[place];
    items[place] = items[cut];
    items[cut] = packet;
    cut += coins & 1;
  }
  return cut;
}

/** The stack of groups that tree algorithms keep. As a line of packets, it is its top group. */
export class GroupStack extends Packets {
  /** Groups that splits have made and `pop` has not yet removed, the top one included. 0 between conflicts. */
  open = 0;
  /** @internal The head and the end of each group under the top one, from the bottom. */
  bounds = new Int32Array(16);
  /** @internal How much of `bounds` is in use. A split that needs more draws its coins in another way, so a copy must have the same. */
  room = 16;

  constructor() {
    super();
    this.packetHolder = STACK;
  }

  /** Each packet of the top group joins new group i with probability `chances[i]`. Group 0 ends on top. */
  split(chances: readonly number[], random: Random): void {
    const { head, end } = this;
    const under = this.open > 0 ? this.open - 1 : 0;
    const isCommon = chances.length === 2 && chances[0] === 0.5 && chances[1] === 0.5 && end - head <= 32;
    if (!isCommon || this.sending > 0 || 2 * under + 2 > this.room) {
      this.splitInGeneral(chances, random);
      return;
    }
    const { bounds } = this;
    const cut = partByCoins(this.items, head, end, random.bits());
    bounds[2 * under] = head;
    bounds[2 * under + 1] = cut;
    this.head = cut;
    this.open = under + 2;
    if (random.controls !== undefined) random.controls.fairSplit(end - head, cut - head);
  }

  private splitInGeneral(chances: readonly number[], random: Random): void {
    let left = 0;
    for (let group = 0; group < chances.length; group++) left += chances[group] >= 0 ? chances[group] : Number.NaN;
    if (!(Math.abs(left - 1) < 1e-6) || this.sending > 0) this.refuseSplit(chances);
    let under = this.open > 0 ? this.open - 1 : 0;
    const needed = 2 * (under + chances.length);
    if (needed > this.room) this.room = 2 * needed;
    if (this.room > this.bounds.length) this.bounds = enlarged(this.bounds, this.room / 2);
    for (let group = chances.length - 1; group > 0; group--) {
      const cut = this.partition(chances[group] / left, random);
      this.bounds[2 * under] = this.head;
      this.bounds[2 * under + 1] = cut;
      this.head = cut;
      left -= chances[group];
      under++;
    }
    this.open = under + 1;
  }

  /** Removes the top group, which must be empty, and uncovers the next. */
  pop(): void {
    if (this.end > this.head) this.refusePop();
    const under = this.open - 2;
    this.head = under < 0 ? 0 : this.bounds[2 * under];
    this.end = under < 0 ? 0 : this.bounds[2 * under + 1];
    this.open = under < 0 ? 0 : under + 1;
  }

  /** @internal For a loop that has kept these in local variables. */
  setTop(head: number, end: number, open: number): this {
    this.head = head;
    this.end = end;
    this.open = open;
    return this;
  }

  /** How many groups lie above the lowest one that holds a packet. */
  highestLevel(): number {
    for (let group = 0; group < this.open - 1; group++) {
      if (this.bounds[2 * group + 1] > this.bounds[2 * group]) return this.open - 1 - group;
    }
    return 0;
  }

  /** @internal */
  override held(): number {
    let packets = this.size;
    for (let group = 0; group < this.open - 1; group++) packets += this.bounds[2 * group + 1] - this.bounds[2 * group];
    return packets;
  }

  /** @internal */
  override earliest(): number {
    const { items, bounds } = this;
    let earliest = earliestIn(items, this.head, this.end);
    for (let group = 0; group < this.open - 1; group++)
      earliest = Math.min(earliest, earliestIn(items, bounds[2 * group], bounds[2 * group + 1]));
    return earliest;
  }

  /** @internal */
  override copyTo(other: GroupStack): GroupStack {
    const { items, bounds, end } = this;
    const edges = 2 * (this.open - 1);
    if (end > other.items.length) other.items = enlarged(other.items, end);
    if (this.room > other.bounds.length) other.bounds = new Int32Array(this.room);
    for (let i = 0, to = other.items; i < end; i++) to[i] = items[i];
    for (let i = 0, to = other.bounds; i < edges; i++) to[i] = bounds[i];
    other.head = this.head;
    other.end = end;
    other.open = this.open;
    other.room = this.room;
    return other;
  }

  /** @internal */
  protected override floor(): number {
    return this.open > 1 ? this.bounds[2 * this.open - 3] : 0;
  }

  /** Brings each packet to the front with the given probability, and tells where those end. */
  private partition(chance: number, random: Random): number {
    const { items, end } = this;
    let cut = this.head;
    const threshold = chance * 2 ** 32;
    for (let place = cut; place < end; place++) {
      const packet = items[place];
      items[place] = items[cut];
      items[cut] = packet;
      cut += +(random.bits() >>> 0 < threshold);
    }
    if (chance > 0 && chance < 1) random.controls?.split(end - this.head, cut - this.head, chance);
    return cut;
  }

  private refusePop(): never {
    const lost = this.size > 1 ? `${this.size} packets were` : "1 packet was";
    throw new Error(`${lost} lost: pop() removed a group that was not empty`);
  }

  private refuseSplit(chances: readonly number[]): never {
    if (this.sending > 0) throw new Error("a group cannot be split between slot.send() and hear()");
    throw new RangeError(`the probabilities of a split must be non-negative and sum to 1, but they are [${chances}]`);
  }
}
