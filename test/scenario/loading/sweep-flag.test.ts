import { describe, expect, it } from "vitest";
import { exitCodeOf, validate } from "../../../index.js";
import { formatJunit } from "../../../output/junit.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { checkOptions } from "../../../study/options.js";

const CTM = { model: "ctm", arrivals: { type: "poisson", rate: 0.25 } };
const swept = async (sweep, data = {}, set = []) =>
  (await loadStudy([{ data: { ...CTM, ...data } }], { sweep, set })).points.map((point) => Object.values(point.swept));

describe("--sweep", () => {
  it.each([
    ["arrivals.rate=0.1,0.2", [0.1, 0.2]],
    ["arrivals.rate=[0.1, 1/5]", [0.1, 0.2]],
    ["arrivals.rate=0.1..0.3:0.1", [0.1, 0.2, 0.3]],
    ["arrivals.rate=.1...2:.1", [0.1, 0.2]],
    ["channel.reception=1..3", [1, 2, 3]],
    ["skipDoomed=false,true", [false, true]],
  ])("reads %s", async (flag, values) => {
    expect((await swept([flag])).flat()).toEqual(values);
  });

  it("replaces the scenario's sweep of its key, and combines with the others", async () => {
    const sweep = { arrivals: { rate: [0.3] }, skipDoomed: [false, true] };
    expect(await swept(["arrivals.rate=0.1,0.2"], { sweep })).toEqual([
      [false, 0.1],
      [false, 0.2],
      [true, 0.1],
      [true, 0.2],
    ]);
  });

  it("wins over a section that --set gives, and yields to a key that it gives within one", async () => {
    expect(await swept(["arrivals.rate=0.1"], {}, ["arrivals={type: bernoulli, rate: 0.3}"])).toEqual([[0.1]]);
    expect(await swept(["arrivals={type: bernoulli}"], {}, ["arrivals.rate=0.3"])).toEqual([
      [{ type: "bernoulli", rate: 0.3 }],
    ]);
  });

  it("runs once the cases that only its key told apart", async () => {
    const cases = [{ "arrivals.rate": 0.3 }, { "arrivals.rate": 0.35 }];
    expect(await swept(["arrivals.rate=0.1,0.2"], { cases })).toEqual([[0.1], [0.2]]);
  });

  it("takes lists and ranges by key in the library", async () => {
    const { sweep } = checkOptions({
      sweep: { "arrivals.rate": { from: 0.1, to: 0.2, step: 0.1 }, split: [[0.4, 0.6]] },
    });
    expect(await swept(sweep)).toEqual([
      [0.1, [0.4, 0.6]],
      [0.2, [0.4, 0.6]],
    ]);
  });

  it.each([
    [["arrivals.rate"], [], /--sweep: .* not of the form KEY=VALUES/],
    [["arrivals.rate=0.1..0.3"], [], /--sweep arrivals.rate: .* has no step/],
    [["arrivals.rate=0.1:0.05:0.3"], [], /is not a range/],
    [["arrivals.rate=0.3..0.1:0.1"], [], /^--sweep arrivals.rate.step: .* never lead/],
    [["arrivals.rte=0.1"], [], /^--sweep arrivals.rte: [\s\S]*"rate"/],
    [["arrivals.rate=0.1", "arrivals.rate=0.2"], [], /swept twice/],
    [["arrivals.rate=0.1"], ["arrivals.rate=0.2"], /--set arrivals.rate gives this key one value/],
  ])("refuses %j", async (sweep, set, message) => {
    await expect(swept(sweep, {}, set)).rejects.toThrow(message);
  });
});

it("--strict leaves a run undecided if one measure is unchecked", async () => {
  const scenario = { ...CTM, model: "exponential-backoff", stations: 4, measures: ["delay"] };
  const results = await validate(scenario, { strict: true, precision: 0.2, threads: 1 });
  expect(results.results[0].measures.delay.verdict).toBe("unchecked");
  expect([exitCodeOf(results), exitCodeOf(results, { strict: false })]).toEqual([3, 0]);
  expect(formatJunit(results)).toContain('errors="1" skipped="0"');
});
