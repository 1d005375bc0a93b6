import type { AnyGatedTreeScenario } from "../../scenario/models/gated-tree.js";
import type { Rules } from "../slotted/protocol.js";
import { closedGate, endSlot, type Gate, gateRests, sendThroughGate } from "./gate.js";
import { followFeedback, type Tree } from "./tree.js";

function gatedTree(skipDoomed: boolean): Rules<Gate & Tree, AnyGatedTreeScenario> {
  return {
    start: () => Object.assign(closedGate(), { idleRun: -1 }),
    send: (state, slot) => sendThroughGate(state, slot, slot.parameters.window),
    hear(state, slot) {
      followFeedback(state, slot, slot.parameters.split, skipDoomed);
      endSlot(state, slot);
    },
    resting: gateRests,
    lonePacketsPass: true,
  };
}

/** The standard tree algorithm, and the modified one that skips a slot that is sure to collide. */
export const sta = gatedTree(false);
export const mta = gatedTree(true);
