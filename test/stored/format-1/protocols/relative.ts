import { defineProtocol } from "contend/protocol";
import { chance } from "./lib/chance.js";

export default defineProtocol({
  start: () => ({}),
  send(_, slot) {
    if (slot.waiting.size > 0 && slot.random.chance(chance)) slot.send(slot.waiting, 1);
  },
  hear() {},
});
