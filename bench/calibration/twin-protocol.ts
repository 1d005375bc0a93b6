import { defineProtocol, GroupStack } from "../../sim/slotted/index.js";

/** CTM with no solver. `waste` is the probability that a collision throws a random number away, which changes a run and no true value. */
export default defineProtocol({
  access: "free",
  parameters: { bias: 0.5, waste: 0 },
  start: ({ bias }) => ({ stack: new GroupStack(), chances: [bias, 1 - bias] }),
  send({ stack }, slot) {
    slot.waiting.moveTo(stack);
    slot.send(stack);
  },
  hear({ stack, chances }, slot) {
    if (slot.outcome !== "collision") return void stack.pop();
    if (slot.random.chance(slot.parameters.waste)) slot.random.bits();
    stack.split(chances, slot.random);
  },
  resting: ({ stack }) => stack.open === 0,
  lonePacketsPass: true,
});
