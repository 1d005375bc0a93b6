import { dirname, join } from "node:path";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { checkScenario } from "../../../scenario/loading/check-scenario.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { checkRunSettings } from "../../../scenario/run-settings.js";
import { CTM_YAML, ctm, faultOf, pointOf, pointsOf, poisson, refusal, saved } from "../support.js";

const rates = (points) => points.map(({ scenario }) => scenario.arrivals.rate);
const mmpp = (transitions) => ({ model: "ctm", arrivals: { type: "mmpp", rates: [0.1, 0.4], transitions } });

describe("a scenario", () => {
  test("has its defaults in `scenario`, and not in `typed`", async () => {
    const { scenario, typed } = await pointOf(CTM_YAML);
    expect(typed).toEqual(ctm);
    expect(scenario).toMatchObject({ split: [0.5, 0.5], skipDoomed: false, channel: { reception: 1 } });
  });

  test("takes fractions wherever a number goes", async () => {
    const point = await pointOf({
      ...ctm,
      split: ["1/3", "2 / 3"],
      run: { precision: "1/50" },
      sweep: { "arrivals.rate": { from: "1/4", to: "1/2", step: "1/4" } },
    });
    expect([point.scenario.split, point.run.precision, point.swept]).toEqual([
      [1 / 3, 2 / 3],
      0.02,
      { "arrivals.rate": 0.25 },
    ]);
  });

  test("takes ml-matrix matrices and typed arrays, and leaves them unchanged", async () => {
    const rows = [
      [0.9, 0.1000001],
      [0.25, 0.75],
    ];
    const forms = [new Matrix(rows), rows.map((row) => Float64Array.from(row)), rows];
    for (const form of forms) {
      const { scenario } = await pointOf(mmpp(form));
      expect(scenario.arrivals.transitions[0][0]).toBeCloseTo(0.9 / 1.0000001, 15);
    }
    expect([forms[0].get(0, 0), forms[1][0][0], rows[0][0]]).toEqual([0.9, 0.9, 0.9]);
  });

  test("finds its files beside itself, and reports them as typed", async () => {
    const file = saved({
      "study/s.yaml":
        "model: ctm\ncases:\n- arrivals: {type: mmpp, rates: {file: r.txt}, transitions: {file: data\\p.csv}}\n- arrivals: {type: trace, file: r.txt}",
      "study/r.txt": "1\n2\n",
      "study/data/p.csv": "0.5,0.5\n1,0\n",
    });
    const [matrices, trace] = (await loadStudy([{ file }])).points;
    expect(matrices.scenario.arrivals).toMatchObject({
      rates: [1, 2],
      transitions: [
        [0.5, 0.5],
        [1, 0],
      ],
    });
    expect(matrices.typed.arrivals.rates).toEqual({ file: "r.txt" });
    expect([trace.scenario.arrivals.file, trace.typed.arrivals.file]).toEqual([join(dirname(file), "r.txt"), "r.txt"]);
  });

  test("can be checked alone and at once", () => {
    const warnings = [];
    const checked = checkScenario({ ...ctm, split: [0.3333, 0.3333, 0.3333] }, (warning) => warnings.push(warning));
    expect(checked.split[0]).toBeCloseTo(1 / 3, 15);
    expect(warnings).toHaveLength(1);
    expect(() => checkScenario({ ...ctm, split: [1] })).toThrow("split: this list has only 1 entry");
    expect(() => checkScenario({ ...ctm, cases: [{}] })).toThrow("only one scenario");
  });
});

describe("cases", () => {
  test("are laid deeply over the scenario, but a new type replaces its section", async () => {
    const erlang = { type: "erlang", phases: 2, rate: 0.1 };
    const cases = [{ arrivals: { rate: 0.2 }, run: { seed: 2 } }, { arrivals: poisson }, { "arrivals.phases": 3 }];
    const points = await pointsOf({ model: "ctm", arrivals: erlang, run: { slots: 10 }, cases });
    expect(points.map(({ typed }) => typed.arrivals)).toEqual([
      { ...erlang, rate: 0.2 },
      poisson,
      { ...erlang, phases: 3 },
    ]);
    expect(points[0].run).toEqual({ slots: 10, seed: "2" });
  });

  test("may hold sweeps and cases, and each is a family of its own", async () => {
    const cases = [
      { sweep: { "arrivals.rate": [0.1, 0.2] } },
      { name: "b", cases: [{ model: "sta" }, { model: "mta" }] },
    ];
    const points = await pointsOf([{ ...ctm, cases }, ctm]);
    expect(points.map(({ family, model, name }) => `${family} ${model.name} ${name ?? ""}`.trim())).toEqual([
      "0 ctm",
      "0 ctm",
      "1 sta b",
      "2 mta b",
      "3 ctm",
    ]);
  });

  test("remove a key with null", async () => {
    const { typed } = await pointOf({ ...ctm, skipDoomed: true, cases: [{ model: "sta", skipDoomed: null }] });
    expect(typed).toEqual({ ...ctm, model: "sta" });
  });
});

describe("a sweep", () => {
  test.for([
    [{ from: 0.1, to: 0.4, step: 0.1 }, [0.1, 0.2, 0.3, 0.4]],
    [{ from: 0.3, to: 0, step: -0.1 }, [0.3, 0.2, 0.1, 0]],
    [{ from: 0.1, to: 0.35, step: 0.1 }, [0.1, 0.2, 0.3]],
    [{ from: 0.3601, to: 0.3601003, step: 1e-7 }, [0.3601, 0.3601001, 0.3601002, 0.3601003]],
    [{ from: 0.2, to: 0.2, step: 1 }, [0.2]],
  ])("over %j has no binary noise", async ([range, expected]) => {
    expect(rates(await pointsOf({ ...ctm, sweep: { "arrivals.rate": range } }))).toEqual(expected);
  });

  test("gives every combination, the last key moving fastest", async () => {
    const points = await pointsOf({
      arrivals: poisson,
      sweep: { model: ["STA", "mta"], Arrivals: { rate: ["1/10", 0.2] } },
    });
    expect(points.map(({ swept }) => swept)).toEqual(
      ["sta", "mta"].flatMap((model) => [0.1, 0.2].map((rate) => ({ model, "arrivals.rate": rate }))),
    );
  });

  test("sets a whole section before a key within it", async () => {
    const sweep = { "arrivals.rate": [0.1], arrivals: [{ type: "bernoulli" }, { type: "erlang", phases: 2 }] };
    const points = await pointsOf({ ...ctm, sweep });
    expect(points.map(({ typed }) => typed.arrivals)).toEqual([
      { type: "bernoulli", rate: 0.1 },
      { type: "erlang", phases: 2, rate: 0.1 },
    ]);
  });

  test("may have 10,000 points", async () => {
    const points = await pointsOf({ ...ctm, sweep: { "arrivals.rate": { from: 0.0001, to: 1, step: 0.0001 } } });
    expect(rates(points)).toEqual(Array.from({ length: 10_000 }, (_, i) => (i + 1) / 10_000));
  });
});

describe("--set", () => {
  test("wins over the file, its cases and a sweep of the same key", async () => {
    const scenario = {
      ...ctm,
      cases: [
        { arrivals: { rate: 0.1 }, model: "sta" },
        { sweep: { "arrivals.rate": [0.1, 0.2], skipDoomed: [true, false] } },
      ],
    };
    expect(rates(await pointsOf(scenario, { set: ["arrivals.rate=0.3"] }))).toEqual([0.3, 0.3, 0.3]);
  });

  test("reaches run, claims, sweeps and entries of lists", async () => {
    const set = ["run.seed=007", "claims.delay.sd=4.790", "split[0]=0.4", "split.1=3/5", "sweep.arrivals.rate=[0.1]"];
    const point = await pointOf({ ...ctm, split: [0.5, 0.5] }, { set });
    expect(point).toMatchObject({
      run: { seed: "007" },
      claims: { "delay.sd": { text: "4.790" } },
      scenario: { split: [0.4, 0.6] },
      swept: { "arrivals.rate": 0.1 },
    });
  });

  test("of a type keeps the keys that the new type takes, and drops the rest", async () => {
    expect((await pointOf(ctm, { set: ["arrivals.type=bernoulli"] })).typed.arrivals).toEqual({
      type: "bernoulli",
      rate: 0.25,
    });
    const set = ["arrivals.type=mmpp", "arrivals.rates=[1 2]", "arrivals.transitions=[0, 1; 1, 0]"];
    expect((await pointOf(ctm, { set })).typed.arrivals).toEqual({
      type: "mmpp",
      rates: [1, 2],
      transitions: [
        [0, 1],
        [1, 0],
      ],
    });
  });

  test.for([
    ["arrivals.rat=1", /^--set arrivals.rat: .*\nDid you mean "rate"/],
    ["arrivals.rate=-1", /^--set arrivals.rate: -1 is negative/],
    ["arrivals.rate", /^--set: .* KEY=VALUE/],
    ["split=[0.5", /^--set split: this is not valid YAML/],
    ["split[0]=1", /^--set split\[0\]: split is not written out as a list/],
    ["seed=3", /--set run.seed=/],
    ["rate=3", /"arrivals.rate"/],
    ["windwo=null", /^--set windwo: there is no such key/],
    ["__proto__.polluted=1", /no such key/],
  ])("%s names the flag", async ([setting, message]) => {
    expect(await faultOf(CTM_YAML, { set: [setting] })).toMatch(message);
  });
});

describe("run", () => {
  test("has the same rules for flags", () => {
    expect(checkRunSettings({ slots: "1e9", seed: 7, precision: undefined, format: "csv" })).toEqual({
      slots: 1e9,
      seed: "7",
    });
    expect(() => checkRunSettings({ maxTime: "0" }, () => "--max-time")).toThrow("--max-time: 0 is too small");
  });

  test.for([
    { precision: 0 },
    { precision: 1 },
    { confidence: 95 },
    { slots: 1.5 },
    { slots: 0 },
    { slots: 1e30 },
    { maxTime: -1 },
    { seed: "" },
  ])("refuses %j", async (run) =>
    expect(await faultOf({ ...ctm, run })).toMatch(new RegExp(`^run.${Object.keys(run)}: `)),
  );
});

describe("a fault has its place, cause and fix", () => {
  test.for([
    [`${CTM_YAML}skipDommed: true`, /^s.yaml:5: skipDommed: there is no such key.\nDid you mean "skipDoomed"/],
    [`${CTM_YAML}mesures: [delay]`, /^s.yaml:5: .*\nDid you mean "measures"/],
    [`${CTM_YAML}window: 3`, /^s.yaml:5: window: .*\nIt is a key of sta, mta/],
    [`${CTM_YAML}measures:\n  - delay\n  - dealy`, /^s.yaml:7: measures\[1\]: .*"dealy".\nDid you mean "delay"/],
    [`${CTM_YAML}cases:\n  - name: a\n  - arrivals:\n      rate: -1`, /^s.yaml:8: arrivals.rate: -1 is negative/],
    [`${CTM_YAML}sweep:\n  arrivals.rate:\n    - 0.1\n    - .nan`, /^s.yaml:8: arrivals.rate: this is NaN/],
    [`${CTM_YAML}sweep:\n  arrivals.rte: [1]`, /^s.yaml:6: arrivals.rte: .*\nDid you mean "rate"/],
    [`${CTM_YAML}sweep:\n  arrivals.rate: {from: 1, to: 2, stpe: 1}`, /^s.yaml:6: .*\nDid you mean "step"/],
    [`${CTM_YAML}sweep:\n  arrivals.rate: {from: 1, to: 0, step: 1}`, /^s.yaml:6: .*never lead/],
    [`${CTM_YAML}sweep: {arrivals.rate: []}`, /^s.yaml:5: .*is empty/],
    [`${CTM_YAML}cases: []`, /^s.yaml:5: cases: this list is empty/],
    [`${CTM_YAML}Model: sta`, /^s.yaml:5: the key "Model" is given twice/],
    [CTM_YAML.replace("ctm", "cmt"), /^s.yaml:1: model: .*\nDid you mean "ctm"/],
    [CTM_YAML.replace("model", "modle"), /^s.yaml:1: modle: .*\nDid you mean "model"/],
    [CTM_YAML.replace("poisson", "poison"), /^s.yaml:3: arrivals.type: .*\nDid you mean "poisson"/],
    [CTM_YAML.replace("0.25", ""), /^s.yaml:2: arrivals: the key rate is missing/],
    [CTM_YAML.replace("0.25", "1/0"), /^s.yaml:4: arrivals.rate: this is infinite/],
    [CTM_YAML.replace("0.25", "1,250"), /^s.yaml:4: .* ambiguous/],
    ["model: ctm\narrivals: {type: poisson, rate: 0,25}", /^s.yaml:2: arrivals: a comma has split a number/],
    [
      "model: ctm\narrivals: {type: ibp, sources: 2, probability: 1, meanOn: 2, meanOff: 2, switching: singel}",
      /^s.yaml:2: .*\nDid you mean "single"/,
    ],
    ['{"model": "ctm",\n "arrivals": {"type": "poisson",\n  "rtae": 1}}', /^s.yaml:3: arrivals.rtae: /],
    ["# nothing\n", /^s.yaml: this is empty/],
    ["model:ctm", /^s.yaml:1: "model:ctm" is not a scenario/],
    [[ctm, { ...ctm, cases: [{}, { split: [] }] }], /^\[1\].cases\[1\].split: this list is empty/],
  ])("%j", async ([scenario, message]) => expect(await faultOf(scenario)).toMatch(message));

  test("in a matrix file is on that file's line", async () => {
    const file = saved({ "s.json": JSON.stringify(mmpp({ file: "p.csv" })), "p.csv": "Phases\n\n0.5,0.5\n0.2,0.7\n" });
    expect(await refusal(loadStudy([{ file }]))).toMatch(/p.csv:4: arrivals.transitions\[1\]: this row sums to 0.9,/);
  });

  test("for a file that is not there", async () => {
    const file = saved({ "s.json": JSON.stringify(mmpp({ file: "Phase.csv" })), "phases.csv": "" });
    expect(await refusal(loadStudy([{ file }]))).toMatch(/s.json:1: .* does not exist.\nDid you mean "phases.csv"/);
    expect(await refusal(loadStudy([{ file: dirname(file) }]))).toMatch(/is a folder/);
  });
});

describe("past a limit, a run is refused by its name", () => {
  const range = { from: 1, to: 1000, step: 1 };
  const [faulty, twenty] = [{ ...ctm, skipDoomed: "perhaps" }, Array.from({ length: 20 }, (_, i) => i)];
  const cyclic = { ...ctm, cases: [] };
  cyclic.cases.push(cyclic);
  const laughs = Array.from({ length: 30 }, (_, i) => `k${i + 1}: &k${i + 1} [*k${i}, *k${i}]`).join("\n");
  test.for([
    ["100,000 sweep points", { ...ctm, sweep: { "arrivals.rate": { from: 0, to: 1, step: 1e-12 } } }],
    ["100,000 sweep points", { ...ctm, sweep: { "arrivals.rate": range, initialCollision: range } }],
    ["10,000", { ...ctm, arrivals: { type: "erlang", phases: 1e9, rate: 1 } }],
    ["10,000 phases", { ...ctm, arrivals: { type: "bulk", batches: [Array(10_001).fill(1)], meanGap: 2 } }],
    ["4,000 rows or columns", mmpp([new Float64Array(4001)])],
    ["100,000 measures", { ...ctm, measures: ["throughput@1..1e9"] }],
    // Each of these has a fault in its first point too, which shows that no point was built.
    ["1,000,000 measures", { ...faulty, measures: ["backlog@1..100000"], sweep: { initialCollision: twenty } }],
    ["1,000,000 measures", { ...faulty, cases: twenty.map(() => ({ measures: "idle, backlog@2..1e5.mean" })) }],
    ["1,000,000 measures", { ...faulty, sweep: { name: twenty, measures: ["delay", "backlog@1..100000"] } }],
    ["100,000,000 numbers", { ...faulty, split: Array(1e4).fill(1), sweep: { name: twenty, "run.seed": range } }],
    ["1,000,000 measures", { ...ctm, measures: ["throughput@1..1e4"], sweep: { initialCollision: range } }],
    ["10,000 YAML aliases", `k0: &k0 1\n${laughs}`],
    ["64 levels", cyclic],
    ["64 levels", "[".repeat(5000)],
    ["10,000,000 bytes", "#".repeat(10_000_001)],
  ])("%s", async ([limit, scenario]) => expect(await faultOf(scenario)).toContain(`the limit of ${limit}`));

  test("the numbers in files count for each case that names them", async () => {
    const file = saved({ "moves.csv": `${Array(400).fill(1)}\n`.repeat(400) });
    const arrivals = { type: "mmpp", rates: [1], transitions: { file } };
    expect(await faultOf({ ...ctm, arrivals, cases: Array(700).fill({}) })).toContain("100,000,000 numbers");
  });
});
