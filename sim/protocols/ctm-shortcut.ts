import type { CtmScenario } from "../../scenario/models/ctm.js";
import { countLone } from "../arrivals/line.js";
import { partByCoins } from "../slotted/packets.js";
import type { Shortcut } from "../slotted/slot-loop.js";
import type { Tree } from "./tree.js";

/**
 * Basic CTM on the plain channel. It is the rules in ctm.ts, the channel, the stack and the skipping of lone packets, fused
 * by hand so that all their state is in local variables. A test holds the two to the same digits.
 */
export const fusedCtm: Shortcut<Tree, CtmScenario> = (tree, slot, { delay, backlog }, last, arrivalControls) => {
  const { stack } = tree;
  const { waiting, random } = slot;
  const { controls } = random;
  const { split } = slot.parameters;
  const isFair = split.length === 2 && split[0] === 0.5 && split[1] === 0.5;
  const { items: coming } = waiting;
  let { items, bounds, head, end, open } = stack;
  let { now, present } = slot;
  let place = waiting.end;
  let collisions = 0;
  let successes = 0;
  let transmissions = 0;
  do {
    now++;
    const first = place;
    for (; coming[place] < now; place++) {
      if (end === items.length) {
        stack.setTop(head, end, open).makeRoom(1);
        ({ items, head, end } = stack);
      }
      items[end++] = coming[place];
    }
    const senders = end - head;
    if (arrivalControls !== undefined) arrivalControls.note(now, 1, present, senders - place + first, place - first);
    present += place - first;
    transmissions += senders;
    if (backlog !== undefined) backlog.add(present - senders, 1);

    if (senders > 1) {
      collisions++;
      if (open === 0) open = 1;
      if (isFair === false || senders > 32 || 2 * open > stack.room) {
        stack.setTop(head, end, open).split(split, random);
        ({ bounds, head, open } = stack);
        continue;
      }
      const cut = partByCoins(items, head, end, random.bits());
      if (controls !== undefined) controls.fairSplit(senders, cut - head);
      bounds[2 * open - 2] = head;
      bounds[2 * open - 1] = cut;
      head = cut;
      open++;
      continue;
    }
    if (senders === 1) {
      if (delay !== undefined) delay.add(now - Math.floor(items[head]), 1);
      successes++;
      present--;
    }
    if (open > 1) {
      open--;
      head = bounds[2 * open - 2];
      end = bounds[2 * open - 1];
      continue;
    }

    // The conflict is over, and the next begins with the first slot that brings two packets.
    head = end = open = 0;
    const lone = countLone(coming, place, last);
    place += lone;
    successes += lone;
    transmissions += lone;
    const until = Math.min(last, Math.floor(coming[place]));
    if (delay !== undefined) delay.add(1, lone);
    if (backlog !== undefined) backlog.add(0, until - now);
    now = until;
  } while (now < last);
  stack.setTop(head, end, open);
  if (collisions > 0) tree.idleRun = 0;
  waiting.head = waiting.end = place;
  slot.now = now;
  slot.present = present;
  slot.collisions += collisions;
  slot.successes += successes;
  slot.deliveries += successes;
  slot.transmissions += transmissions;
};
