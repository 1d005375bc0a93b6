import { GroupStack } from "../slotted/packets.js";
import type { Slot } from "../slotted/protocol.js";

/** The conflict resolution that CTM, STA and MTA share. */
export interface Tree {
  stack: GroupStack;
  /** Idle slots in a row straight after the last split, or −1 once anything else has happened. */
  idleRun: number;
}

export const emptyTree = (): Tree => ({ stack: new GroupStack(), idleRun: -1 });

export function followFeedback(tree: Tree, slot: Slot, split: readonly number[], skipDoomed: boolean): void {
  if (slot.outcome !== "collision") {
    tree.stack.pop();
    if (skipDoomed === false) return;
    tree.idleRun = slot.outcome === "idle" && tree.idleRun >= 0 ? tree.idleRun + 1 : -1;
    // If all the other groups of a split were empty, the last is sure to collide, and splits without a slot.
    if (tree.idleRun !== split.length - 1) return;
  }
  tree.stack.split(split, slot.random);
  tree.idleRun = 0;
}
