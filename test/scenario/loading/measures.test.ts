import { describe, expect, test } from "vitest";
import { CTM_YAML, ctm, faultOf, pointOf } from "../support.js";

const keys = ({ measures }) => measures.map(({ key }) => key);

describe("measures", () => {
  test.for([
    ["Delay.SD", { quantity: "delay", statistic: "sd", argument: 0 }],
    ["backlog.tail( 1/2 )", { quantity: "backlog", statistic: "tail", argument: 0.5 }],
    ["delay.quantile(1 - 1e-9)", { quantity: "delay", statistic: "quantile", argument: 1 - 1e-9 }],
    ["throughput@1e7", { quantity: "throughput", statistic: "mean", argument: 0, index: 1e7 }],
    ["backlog@2.5e3.mean", { quantity: "backlog", statistic: "mean", argument: 0, index: 2500 }],
  ])("%s is keyed as typed", async ([key, parts]) => {
    expect((await pointOf({ ...ctm, measures: [key] })).measures).toEqual([{ key, ...parts }]);
  });

  test("a range gives each n, and duplicates are dropped", async () => {
    const point = await pointOf({ ...ctm, measures: ["idle@2", "idle@1..3", "delay, backlog", "delay"] });
    expect(keys(point)).toEqual(["idle@2", "idle@1", "idle@3", "delay", "backlog"]);
  });

  test.for([
    ["delay.sdd", 'Did you mean "sd"'],
    ["throughput.sd", "throughput has no sd"],
    ["delay@3", "delay has no @n"],
    ["successTime", "as in successTime@10"],
    ["idle@0", "Count from 1"],
    ["idle@1.5", "positive integer"],
    ["idle@5..2", "is empty"],
    ["delay.pmf(0.5)", "pmf needs a non-negative integer"],
    ["delay.tail", "tail needs a non-negative number"],
    ["delay.quantile(1)", "below 1"],
    ["delay.sd(2)", "takes no argument"],
    ["backlog.sd@3", "is not a measure"],
    ["constructor", "has no quantity"],
  ])("%s is refused", async ([measure, cause]) => {
    const message = await faultOf(CTM_YAML, { measures: [measure] });
    expect(message).toMatch(/^--measure: /);
    expect(message).toContain(cause);
  });
});

describe("claims", () => {
  test.for([
    ["4.79", 4.79, 0.005],
    ["4.7900", 4.79, 0.00005],
    ["5.0", 5, 0.05],
    ["1500", 1500, 0.5],
    ["1.20e-9", 1.2e-9, 5e-12],
    ["0.0000001", 1e-7, 5e-8],
  ])("%s keeps its digits, unquoted in YAML and JSON", async ([text, value, tolerance]) => {
    const json = JSON.stringify({ ...ctm, claims: { delay: { value: "?" } } }).replace('"?"', text);
    for (const scenario of [`${CTM_YAML}claims: {delay: ${text}}`, json]) {
      expect((await pointOf(scenario)).claims).toEqual({ delay: { text, value, tolerance } });
    }
  });

  test("a fraction is exact, and a tolerance replaces the digits", async () => {
    const { claims } = await pointOf({
      ...ctm,
      claims: { delay: "13/3", idle: { value: 0.5, tolerance: 0.1, erratum: "a slip" } },
    });
    expect(claims.delay.tolerance).toBeLessThan(1e-14);
    expect(claims.idle).toEqual({ value: 0.5, text: "0.5", tolerance: 0.1, erratum: "a slip" });
  });

  test("are measured after the measures, or alone, and matched whatever their spelling", async () => {
    const claims = { delay: 4, "Idle@1e2": 0.5 };
    expect(keys(await pointOf({ ...ctm, claims }))).toEqual(["delay", "Idle@1e2"]);
    const point = await pointOf({ ...ctm, claims, measures: ["idle@100"] });
    expect([keys(point), point.claims["idle@100"].value]).toEqual([["idle@100", "delay"], 0.5]);
  });

  test("--measure keeps only the claims on its measures", async () => {
    const point = await pointOf({ ...ctm, claims: { delay: 4, idle: 0.5 } }, { measures: ["idle", "backlog"] });
    expect([keys(point), Object.keys(point.claims)]).toEqual([["idle", "backlog"], ["idle"]]);
  });

  test("may be about stability", async () => {
    expect((await pointOf({ ...ctm, claims: { stable: false } })).stabilityClaim).toEqual({ stable: false });
    const { stabilityClaim } = await pointOf({ ...ctm, claims: { stable: { value: true, erratum: "why" } } });
    expect(stabilityClaim).toEqual({ stable: true, erratum: "why" });
  });

  test.for([
    ["dealy: 4", 'Did you mean "delay"'],
    ["stabel: true", 'Did you mean "stable"'],
    ["stable: 0.5", "neither true nor false"],
    ["delay: about 4", "is not a number"],
    ["delay.sd: {value: 4, tolerence: 1}", 'Did you mean "tolerance"'],
    ["delay: {value: 4, tolerance: -1}", "is negative"],
    ["delay: {erratum: why}", "this claim has no value"],
  ])("%s is refused on its line", async ([claim, cause]) => {
    const message = await faultOf(`${CTM_YAML}claims:\n  backlog: 1\n  ${claim}`);
    expect(message).toMatch(/^s.yaml:7: claims\./);
    expect(message).toContain(cause);
  });
});
