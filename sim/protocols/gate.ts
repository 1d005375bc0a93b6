import { isClosed } from "../../scenario/arrivals.js";
import { GroupStack } from "../slotted/packets.js";
import type { Slot, SlottedScenario } from "../slotted/protocol.js";

/** Gated and windowed access: time is cut into intervals, each of which resolves the packets that it admits. */
export interface Gate {
  stack: GroupStack;
  /** The span of time before this slot whose arrivals are not yet admitted. */
  lag: number;
  /** Slots of the current interval so far. */
  length: number;
}

export const closedGate = (): Gate => ({ stack: new GroupStack(), lag: 0, length: 0 });

/** A saturated station's packet arrives at the very end of a slot, and belongs to the window that ends there. */
const countInWindow = ({ waiting, parameters }: Slot<SlottedScenario>, end: number): number =>
  waiting.countBefore(isClosed(parameters.arrivals) ? end + 1e-6 : end);

/** The top group sends. If no conflict is open, a new interval first admits the arrivals of one window. */
export function sendThroughGate(gate: Gate, slot: Slot<SlottedScenario>, window = Infinity): void {
  const { stack } = gate;
  if (stack.open === 0) {
    gate.lag = gate.lag > window ? gate.lag - window : 0;
    slot.waiting.moveTo(stack, gate.lag > 0 ? countInWindow(slot, slot.now - 1 - gate.lag) : slot.waiting.size);
    slot.record("contenders", stack.size);
  }
  slot.send(stack);
}

/** Counts the slot, after the feedback has been followed. */
export function endSlot(gate: Gate, slot: Slot): void {
  gate.lag++;
  gate.length++;
  if (gate.stack.open > 0) return;
  slot.record("criLength", gate.length);
  gate.length = 0;
}

export const gateRests = ({ stack, lag }: Gate): boolean => stack.open === 0 && lag === 1;

export const isBetweenIntervals = ({ stack }: Gate): boolean => stack.open === 0;
