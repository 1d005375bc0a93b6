import type { SictaScenario } from "../../scenario/models/variants.js";
import type { Random } from "../random.js";
import type { Rules } from "../slotted/protocol.js";
import { closedGate, endSlot, type Gate, gateRests, sendThroughGate } from "./gate.js";

interface Cancelling extends Gate {
  /** With more than two groups, an entry of the stack is what is left of a collision: these are their next groups. */
  nextGroups: number[];
}

/** Parts one group from the packets that are left of a collision. The last group is a collision of its own. */
function partGroup({ stack, nextGroups }: Cancelling, group: number, split: readonly number[], random: Random): void {
  let left = 0;
  for (let later = group; later < split.length; later++) left += split[later];
  stack.split([split[group] / left, 1 - split[group] / left], random);
  nextGroups[stack.open - 2] = (group + 1) % (split.length - 1);
}

/**
 * The gated tree with successive interference cancellation. The receiver subtracts each resolved group from the
 * collision that it kept. So it hears the last group without a slot, and any packet that is the only one left.
 */
export const sicta: Rules<Cancelling, SictaScenario> = {
  start: () => Object.assign(closedGate(), { nextGroups: [] }),
  send: (state, slot) => sendThroughGate(state, slot),
  hear(state, slot) {
    const { stack } = state;
    const isNewCollision = slot.outcome === "collision";
    if (!isNewCollision) {
      stack.pop();
      while (stack.open > 0 && stack.size < 2) {
        slot.recover(stack);
        stack.pop();
      }
    }
    if (stack.size > 1) {
      const { split } = slot.parameters;
      if (split.length === 2) stack.split(split, slot.random);
      else partGroup(state, isNewCollision ? 0 : state.nextGroups[stack.open - 1], split, slot.random);
    }
    endSlot(state, slot);
  },
  resting: gateRests,
  lonePacketsPass: true,
};
