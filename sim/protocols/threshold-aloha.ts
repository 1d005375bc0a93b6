import { Agenda, defineProtocol, type Packet } from "contend/protocol";

/**
 * Threshold ALOHA, for saturated stations. A station is silent until its age reaches the threshold, and from then on sends
 * with a fixed probability in each slot. The wait for its next transmission is geometric, and is drawn at once.
 */
export default defineProtocol({
  parameters: {
    probability: { default: 0.1, min: 0, max: 1, meaning: "probability that an active station sends in a slot" },
    threshold: { default: 1, min: 1, whole: true, meaning: "the age of information from which a station is active" },
  },

  start: () => ({ turns: new Agenda<Packet>(), senders: [] as Packet[] }),

  send(state, slot) {
    const { probability, threshold } = slot.parameters;
    while (slot.waiting.size > 0) {
      const packet = slot.waiting.take();
      state.turns.add(packet.arrival + threshold + slot.random.geometric(probability), packet);
    }
    state.senders = state.turns.due(slot.now);
    for (const packet of state.senders) slot.send(packet);
  },

  hear(state, slot) {
    for (const packet of state.senders)
      if (!packet.gone) state.turns.add(slot.now + 1 + slot.random.geometric(slot.parameters.probability), packet);
    state.senders = [];
  },

  nextBusySlot: ({ turns }) => turns.next,
});
