const poisson = (rate) => ({ type: "poisson", rate });
const ctm = { model: "ctm", arrivals: poisson(0.15), measures: ["delay"] };
const sta = { ...ctm, model: "sta" };
const mta = { ...ctm, model: "mta", arrivals: poisson(0.2) };
const fsAloha = { model: "fs-aloha", arrivals: poisson(2), newSlots: 4, retrySlots: 4, measures: ["delay"] };
const tandem = {
  model: "gated-tandem",
  arrivals: poisson(0.5),
  service: { type: "erlang", phases: 2, mean: 1 },
  dataMean: 0.5,
  update: 0.5,
  measures: ["waiting2"],
};
const queue = {
  model: "dmap-ph-1",
  arrivals: { type: "bernoulli", rate: 0.2 },
  service: { type: "geometric", mean: 2 },
  measures: ["waiting", "leftBehind"],
};
const walk = { up: [[0.2]], local: [[0.3]], down: [[0.5]] };
const qbd = {
  model: "qbd",
  ...walk,
  boundary: { ...walk, local: [[0.8]] },
  marks: { local: [[0.3]], boundary: { up: [[0.2]] } },
  measures: ["level@3", "markRate"],
};
const tree = {
  model: "tree-process",
  root: [[0.7]],
  local: [[0.1]],
  up: [[[0.1]], [[0.2]]],
  down: [[[0.6]], [[0.6]]],
  marks: { down: [[[0.6]], [[0.3]]] },
  measures: ["markRate"],
};
const saturated = (stations) => ({ type: "saturated", stations });
const burst = (packets, slots) => ({ type: "burst", packets, slots });
const framed = { model: "framed-aloha", arrivals: burst(12), frame: 16, perCollision: 2.39, measures: ["clearTime"] };
const irsa = { model: "irsa", arrivals: saturated(8), frame: 14, measures: ["loss"] };
const dcf = {
  model: "dcf",
  arrivals: saturated(3),
  minWindow: 2,
  maxWindow: 8,
  freeze: true,
  lengths: [1, 10, 6],
  measures: ["throughput", "idle"],
};
const rach = {
  model: "rach",
  arrivals: burst(20, 8),
  preambles: 6,
  barring: 0.5,
  barringTime: 3,
  measures: ["delay", "clearTime"],
};
const fresh = {
  model: "threshold-aloha",
  arrivals: saturated(3),
  probability: 0.5,
  threshold: 4,
  measures: ["age", "throughput"],
};
const claimed = (model, keys, claims) => ({ model, ...keys, claims });
const batchOf = (packets) => ({ type: "bulk", batches: [packets], meanGap: 1e9, initial: [1, 0] });

/**
 * Mistakes of the kinds that people make: what it is, the built file, the text there, what it becomes, and a scenario that
 * shows it. The protocols with no solver are held against claims from theory.
 */
export const FAULTS = [
  [
    "a delay that is one slot short",
    "sim/slotted/channel.js",
    "this.receive(this.now -",
    "this.receive(this.now - 1 -",
    { ...sta, arrivals: poisson(0.2) },
  ],
  [
    "a coin of 0.6 for 0.5",
    "sim/protocols/ctm-shortcut.js",
    "stack.split(split,",
    "stack.split([0.6, 0.4],",
    { ...ctm, arrivals: poisson(0.25) },
  ],
  [
    "the wrong group first",
    "sim/protocols/tree.js",
    "tree.stack.split(split,",
    "tree.stack.split(split.toReversed(),",
    { ...mta, split: [0.3, 0.7] },
  ],
  [
    "new packets a slot late",
    "sim/slotted/slot-loop.js",
    'rules.access === "free" ? 0 : 1',
    'rules.access === "free" ? 1 : 2',
    sta,
  ],
  ["a doomed slot that is not skipped", "sim/protocols/gated-tree.js", "gatedTree(true)", "gatedTree(false)", mta],
  [
    "a window that is ignored",
    "sim/protocols/gated-tree.js",
    "slot.parameters.window",
    "Infinity",
    { ...sta, arrivals: poisson(0.28), window: 2.5 },
  ],
  [
    "senders counted in the backlog",
    "sim/slotted/slot-loop.js",
    "slot.backlog()",
    "slot.present",
    { ...sta, measures: ["backlog"] },
  ],
  [
    "idle frames that leave the retry slots unused",
    "sim/queues/fs-aloha.js",
    "newSlots : newSlots + retrySlots",
    "newSlots : newSlots",
    fsAloha,
  ],
  [
    "a batch set against the wrong gate period",
    "sim/queues/gated-tandem.js",
    "const { arrivals, dataMean, update, coupling,",
    'const coupling = "published";\nconst { arrivals, dataMean, update,',
    tandem,
  ],
  [
    "a departing customer counted as left behind",
    "sim/queues/single-server.js",
    "leftBehind?.add(line.size,",
    "leftBehind?.add(line.size + 1,",
    queue,
  ],
  ["@n counted in steps, not in marks", "sim/queues/chains.js", "if (marked || !transient)", "if (true)", qbd],
  ["one child's marks used for every child", "sim/queues/chains.js", "marks.down?.[child]", "marks.down?.[0]", tree],
  [
    "a cancelled packet that still takes a slot",
    "sim/protocols/sicta.js",
    "stack.size < 2",
    "stack.size < 1",
    // A pair that collides in slot 2 is parted half the time, and both packets are then delivered in slot 3.
    claimed("sicta", { arrivals: batchOf(2) }, { "throughput@3": "1.000" }),
  ],
  [
    "a window that starts a slot late",
    "sim/protocols/fcfs-splitting.js",
    "slot.parameters.window, slot.now)",
    "slot.parameters.window, slot.now - 1)",
    claimed(
      "fcfs-splitting",
      { arrivals: poisson(0.2) },
      { "throughput@2": (0.2 * Math.exp(-0.2)).toFixed(5), "idle@2": Math.exp(-0.2).toFixed(5) },
    ),
  ],
  [
    "stations that send with 1 - p",
    "sim/protocols/slotted-aloha.js",
    "chance(parameters.probability)",
    "chance(1 - parameters.probability)",
    claimed("slotted-aloha", { arrivals: poisson(5), stations: 3, probability: 0.4 }, { "throughput@20": "0.43200" }),
  ],
  [
    "a backoff of 0 to W slots",
    "sim/protocols/exponential-backoff.js",
    "random.below(station.window)",
    "random.below(station.window + 1)",
    claimed(
      "exponential-backoff",
      { arrivals: poisson(5), stations: 1, minWindow: 4, maxWindow: 4 },
      { "throughput@30": "0.40000" },
    ),
  ],
  [
    "a cap that is too low",
    "analytic/models/ctm/steady-state.js",
    "const state = new CtmSteadyState(process, rules, cap, guess);",
    "return Object.assign(new CtmSteadyState(process, rules, 3), { lostShare: 0, loadError: 0 }); let state;",
    { ...ctm, arrivals: poisson(0.25) },
  ],
  [
    "Little's law without the load",
    "analytic/models/ctm/steady-measures.js",
    "waiting.value / load",
    "waiting.value",
    ctm,
  ],
  [
    "on and off sojourns swapped",
    "analytic/chains/arrivals.js",
    "[1 / arrivals.meanOff, 1 / arrivals.meanOn]",
    "[1 / arrivals.meanOn, 1 / arrivals.meanOff]",
    { ...sta, arrivals: { type: "ipp", rate: 0.3, meanOn: 4, meanOff: 6 } },
  ],
  [
    "the standard tree solved for the modified one",
    "analytic/models/gated-tree/rules.js",
    'skipsDoomed: scenario.model === "mta"',
    "skipsDoomed: false",
    mta,
  ],
  [
    "a request that competes with itself",
    "analytic/models/fs-aloha/slots.js",
    "** (requests - 1)",
    "** requests",
    { ...fsAloha, measures: ["throughput@3"] },
  ],
  [
    "the paper's recursion solved for the real tandem",
    "analytic/models/gated-tandem/tandem.js",
    "update, order, coupling, maxBatch };",
    'update, order, coupling: "published", maxBatch };',
    tandem,
  ],
  [
    "a geometric service that counts from 0",
    "analytic/models/dmap-ph-1/service.js",
    "stages(phases, service.mean)",
    "stages(phases, service.mean + 1)",
    queue,
  ],
  [
    "a block with no marks taken as all marked",
    "analytic/chains/marks.js",
    "chainHasMarks ? noneMarked(whole) : allMarked(whole)",
    "allMarked(whole)",
    qbd,
  ],
  [
    "the marks of the children swapped",
    "analytic/chains/tree-process/chain.js",
    "marks?.down?.[child]",
    "marks?.down?.[1 - child]",
    tree,
  ],
  ["frames that never adapt", "sim/protocols/framed-aloha.js", "perCollision > 0 &&", "false &&", framed],
  ["cancellation that stops after one round", "sim/protocols/irsa.js", "decoded.push(left[0]);", "", irsa],
  ["counters that never freeze", "sim/protocols/dcf.js", "state.frozen++", "state.frozen", dcf],
  [
    "a skipped slot that takes no time",
    "sim/timed/loop.js",
    "slot.pass(slots, length);",
    "",
    { ...dcf, minWindow: 16, maxWindow: 16 },
  ],
  ["barring that hits retransmissions too", "sim/protocols/rach.js", "device.sent === 0 && ", "", rach],
  [
    "a burst whose shape is mirrored",
    "sim/arrivals/burst.js",
    "(shape[0], shape[1])",
    "(shape[1], shape[0])",
    { ...rach, arrivals: burst(8, 40) },
  ],
  [
    "a threshold that is one slot late",
    "sim/protocols/threshold-aloha.js",
    "+ threshold +",
    "+ threshold + 1 +",
    fresh,
  ],
  ["an age that counts from 0", "sim/timed/channel.js", "addUpTo(delay)", "addUpTo(delay - 1)", fresh],
].map(([name, file, right, wrong, scenario]) => ({ name, file, right, wrong, scenario }));
