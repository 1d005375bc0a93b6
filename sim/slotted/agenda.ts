import { AGENDA } from "./packets.js";

/** Packets, or anything else, filed under the slots in which they are due. Those that wait cost nothing. */
export class Agenda<Item> {
  /** @internal Survives a structured clone, which the class does not. */
  packetHolder = AGENDA;
  /** @internal */
  bySlot = new Map<number, Item[]>();
  /** @internal The keys of `bySlot`, as a binary heap. */
  slots: number[] = [];

  /** The first slot in which something is due, or Infinity. */
  get next(): number {
    return this.slots.length > 0 ? this.slots[0] : Infinity;
  }

  add(slot: number, item: Item): void {
    const others = this.bySlot.get(slot);
    if (others !== undefined) others.push(item);
    else this.open(slot, item);
  }

  /** Removes all that is due by this slot, and gives it in the order of the slots and then of `add`. */
  due(slot: number): Item[] {
    if (this.next > slot) return [];
    let items = this.removeFirst();
    while (this.next <= slot) items = items.concat(this.removeFirst());
    return items;
  }

  private open(slot: number, item: Item): void {
    if (typeof slot !== "number" || Number.isNaN(slot))
      throw new RangeError(`an agenda needs the number of a slot, but got ${slot}`);
    this.bySlot.set(slot, [item]);
    const { slots } = this;
    let place = slots.length;
    for (; place > 0 && slots[(place - 1) >> 1] > slot; place = (place - 1) >> 1)
      slots[place] = slots[(place - 1) >> 1];
    slots[place] = slot;
  }

  private removeFirst(): Item[] {
    const { slots, bySlot } = this;
    const items = bySlot.get(slots[0]) as Item[];
    bySlot.delete(slots[0]);
    const last = slots.pop() as number;
    let place = 0;
    for (let child = 1; child < slots.length; place = child, child = 2 * child + 1) {
      if (child + 1 < slots.length && slots[child + 1] < slots[child]) child++;
      if (slots[child] >= last) break;
      slots[place] = slots[child];
    }
    if (slots.length > 0) slots[place] = last;
    return items;
  }
}
