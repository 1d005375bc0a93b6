import { defineProtocol, GroupStack } from "contend/protocol";

export default defineProtocol({
  access: "free",
  parameters: { bias: { default: 0.5, min: 0.01, max: 0.99, meaning: "chance of joining the first group" } },

  start: ({ bias }) => ({ stack: new GroupStack(), chances: [bias, 1 - bias] }),

  send({ stack }, slot) {
    slot.waiting.moveTo(stack);
    slot.send(stack);
  },

  hear({ stack, chances }, slot) {
    if (slot.outcome === "collision") stack.split(chances, slot.random);
    else stack.pop();
  },

  resting: ({ stack }) => stack.open === 0,
  lonePacketsPass: true,

  reducesTo: ({ bias }) => ({ model: "ctm", split: [bias, 1 - bias] }),
});
