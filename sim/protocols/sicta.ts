import type { SictaScenario } from "../../scenario/models/variants.js";
import type { Rules } from "../slotted/protocol.js";
import { closedGate, endSlot, type Gate, gateRests, sendThroughGate } from "./gate.js";

/**
 * The gated binary tree with successive interference cancellation. Once a first group is resolved, the receiver
 * subtracts it from the collision that it kept, and so hears the second group without a slot.
 */
export const sicta: Rules<Gate, SictaScenario> = {
  start: closedGate,
  send: (gate, slot) => sendThroughGate(gate, slot),
  hear(gate, slot) {
    const { stack } = gate;
    if (slot.outcome !== "collision") {
      stack.pop();
      while (stack.open > 0 && stack.size < 2) {
        slot.recover(stack);
        stack.pop();
      }
    }
    if (stack.size > 1) stack.split(slot.parameters.split, slot.random);
    endSlot(gate, slot);
  },
  resting: gateRests,
  lonePacketsPass: true,
};
