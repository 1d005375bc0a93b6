import type { CtmScenario } from "../../scenario/models/ctm.js";
import type { Rules } from "../slotted/protocol.js";
import { emptyTree, followFeedback, type Tree } from "./tree.js";

/** The stack algorithm with free access: new packets send at once, with whichever group has its turn. */
export const ctm: Rules<Tree, CtmScenario> = {
  access: "free",
  start: emptyTree,
  send({ stack }, slot) {
    if (slot.recording === true) {
      slot.record("drift", +(stack.open === 0));
      slot.record("stackDepth", stack.highestLevel());
    }
    slot.waiting.moveTo(stack);
    slot.send(stack);
  },
  hear(tree, slot) {
    followFeedback(tree, slot, slot.parameters.split, slot.parameters.skipDoomed);
  },
  resting: ({ stack }) => stack.open === 0,
  lonePacketsPass: true,
  delivered(_tree, slot, delay) {
    slot.record("firstAttempt", +(delay === 1));
  },
};
