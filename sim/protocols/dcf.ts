import { Agenda, defineProtocol, type Packet } from "contend/protocol";

type Contender = Packet<{ window: number; sent: number }>;

/**
 * The backoff of IEEE 802.11. No counter is counted down: a packet is filed under the tick at which its counter reaches 0.
 * Every slot is a tick, but for those in which the counters were frozen.
 */
export default defineProtocol({
  parameters: {
    minWindow: {
      default: 32,
      min: 2,
      whole: true,
      meaning: "the first backoff is uniform on 0 to minWindow - 1 slots",
    },
    maxWindow: {
      default: 1024,
      min: 2,
      whole: true,
      meaning: "the contention window doubles after each collision, up to this size",
    },
    attempts: { default: 0, min: 0, whole: true, meaning: "transmissions before a packet is dropped; 0 for no limit" },
    freeze: { default: false, meaning: "count down only in idle slots" },
    lengths: { default: [1, 1, 1], min: 0, meaning: "how long an idle slot, a success and a collision last" },
  },

  start: () => ({ counters: new Agenda<Contender>(), frozen: 0, senders: [] as Contender[] }),

  send(state, slot) {
    const { minWindow } = slot.parameters;
    const tick = slot.now - state.frozen;
    while (slot.waiting.size > 0)
      state.counters.add(tick + slot.random.below(minWindow), slot.waiting.take({ window: minWindow, sent: 0 }));
    state.senders = state.counters.due(tick);
    for (const packet of state.senders) slot.send(packet);
  },

  duration: (_, { outcome, parameters }) => parameters.lengths[outcome === "idle" ? 0 : outcome === "success" ? 1 : 2],

  hear(state, slot) {
    const { maxWindow, attempts, freeze } = slot.parameters;
    if (freeze && slot.outcome !== "idle") state.frozen++;
    for (const packet of state.senders) {
      if (packet.gone) continue;
      if (++packet.sent === attempts) slot.discard(packet);
      else {
        packet.window = Math.min(2 * packet.window, maxWindow);
        state.counters.add(slot.now + 1 - state.frozen + slot.random.below(packet.window), packet);
      }
    }
    state.senders = [];
  },

  nextBusySlot: ({ counters, frozen }) => counters.next + frozen,
});
