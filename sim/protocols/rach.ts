import { Agenda, defineProtocol, type Packet } from "contend/protocol";

type Device = Packet<{ sent: number; preamble: number }>;

/** The cellular random-access channel. A slot is one access opportunity, and its channels are the preambles. */
export default defineProtocol({
  parameters: {
    preambles: { default: 54, min: 1, whole: true, meaning: "preambles per random-access opportunity" },
    barring: { default: 1, min: 0, max: 1, meaning: "probability that a new packet passes the barring check" },
    barringTime: { default: 0, min: 0, meaning: "the mean wait of a barred packet" },
    ramping: { default: false, meaning: "a preamble with one sender is detected with probability 1 - exp(-attempt)" },
    grants: {
      default: 0,
      min: 0,
      whole: true,
      meaning: "the largest number of packets delivered per slot; 0 for no limit",
    },
    attempts: { default: 0, min: 0, whole: true, meaning: "transmissions before a packet is dropped; 0 for no limit" },
    wait: { default: 0, min: 0, whole: true, meaning: "slots until a packet learns that it has failed" },
    backoff: {
      default: 1,
      min: 1,
      whole: true,
      meaning: "after a failure, the backoff is uniform on 1 to this many slots",
    },
  },

  start: () => ({ agenda: new Agenda<Device>(), senders: [] as Device[] }),

  send({ agenda, senders }, slot) {
    const { now, random, waiting } = slot;
    const { preambles, barring, barringTime } = slot.parameters;
    slot.channels = preambles;
    const due = agenda.due(now);
    while (waiting.size > 0) due.push(waiting.take({ sent: 0, preamble: 0 }));
    for (const device of due) {
      if (device.sent === 0 && !random.chance(barring)) {
        agenda.add(now + Math.max(1, Math.ceil((0.7 + 0.6 * random.uniform()) * barringTime)), device);
        continue;
      }
      device.sent++;
      device.preamble = random.below(preambles);
      slot.sendOn(device.preamble, device);
      senders.push(device);
    }
  },

  hear(state, slot) {
    const { now, random } = slot;
    const { ramping, grants, attempts, wait, backoff } = slot.parameters;
    const detected = state.senders.filter(
      ({ preamble, sent }) => slot.heardOn(preamble).length === 1 && (!ramping || random.chance(1 - Math.exp(-sent))),
    );
    // Each gets a grant with the probability that makes every choice of them equally likely.
    let [left, candidates] = [grants > 0 ? grants : Infinity, detected.length];
    for (const device of detected) {
      if (!random.chance(left / candidates--)) continue;
      slot.recover(device);
      left--;
    }
    for (const device of state.senders) {
      if (device.gone) continue;
      if (device.sent === attempts) slot.discard(device);
      else state.agenda.add(now + wait + 1 + random.below(backoff), device);
    }
    state.senders = [];
  },

  nextBusySlot: ({ agenda }) => agenda.next,
});
