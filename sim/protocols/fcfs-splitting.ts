import { refuse } from "../../scenario/errors.js";
import type { FcfsSplittingScenario } from "../../scenario/models/variants.js";
import type { SpooledTrace } from "../simulator.js";
import type { Rules } from "../slotted/protocol.js";

interface Span {
  /** The packets that arrived between these instants send. All earlier ones have left. */
  from: number;
  to: number;
  /** The end of the later half while the earlier half has its turn; otherwise equal to `to`. */
  laterTo: number;
}

function halve(span: Span, to: number): void {
  span.laterTo = to;
  span.to = (span.from + to) / 2;
}

/** Gallager's first-come first-served splitting. Packets stay in order of arrival, so they never leave `waiting`. */
export const fcfsSplitting: Rules<Span, FcfsSplittingScenario> = {
  start: () => ({ from: 0, to: 0, laterTo: 0 }),
  send(span, slot) {
    const count = slot.waiting.countBefore(span.to);
    // Halving cannot part packets whose instants are equal to the last digit, so those take turns.
    const inseparable = span.to - span.from <= Math.max(1, span.to) * 1e-15;
    slot.send(slot.waiting, inseparable ? Math.min(count, 1) : count);
  },
  hear(span, slot) {
    if (slot.outcome === "collision") return halve(span, span.to);
    span.from = span.to;
    if (span.laterTo === span.to) span.to = span.laterTo = Math.min(span.from + slot.parameters.window, slot.now);
    else if (slot.outcome === "idle") halve(span, span.laterTo);
    else span.to = span.laterTo;
  },
};

/** With coarse timestamps, the delay would measure the digits of a double and not the protocol. */
export function requireDistinctInstants(_: FcfsSplittingScenario, trace?: SpooledTrace): object {
  if (!trace?.ties) return {};
  const problem = `fcfs-splitting separates packets by their arrival times, but ${trace.ties} of the times in this trace equal the previous one`;
  return refuse(
    "arrivals.file",
    problem,
    "Give finer timestamps, or counts per slot, which are spread over their slots at random.",
  );
}
