import type { Protocol } from "../../sim/slotted/index.js";

/** Delivers all that waits at the end of each frame. The throughput is the load, and the mean delay is frame / 2 + 1. */
const framed: Protocol<object, { frame: number }> = {
  parameters: { frame: 100 },
  start: () => ({}),
  send() {},
  hear(_, slot) {
    if (slot.now % slot.parameters.frame === 0) slot.recover(slot.waiting);
  },
};

export default framed;
