const POISSON = "arrivals: {type: poisson, rate: 0.25}\n";
const CTM = `model: ctm\n${POISSON}`;
const QUEUE = "model: dmap-ph-1\nservice: {type: geometric, mean: 2}\n";

/** Scenario files that run, and that an editor must leave alone. */
export const SOUND = [
  `model: CTM\n${POISSON}`,
  "MODEL: Sta\nArrivals: {Type: POISSON, Rate: 25%}\nWINDOW: 8/3\nRun: {SEED: 7, slots: 1e9}",
  `${CTM}skipDoomed: yes\nsplit: [1/3, 2/3]\nMeasures: Delay.SD, backlog.tail(10)`,
  `${CTM}measures: [throughput@1..100, backlog@1e7.mean, delay.quantile(1-1e-9)]`,
  `${CTM}claims: {Stable: no, delay: {Value: "4.79", erratum: why}, backlog.tail(2): 0.1}`,
  `${CTM}cases:\n  - {Arrivals.Rate: 0.1, claims.delay: 2, claims.delay.sd.value: 3, run.seed: 2}\n  - arrivals: {rate: 0.2}`,
  `${CTM}cases:\n  - cases: [{split: [0.4, 0.6]}, {model: sta, cases: [{window: 3}]}]`,
  `${CTM}split: [0.5, 0.5]\ncases: [{"split[0]": 0.4, split.1: 0.6}]`,
  `model: sta\n${POISSON}window: 3\ncases: [{}, {model: ctm, window: null}]`,
  `${CTM}cases: [{arrivals: {type: bulk, rate: null, batches: [2], meanGap: 20}}]`,
  `${CTM}window: 3\ncases: [{model: sta}, {model: mta}]`,
  `${POISSON}window: 3\nsweep: {model: [sta, MTA]}`,
  `${CTM}sweep: {Arrivals.rate: {From: 0.1, to: 1/3, step: 0.1}, channel: {reception: [1, 2]}, run.seed: [1, 2]}`,
  `${CTM}define: {r: arrivals.rate}\nsweep: {define.a: [1, 2]}\nclaims: {delay.tail(1..3): {formula: a * r^x, within: 5%}, idle: {atMost: 1 - r}}\nclaims.delay.atLeast: 1`,
  `${CTM}sweep: null\ncases: null\nclaims: null\nname: 7`,
  "- {model: ctm, arrivals: {type: bernoulli, rate: 0.1}}\n- {model: sta, arrivals: {type: bernoulli, rate: 0.1}}",
  `${QUEUE}arrivals: {type: ibp, sources: 1, probability: 0.2, meanOn: 2, meanOff: 2, switching: Single}`,
  'model: tree-process\nroot: "[0.7]"\nup: [0.1, [[0.2]]]\ndown: [0.7, 0.7]\nmarks.root: 0.1',
  'model: qbd\nup: [[[1]], "[2]"]\nlocal: -9\ndown: 6\nboundary: {local: -3, up: [[[1]], [[2]]], down: [[6]]}\nmaxLevel: 1e3\ntime: Continuous',
];

/** Files that the loader refuses, each with the text that an editor must flag. */
export const FAULTY = [
  [`model: cmt\n${POISSON}`, "cmt"],
  [`${CTM}window: 2`, "2"],
  [`model: CTM\n${POISSON}splitt: [0.5, 0.5]`, "splitt"],
  [`Model: ctm\n${POISSON}splitt: [0.5, 0.5]`, "splitt"],
  ["model: ctm\narrivals: {type: poisson, Rate: -1}", "-1"],
  ["model: ctm\narrivals: {type: poisson, rate: 0.2, phases: 2}", "2"],
  [`${CTM}cases:\n  - arivals: {rate: 0.2}`, "arivals"],
  [`${CTM}cases:\n  - cases: [{arivals: {rate: 0.2}}]`, "arivals"],
  [`${CTM}cases:\n  - arrivals: {rat: 0.2}`, "rat"],
  [`${CTM}cases:\n  - arivals.rate: 0.2`, "arivals.rate"],
  [`${CTM}cases:\n  - arrivals.rat: 0.2`, "arrivals.rat"],
  [`${CTM}cases:\n  - arrivals.rate: -2`, "-2"],
  [`${CTM}cases:\n  - {model: sta, skipDoomed: true}\n  - {}`, "true"],
  [`${CTM}sweep: {arrivals.rat: [0.1]}`, "arrivals.rat"],
  [`${CTM}sweep: {arrivals.rate: {from: 0.1, to: 0.2, stepp: 0.1}}`, "stepp"],
  [`${POISSON}windoww: 3\nsweep: {model: [sta, mta]}`, "windoww"],
  [`${CTM}measures: [dealy]`, "dealy"],
  [`${CTM}measures: [delay.std]`, "delay.std"],
  [`${CTM}claims: {dealy: 4.79}`, "dealy"],
  [`${CTM}claims: {delay: {formla: 1}}`, "formla"],
  [`${CTM}cases: {file: mine.csv, colums: {}}`, "colums"],
  [`${CTM}run: {sed: 1}`, "sed"],
  [`- {model: ctm, ${POISSON.trim()}, nme: x}`, "nme"],
  [`${QUEUE}arrivals: {type: saturated, stations: 3}`, "saturated"],
];
