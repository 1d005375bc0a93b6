export interface Case {
  name: string;
  scenario: Record<string, unknown>;
  measures: string[];
  precision: number;
  /** Part of the quick cut. */
  quick: boolean;
}

type Keys = Record<string, unknown>;

const LOOSE = 0.2;
const TIGHT = 0.01;

const poisson = (rate: number): Keys => ({ type: "poisson", rate });

/** Two phases of 500 steps each, at 40% and 160% of the load. */
const SLOW_PHASES = [
  [0.998, 0.002],
  [0.002, 0.998],
];
const slow = (load: number): Keys => ({ type: "mmpp", rates: [0.4 * load, 1.6 * load], transitions: SLOW_PHASES });
/** The slow phases' moves, with each row scaled by a probability of its own. */
const slowBlock = (...chances: number[]): number[][] =>
  SLOW_PHASES.map((row, i) => row.map((move) => move * chances[i]));

const distribution = (quantity: string, tail: number): string[] =>
  ["", ".sd", `.tail(${tail})`, ".quantile(0.9)"].map((statistic) => quantity + statistic);

interface Model {
  keys: Keys;
  /** Keys for light load, for 95% of capacity, and for slowly switching traffic. */
  light: Keys;
  heavy: Keys;
  slow: Keys;
  steady: string[];
  transient?: string;
}

const slotted = (keys: Keys, capacity: number, tail = 4): Model => ({
  keys,
  light: { arrivals: poisson(0.5 * capacity) },
  heavy: { arrivals: poisson(0.95 * capacity) },
  slow: { arrivals: slow(0.6 * capacity) },
  steady: ["throughput", ...distribution("delay", tail)],
  transient: "backlog@20",
});

const walk = (up: number[][], down: number[][]): Keys => ({
  up,
  local: up.map((row) => row.map(() => 0)),
  down,
  boundary: { local: down, up, down },
});
const tree = (up: number[][], down: number[][]): Keys => ({
  root: down,
  up: [0.3, 0.7].map((part) => up.map((row) => row.map((chance) => part * chance))),
  down: [down, down],
});
const chain = (model: string, blocks: typeof walk): Model => ({
  keys: { model },
  light: blocks([[1 / 3]], [[2 / 3]]),
  heavy: blocks([[0.95 / 1.95]], [[1 / 1.95]]),
  slow: blocks(slowBlock(0.2, 0.49), slowBlock(0.8, 0.51)),
  steady: distribution("level", 2),
  transient: "level@20",
});

const MODELS: Model[] = [
  slotted({ model: "ctm" }, 0.36018),
  slotted({ model: "sta" }, 0.34657),
  slotted({ model: "mta" }, 0.37537),
  { ...slotted({ model: "fs-aloha", newSlots: 5, retrySlots: 5 }, 3.48744, 2), transient: "sets@20" },
  {
    keys: { model: "gated-tandem", service: { type: "erlang", phases: 2, mean: 1 }, dataMean: 1.2, update: 0.5 },
    light: { arrivals: poisson(0.33) },
    heavy: { arrivals: poisson(0.622) },
    // Its arrivals cannot switch, so rare long services stand in for slow phases.
    slow: {
      arrivals: poisson(0.3),
      service: { type: "hyperexponential", probabilities: [0.97, 0.03], means: [0.7, 10] },
    },
    steady: ["sojourn1", ...distribution("waiting2", 2)],
  },
  {
    keys: { model: "dmap-ph-1", service: { type: "negative-binomial", phases: 2, mean: 3 } },
    light: { arrivals: { type: "bernoulli", rate: 0.5 / 3 } },
    heavy: { arrivals: { type: "bernoulli", rate: 0.95 / 3 } },
    slow: { arrivals: { type: "dbmap", matrices: [slowBlock(0.92, 0.68), slowBlock(0.08, 0.32)] } },
    steady: distribution("sojourn", 6),
    transient: "waiting@10",
  },
  chain("qbd", walk),
  chain("tree-process", tree),
  slotted({ model: "sicta" }, Math.LN2),
  slotted({ model: "fcfs-splitting" }, 0.48712),
  slotted({ model: "slotted-aloha", stations: 2, probability: 0.5 }, 0.5),
  slotted({ model: "exponential-backoff", stations: 1, minWindow: 4, maxWindow: 4 }, 0.4),
];

function casesOf({ keys, light, heavy, slow, steady, transient }: Model): Case[] {
  const withTransient = [...steady, ...(transient ? [transient] : [])];
  const make = (traffic: string, own: Keys, measures: string[], precision: number, quick = false): Case => ({
    ...{ name: `${keys.model}, ${traffic}`, scenario: { ...keys, ...own } },
    ...{ measures, precision, quick },
  });
  // An sd needs the longest run, and beside it the others would never meet their own stopping rule.
  const [spreads, others] = [true, false].map((isSd) =>
    withTransient.filter((measure) => measure.endsWith(".sd") === isSd),
  );
  return [
    make("light", light, others, LOOSE, true),
    make("light", light, spreads, LOOSE, keys.model === "ctm"),
    make("light", light, steady.slice(0, 3), TIGHT),
    make("heavy", heavy, others, LOOSE),
    make("slow", slow, others, LOOSE, keys.model === "qbd"),
    // These take minutes each, so the most skewed protocol and one queue stand for all.
    ...(keys.model === "ctm" ? [make("heavy", heavy, spreads, LOOSE)] : []),
    ...(keys.model === "ctm" || keys.model === "dmap-ph-1" ? [make("slow", slow, spreads, LOOSE)] : []),
  ];
}

const saturated = (stations: number): Keys => ({ type: "saturated", stations });
const burst = (packets: number, slots = 0): Keys => ({ type: "burst", packets, slots });

/** Frames, bursts and saturated stations, all with exact values. */
const ACCESS: [traffic: string, scenario: Keys, measures: string[]][] = [
  [
    "burst",
    { model: "framed-aloha", arrivals: burst(12), frame: 8, perCollision: 2.39 },
    ["delay", ...distribution("clearTime", 32)],
  ],
  ["frames", { model: "irsa", arrivals: poisson(0.5), frame: 10 }, ["throughput", "idle", "loss"]],
  [
    "saturated",
    {
      model: "dcf",
      arrivals: saturated(3),
      minWindow: 4,
      maxWindow: 8,
      attempts: 3,
      freeze: true,
      lengths: [1, 10, 8],
    },
    ["throughput", "idle", "transmissions", "loss"],
  ],
  [
    "burst",
    { model: "rach", arrivals: burst(16, 6), preambles: 6, barring: 0.5, barringTime: 3 },
    ["delay", ...distribution("clearTime", 16)],
  ],
  [
    "saturated",
    { model: "threshold-aloha", arrivals: saturated(6), probability: 0.35, threshold: 12 },
    ["throughput", ...distribution("age", 12)],
  ],
  ["burst", { model: "mta", arrivals: burst(10) }, ["delay", "criLength", "clearTime", "delay.tail(20)"]],
];

const accessCases = (precision: number, count?: number): Case[] =>
  ACCESS.map(([traffic, scenario, measures]) => ({
    ...{ name: `${scenario.model}, ${traffic}`, scenario, precision },
    ...{ measures: measures.slice(0, count), quick: precision === LOOSE && traffic === "burst" },
  }));

const WHOLE_CHANNEL = { reception: 2, errorRate: 0.1, capture: 0.3 };
const BATCHES = { model: "dmap-ph-1", service: { type: "negative-binomial", phases: 2, mean: 3 } };
const JUMPS = {
  ...{ model: "qbd", up: [[[0.15]], [[0.1]]], local: [[0.25]], down: [[[0.3]], [[0.2]]] },
  boundary: { local: [[0.75]], up: [[[0.15]], [[0.1]]], down: [[[0.5]], [[0.2]]] },
};
const RATES = { up: [[2]], local: [[-5]], down: [[3]], boundary: { local: [[-2]], up: [[2]], down: [[3]] } };
const SLOTTED_MEASURES = ["delay", "collision", "transmissions", "delay.tail(4)"];

/** Channels, variants, jumps, top levels, continuous time and batches, at about half of capacity and all with exact values. */
const EXTENDED: [feature: string, scenario: Keys, measures: string[]][] = [
  ["channel", { model: "ctm", arrivals: poisson(0.4), channel: WHOLE_CHANNEL }, [...SLOTTED_MEASURES, "throughput@20"]],
  ["channel", { model: "sta", arrivals: poisson(0.4), channel: WHOLE_CHANNEL }, SLOTTED_MEASURES],
  ["channel", { model: "mta", arrivals: poisson(0.45), channel: { reception: 2 } }, SLOTTED_MEASURES],
  [
    "channel",
    {
      model: "slotted-aloha",
      arrivals: poisson(0.3),
      stations: 2,
      probability: 0.6,
      channel: { errorRate: 0.1, capture: 0.4 },
    },
    SLOTTED_MEASURES.slice(0, 3),
  ],
  [
    "channel",
    { model: "exponential-backoff", arrivals: poisson(0.2), stations: 1, maxWindow: 16, channel: { errorRate: 0.2 } },
    SLOTTED_MEASURES.slice(0, 3),
  ],
  ["three groups", { model: "sicta", arrivals: poisson(0.3), split: [0.2, 0.5, 0.3] }, SLOTTED_MEASURES],
  ["long window", { model: "fcfs-splitting", arrivals: poisson(0.25), window: 4 }, SLOTTED_MEASURES.slice(0, 3)],
  ["jumps", JUMPS, ["level", "level.tail(2)", "level@20"]],
  ["top level", { ...JUMPS, maxLevel: 4 }, ["level", "loss", "level@20"]],
  ["continuous time", { model: "qbd", time: "continuous", ...RATES }, ["level", "level.tail(2)", "level@5"]],
  ["batches", { ...BATCHES, arrivals: poisson(0.17) }, ["sojourn", "sojourn.tail(6)", "waiting@10"]],
  ["buffer", { ...BATCHES, arrivals: poisson(0.3), buffer: 4 }, ["sojourn", "loss", "waiting@10"]],
];

const extendedCases: Case[] = EXTENDED.map(([feature, scenario, measures]) => ({
  ...{ name: `${scenario.model}, extended, ${feature}`, scenario, measures },
  ...{ precision: LOOSE, quick: feature === "continuous time" || feature === "buffer" },
}));

const ON_AND_OFF = { type: "ipp", rate: 0.6, meanOn: 20, meanOff: 60 };
const [CTM, STA, , FS_ALOHA, TANDEM, QUEUE, QBD, TREE, SICTA, FCFS, ALOHA] = MODELS;

/** One measure each, so that the controlled interval alone ends the run. That is where it is first trusted, and weakest. */
const CONTROLLED: [name: string, model: Model, keys: Keys, measure: string][] = [
  ["mean", CTM, { arrivals: poisson(0.25) }, "delay"],
  ["sd", CTM, CTM.light, "delay.sd"],
  ["tail", CTM, { arrivals: poisson(0.25) }, "delay.tail(20)"],
  ["heavy", CTM, { arrivals: poisson(0.31) }, "backlog"],
  ["on and off", CTM, { arrivals: ON_AND_OFF }, "delay"],
  ["batches", CTM, { arrivals: { type: "bulk", batches: [2, 1], meanGap: 12 } }, "delay"],
  ["channel", CTM, { arrivals: poisson(0.5), channel: WHOLE_CHANNEL }, "backlog"],
  ["heavy", STA, { arrivals: poisson(0.3) }, "delay"],
  ["three groups", SICTA, { arrivals: poisson(0.45), split: [0.2, 0.5, 0.3] }, "delay"],
  ["mean", FCFS, { arrivals: poisson(0.38) }, "delay"],
  ["mean", ALOHA, { arrivals: poisson(0.35) }, "delay"],
  ["mean", FS_ALOHA, { arrivals: poisson(2.8) }, "backlog"],
  ["mean", TANDEM, TANDEM.light, "waiting2"],
  ["heavy", QUEUE, { arrivals: { type: "bernoulli", rate: 0.28 } }, "sojourn"],
  ["slow", QUEUE, QUEUE.slow, "sojourn"],
  ["slow", QBD, QBD.slow, "level"],
  ["mean", TREE, tree([[0.45]], [[0.55]]), "level"],
];

const controlledCases: Case[] = CONTROLLED.map(([name, { keys }, own, measure], i) => ({
  ...{ name: `${keys.model}, controlled, ${name}`, scenario: { ...keys, ...own }, measures: [measure] },
  ...{ precision: TIGHT / 2, quick: i === 0 },
}));

/** For the coverage of 90% intervals. */
export const COVERAGE_CASES: Case[] = [
  ...MODELS.flatMap(casesOf),
  ...accessCases(LOOSE),
  ...accessCases(TIGHT, 2),
  ...extendedCases,
  ...controlledCases,
];

/** For the verdicts at the defaults: the first eight models under light load, with a few measures. */
export const VERDICT_CASES: Case[] = MODELS.slice(0, 8).map(({ keys, light, steady }) => ({
  name: `${keys.model}, light`,
  scenario: { ...keys, ...light },
  measures: steady.slice(0, 3),
  precision: TIGHT,
  quick: keys.model === "qbd" || keys.model === "gated-tandem",
}));
