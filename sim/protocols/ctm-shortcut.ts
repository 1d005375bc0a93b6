import type { CtmScenario } from "../../scenario/models/ctm.js";
import type { Shortcut } from "../slotted/slot-loop.js";
import type { Tree } from "./tree.js";

/**
 * Basic CTM on the plain channel, through one whole conflict. It is `send`, the channel and `hear` fused by hand, and takes
 * a third less time. The rules are those in ctm.ts, and a test holds the two to the same digits.
 */
export const throughOneConflict: Shortcut<Tree, CtmScenario> = (tree, slot, { delay, backlog }, last, controls) => {
  const { stack } = tree;
  const { waiting, random } = slot;
  const { split } = slot.parameters;
  const { items: coming } = waiting;
  let { now, present } = slot;
  let place = waiting.end;
  let collisions = 0;
  let successes = 0;
  let transmissions = 0;
  do {
    now++;
    const before = present;
    const inTurn = stack.end - stack.head;
    for (; coming[place] < now; present++) {
      if (stack.end === stack.items.length) stack.makeRoom(1);
      stack.items[stack.end++] = coming[place++];
    }
    if (controls !== undefined) controls.note(now, 1, before, inTurn, present - before);
    const senders = stack.end - stack.head;
    transmissions += senders;
    if (backlog !== undefined) backlog.add(present - senders, 1);
    if (senders > 1) {
      collisions++;
      stack.split(split, random);
      tree.idleRun = 0;
      continue;
    }
    if (senders === 1) {
      const arrival = stack.items[stack.head++];
      if (delay !== undefined) delay.add(now - Math.floor(arrival), 1);
      successes++;
      present--;
    }
    stack.pop();
  } while (stack.open > 0 && now < last);
  waiting.head = waiting.end = place;
  slot.now = now;
  slot.present = present;
  slot.collisions += collisions;
  slot.successes += successes;
  slot.deliveries += successes;
  slot.transmissions += transmissions;
};
