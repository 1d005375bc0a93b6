import type { Channel } from "../../scenario/models/slotted.js";

export const PLAIN_CHANNEL: Channel = { reception: 1, errorRate: 0, capture: 0 };

export const isPlain = ({ reception, errorRate, capture }: Channel = PLAIN_CHANNEL): boolean =>
  reception === 1 && errorRate === 0 && capture === 0;

/** What becomes of a slot with some number of senders. The first three probabilities sum to 1. */
export interface SlotOutcome {
  /** No collision is heard: the slot is idle, or all its packets leave. */
  resolved: number;
  /** A collision is heard, and every sender stays. */
  allStay: number;
  /** A collision is heard, but one packet is captured and leaves. */
  oneCaptured: number;
  /** The probability that a given sender leaves. */
  leaves: number;
}

export function slotOutcome({ reception, errorRate, capture }: Channel, senders: number): SlotOutcome {
  if (senders === 0) return { resolved: 1, allStay: 0, oneCaptured: 0, leaves: 0 };
  if (senders <= reception)
    return { resolved: 1 - errorRate, allStay: errorRate, oneCaptured: 0, leaves: 1 - errorRate };
  return { resolved: 0, allStay: 1 - capture, oneCaptured: capture, leaves: capture / senders };
}
