import { defineProtocol, type Packet } from "contend/protocol";

type Copies = { channels: number[] };

/** Irregular repetition slotted ALOHA. A frame is one slot with several channels, and a packet sends a copy on some. */
export default defineProtocol({
  parameters: {
    frame: { default: 30, min: 1, whole: true, meaning: "channels in a frame" },
    replicas: { default: [0, 1], min: 0, meaning: "the probabilities of 1, 2, ... copies" },
  },

  start: () => ({ packets: [] as Packet<Copies>[] }),

  send({ packets }, slot) {
    const { frame, replicas } = slot.parameters;
    slot.channels = frame;
    while (slot.waiting.size > 0) {
      const copies = Math.min(frame, 1 + slot.random.pick(replicas));
      const packet = slot.waiting.take<Copies>({ channels: [] });
      while (packet.channels.length < copies) {
        const channel = slot.random.below(frame);
        if (packet.channels.includes(channel)) continue;
        packet.channels.push(channel);
        slot.sendOn(channel, packet);
      }
      packets.push(packet);
    }
  },

  duration: (_, slot) => slot.channels,

  hear(state, slot) {
    // A packet that is alone on a channel is decoded. Cancelling its copies may leave others alone.
    const decoded = state.packets.filter(({ channels }) => channels.some((one) => slot.heardOn(one).length === 1));
    for (const packet of decoded) slot.recover(packet);
    for (const { channels } of decoded) {
      for (const channel of channels) {
        const left = slot.heardOn<Copies>(channel).filter((other) => !other.gone);
        if (left.length !== 1) continue;
        slot.recover(left[0]);
        decoded.push(left[0]);
      }
    }
    for (const packet of state.packets) if (!packet.gone) slot.discard(packet);
    state.packets = [];
  },

  resting: () => true,
});
