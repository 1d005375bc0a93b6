import type { Process } from "../simulator.js";
import { SlotCopier, type SlotMemo } from "../slotted/copier.js";
import type { Rules } from "../slotted/protocol.js";
import type { Clock, TimedChannel } from "./channel.js";

type TimedMemo = SlotMemo & { clock: Clock; waited: number };

/** Copies a slotted protocol together with its clock. */
export class TimedCopier<State, Parameters> extends SlotCopier<State, Parameters> {
  private readonly hasEqualSlots: boolean;

  constructor(
    loop: Process,
    protected override readonly slot: TimedChannel<State, Parameters>,
    rules: Rules<State, Parameters>,
    isUsers?: boolean,
  ) {
    super(loop, slot, rules.access === "free" ? 0 : 1, isUsers);
    this.hasEqualSlots = typeof rules.duration !== "function";
  }

  /** If the time that the slots will take is not known, each draws its own arrivals. */
  override advance(slots: number): void {
    if (this.hasEqualSlots) super.advance(slots);
    else this.loop.advance(slots);
  }

  override remember(memo?: SlotMemo): TimedMemo {
    return Object.assign(super.remember(memo), { clock: { ...this.slot.clock }, waited: this.slot.waited });
  }

  override recall(memo: SlotMemo): void {
    super.recall(memo);
    const { clock, waited } = memo as TimedMemo;
    this.slot.setClock(clock, waited);
  }

  override time(): number {
    return this.slot.time;
  }
}
