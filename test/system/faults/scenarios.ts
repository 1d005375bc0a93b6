import { poisson } from "../../support/simulated.js";

export const ctm = { model: "ctm", arrivals: poisson(0.15), measures: ["delay"] };
export const sta = { ...ctm, model: "sta" };
export const mta = { ...ctm, model: "mta", arrivals: poisson(0.2) };
export const fsAloha = { model: "fs-aloha", arrivals: poisson(2), newSlots: 4, retrySlots: 4, measures: ["delay"] };
export const tandem = {
  model: "gated-tandem",
  arrivals: poisson(0.5),
  service: { type: "erlang", phases: 2, mean: 1 },
  dataMean: 0.5,
  update: 0.5,
  measures: ["waiting2"],
};
export const queue = {
  model: "dmap-ph-1",
  arrivals: { type: "bernoulli", rate: 0.2 },
  service: { type: "geometric", mean: 2 },
  measures: ["waiting", "leftBehind"],
};
const walk = { up: [[0.2]], local: [[0.3]], down: [[0.5]] };
export const qbd = {
  model: "qbd",
  ...walk,
  boundary: { ...walk, local: [[0.8]] },
  marks: { local: [[0.3]], boundary: { up: [[0.2]] } },
  measures: ["level@3", "markRate"],
};
export const tree = {
  model: "tree-process",
  root: [[0.7]],
  local: [[0.1]],
  up: [[[0.1]], [[0.2]]],
  down: [[[0.6]], [[0.6]]],
  marks: { down: [[[0.6]], [[0.3]]] },
  measures: ["markRate"],
};
export const saturated = (stations) => ({ type: "saturated", stations });
export const burst = (packets, slots) => ({ type: "burst", packets, slots });
export const framed = {
  model: "framed-aloha",
  arrivals: burst(12),
  frame: 16,
  perCollision: 2.39,
  measures: ["clearTime"],
};
export const irsa = { model: "irsa", arrivals: saturated(8), frame: 14, measures: ["loss"] };
export const dcf = {
  model: "dcf",
  arrivals: saturated(3),
  minWindow: 2,
  maxWindow: 8,
  freeze: true,
  lengths: [1, 10, 6],
  measures: ["throughput", "idle"],
};
export const rach = {
  model: "rach",
  arrivals: burst(20, 8),
  preambles: 6,
  barring: 0.5,
  barringTime: 3,
  measures: ["delay", "clearTime"],
};
export const fresh = {
  model: "threshold-aloha",
  arrivals: saturated(3),
  probability: 0.5,
  threshold: 4,
  measures: ["age", "throughput"],
};
export const claimed = (model, keys, claims) => ({ model, ...keys, claims });
export const batchOf = (packets) => ({ type: "bulk", batches: [packets], meanGap: 1e9, initial: [1, 0] });

export const batchQueue = { ...queue, arrivals: poisson(0.3) };
export const bufferedQueue = {
  ...batchQueue,
  arrivals: poisson(0.6),
  buffer: 3,
  measures: ["loss", "waiting", "waiting@4"],
};
const scalars = (...entries) => entries.map((entry) => [[entry]]);
const batches = scalars(2, 1);
export const jumps = {
  model: "qbd",
  time: "continuous",
  up: batches,
  local: [[-7]],
  down: scalars(2, 2),
  boundary: { local: [[-3]], up: batches, down: scalars(4, 2) },
  maxLevel: 4,
  measures: ["level", "loss", "level@1"],
};
export const markedJumps = {
  ...jumps,
  marks: { boundary: { down: scalars(1, 2) } },
  measures: ["markRate", "markTime@3"],
};
export const openJumps = { ...jumps, maxLevel: undefined, measures: ["level", "level@2"] };
