import { defineProtocol, type Packet } from "contend/protocol";

type Tag = Packet<{ channel: number }>;

/** Framed ALOHA. A frame is one slot with several channels, of which each packet picks one. */
export default defineProtocol({
  parameters: {
    frame: { default: 16, min: 1, whole: true, meaning: "channels in a frame" },
    perCollision: { default: 0, min: 0, meaning: "channels of the next frame per collision; 0 for fixed frames" },
  },

  start: ({ frame }) => ({ tags: [] as Tag[], channels: frame }),

  send({ tags, channels }, slot) {
    slot.channels = channels;
    while (slot.waiting.size > 0) tags.push(slot.waiting.take({ channel: 0 }));
    for (const tag of tags) {
      tag.channel = slot.random.below(channels);
      slot.sendOn(tag.channel, tag);
    }
  },

  duration: (_, slot) => slot.channels,

  hear(state, slot) {
    const { frame, perCollision } = slot.parameters;
    let collisions = 0;
    for (const tag of state.tags) {
      const heard = slot.heardOn(tag.channel);
      if (heard.length === 1) slot.recover(tag);
      else if (heard[0] === tag) collisions++;
    }
    state.tags = state.tags.filter((tag) => !tag.gone);
    // The small term keeps a product such as 1.1 × 10 from being rounded up past 11.
    state.channels = perCollision > 0 && collisions > 0 ? Math.ceil(perCollision * collisions - 1e-9) : frame;
  },

  resting: () => true,
});
