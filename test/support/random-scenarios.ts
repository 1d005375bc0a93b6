import fc from "fast-check";
import { randomChains } from "./random-chains.js";
import { poisson } from "./simulated.js";

const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((hundredths) => hundredths / 100);
const count = (min, max) => fc.integer({ min, max });
const shares = (length) =>
  fc
    .array(count(2, 9), { minLength: length, maxLength: length })
    .map((weights) => weights.map((weight) => weight / weights.reduce((a, b) => a + b)));
const stochastic = (order) => fc.array(shares(order), { minLength: order, maxLength: order });
const scaled = (rows, factor) => rows.map((row) => row.map((entry) => entry * factor));
const split = count(2, 3).chain(shares);

/** Arrivals of every type that bring the given load. */
const arrivalsAt = (load) =>
  fc.oneof(
    fc.constant(poisson(load)),
    count(2, 4).map((phases) => ({ type: "erlang", phases, rate: load })),
    count(2, 6).map((stay) => ({ type: "ipp", rate: 2 * load, meanOn: stay, meanOff: stay })),
    between(0.1, 0.9).map((move) => ({
      type: "mmpp",
      rates: [0.5 * load, 1.5 * load],
      transitions: [
        [1 - move, move],
        [move, 1 - move],
      ],
      initial: [0, 1],
    })),
    count(2, 3).map((size) => ({ type: "bulk", batches: [size, 1], meanGap: Math.max(1, (size + 1) / load - 2) })),
    fc
      .constantFrom("single", "independent")
      .map((switching) => ({ type: "ibp", sources: 4, probability: load / 2, meanOn: 5, meanOff: 5, switching })),
  );
const slotted = between(0.1, 0.18).chain(arrivalsAt);
const named = (model, measures, keys) =>
  fc.record({ model: fc.constant(model), measures: fc.constant(measures), ...keys });

const gated = (model) =>
  fc.oneof(
    named(model, ["delay", "collision", "transmissions", "contenders", "backlog"], { arrivals: slotted, split }),
    named(model, ["delay", "criLength", "delay.tail(3)"], {
      arrivals: between(0.15, 0.22).map(poisson),
      split,
      window: between(2, 4),
    }),
  );

const chainMeasures = ["level", "phase.pmf(0)", "markRate", "level@4", "markTime@4"];
const blocks = count(1, 3).chain((order) =>
  fc.tuple(between(0.1, 0.25), between(0.3, 0.9), stochastic(order), stochastic(order), stochastic(order)),
);

/** Stable scenarios of each model, in its basic form. */
export const BASIC = {
  ctm: named("ctm", ["delay", "backlog", "stackDepth", "drift", "firstAttempt", "idle@7", "successTime@3"], {
    ...{ arrivals: slotted, split, skipDoomed: fc.boolean(), initialCollision: count(0, 4) },
  }),
  sta: gated("sta"),
  mta: gated("mta"),
  "fs-aloha": named("fs-aloha", ["delay", "sets", "backlog", "throughput@4"], {
    ...{ arrivals: between(0.8, 1).chain(arrivalsAt), newSlots: count(3, 5), retrySlots: count(3, 5) },
  }),
  "gated-tandem": named("gated-tandem", ["waiting1.sd", "sojourn1", "waiting2", "gatePeriod.tail(2)"], {
    ...{ arrivals: between(0.3, 0.45).map(poisson), dataMean: between(0.4, 0.8), update: between(0, 1.2) },
    service: count(1, 3).map((phases) => ({ type: "erlang", phases, mean: 1 })),
    order: fc.constantFrom("fcfs", "random"),
    coupling: fc.constantFrom("physical", "published"),
  }),
  "dmap-ph-1": named("dmap-ph-1", ["queueLength", "waiting", "leftBehind", "sojourn@5", "leftBehind@3"], {
    arrivals: fc
      .tuple(between(0.1, 0.2), stochastic(2), stochastic(2))
      .map(([rate, none, one]) => ({ type: "dbmap", matrices: [scaled(none, 1 - rate), scaled(one, rate)] })),
    service: fc
      .tuple(shares(2), stochastic(2), between(0.4, 0.7))
      .map(([initial, rows, staying]) => ({ type: "phase-type", initial, transitions: scaled(rows, staying) })),
  }),
  qbd: blocks.map(([rise, part, ...rows]) => {
    const [up, local, down] = [rise, 0.5 - rise, 0.5].map((chance, i) => scaled(rows[i], chance));
    const boundary = { local: scaled(rows[1], 1 - rise), up, down };
    return {
      model: "qbd",
      up,
      local,
      down,
      boundary,
      marks: { local: scaled(local, part), boundary: { up } },
      measures: chainMeasures,
    };
  }),
  "tree-process": blocks.map(([rise, part, ...rows]) => {
    const up = [scaled(rows[0], 0.4 * rise), scaled(rows[1], 0.6 * rise)];
    const down = [scaled(rows[2], 0.5), scaled(rows[0], 0.5)];
    const marks = { up: [up[0], scaled(up[1], part)], down };
    return {
      model: "tree-process",
      root: scaled(rows[2], 1 - rise),
      local: scaled(rows[1], 0.5 - rise),
      up,
      down,
      marks,
      measures: chainMeasures,
    };
  }),
};

/** Each feature is off in about a third of these, so that every mix of them occurs. */
const sometimes = (off, on) => fc.oneof(fc.constant(off), { arbitrary: on, weight: 2 });
const errorRate = sometimes(0, between(0.05, 0.2));
const channel = fc.record({ reception: count(1, 3), errorRate, capture: sometimes(0, between(0.1, 1)) });
const receptionOnly = fc.record({ reception: count(2, 3) });

/** Arrivals whose batches often exceed the reception, so that collisions are common enough to measure. */
const exceeding = (load, reception) =>
  reception === 1
    ? arrivalsAt(load)
    : fc.oneof(
        arrivalsAt(load).filter(({ type }) => ["poisson", "ipp", "mmpp"].includes(type)),
        fc.constant({ type: "bulk", batches: [reception + 1, 1], meanGap: (reception + 2) / load - 2 }),
      );
const fairlyEven = fc.constantFrom([0.5, 0.5], [0.4, 0.6], [0.65, 0.35], [0.3, 0.3, 0.4], [0.45, 0.3, 0.25]);

/** At about half of the capacity, which grows with the reception. */
const onChannel = (channels, model, measures, keys = {}, traffic = exceeding) =>
  fc.tuple(channels, between(0.13, 0.16)).chain(([chosen, load]) =>
    named(model, measures, {
      ...{ channel: fc.constant(chosen), split: fairlyEven, ...keys },
      arrivals: traffic(load + 0.27 * (chosen.reception - 1), chosen.reception),
    }),
  );

const SLOTS = ["delay", "idle", "collision", "transmissions", "backlog"];
const STACK = [...SLOTS, "delay.tail(2)", "stackDepth", "firstAttempt", "throughput@7", "successTime@3"];
const TREE = [...SLOTS, "delay.tail(2.5)", "criLength", "contenders"];
const initialCollision = count(0, 5);
const poissonOnly = (load) => fc.constant(poisson(load));
const withoutPhases = (load) => fc.constantFrom(poisson(load), { type: "bernoulli", rate: load });

/** Stable scenarios on random channels, and of the variants where they have a solver. */
export const CHANNELS = {
  ctm: onChannel(channel, "ctm", STACK, { initialCollision }),
  "ctm with skipping": onChannel(receptionOnly, "ctm", STACK, { initialCollision, skipDoomed: fc.constant(true) }),
  sta: onChannel(channel, "sta", TREE),
  "sta with a window": onChannel(
    channel,
    "sta",
    TREE,
    { window: count(4, 8).map((halves) => halves / 2) },
    poissonOnly,
  ),
  mta: onChannel(receptionOnly, "mta", TREE),
  sicta: named("sicta", TREE, { arrivals: between(0.2, 0.3).chain(arrivalsAt), split }),
  "fcfs-splitting": named("fcfs-splitting", SLOTS, {
    arrivals: between(0.2, 0.35).map(poisson),
    window: between(2, 4),
  }),
  "one ALOHA station": named("slotted-aloha", SLOTS, {
    ...{ arrivals: slotted, stations: fc.constant(1), probability: between(0.5, 0.9) },
    channel: fc.record({ errorRate }),
  }),
  "two ALOHA stations": named("slotted-aloha", SLOTS, {
    arrivals: between(0.12, 0.18).chain((load) => fc.oneof(withoutPhases(load), arrivalsAt(load))),
    ...{ stations: fc.constant(2), probability: between(0.4, 0.6), channel },
  }),
  "one station with backoff": named("exponential-backoff", SLOTS, {
    ...{ arrivals: slotted, stations: fc.constant(1), minWindow: count(1, 3), maxWindow: count(4, 8) },
    channel: fc.record({ errorRate }),
  }),
};

/** Only a low top is sure to cut off enough for a short run to measure. */
const chainsWhere = (holds) =>
  randomChains.filter(holds).map((chain) => ({
    ...chain,
    measures: ["level", "phase.pmf(0)", "markRate", "level@4", "markTime@4", ...(chain.maxLevel <= 2 ? ["loss"] : [])],
  }));

const batchQueue = (loads, measures, keys = {}) =>
  named("dmap-ph-1", ["queueLength", "waiting", "leftBehind", "sojourn.tail(3)", "sojourn@5", ...measures], {
    arrivals: loads.chain(arrivalsAt),
    service: fc.constantFrom(
      { type: "geometric", mean: 2 },
      { type: "deterministic", mean: 2 },
      {
        type: "phase-type",
        initial: [0.7, 0.3],
        transitions: [
          [0.3, 0.1],
          [0, 0.6],
        ],
      },
    ),
    ...keys,
  });

/** Stable chains with jumps, and queues with batches. */
export const CHAINS = {
  jumps: chainsWhere(({ time, maxLevel }) => !time && !maxLevel),
  "jumps to a top level": chainsWhere(({ maxLevel }) => maxLevel <= 4),
  "jumps in continuous time": chainsWhere(({ time }) => time === "continuous"),
  batches: batchQueue(between(0.15, 0.3), []),
  "batches and a buffer": batchQueue(between(0.4, 0.8), ["loss"], { buffer: count(2, 5) }),
};
