// Slotted ALOHA with pseudo-Bayesian control. All stations keep the same estimate of the number of
// packets present, and each packet is sent with probability 1 / estimate.
import { defineProtocol, Packets } from "contend/protocol";

export default defineProtocol({
  access: "free",
  parameters: {
    assumedRate: { default: 1 / Math.E, min: 0.001, max: 1, meaning: "the arrival rate that the stations assume" },
  },

  start: ({ assumedRate }) => ({ estimate: assumedRate, backlog: new Packets(), senders: new Packets() }),

  send({ estimate, backlog, senders }, slot) {
    slot.waiting.moveTo(backlog);
    const probability = Math.min(1, 1 / estimate);
    // A geometric jump from one sender to the next is faster than a coin toss for every packet.
    const jump = () => 1 + slot.random.geometric(probability);
    for (let i = backlog.size - jump(); i >= 0; i -= jump()) backlog.moveOneTo(senders, i);
    slot.send(senders);
  },

  hear(state, slot) {
    const { assumedRate } = slot.parameters;
    const change = slot.outcome === "collision" ? 1 / (Math.E - 2) : -1;
    state.estimate = Math.max(0, state.estimate + change) + assumedRate;
    state.senders.moveTo(state.backlog); // The packets that collided wait again.
  },
});
