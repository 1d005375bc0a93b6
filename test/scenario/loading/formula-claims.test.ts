import { expect, test } from "vitest";
import { CTM_YAML, ctm, faultOf, load, pointOf, pointsOf } from "../support.js";

const claimOf = async (delay) => (await pointOf({ ...ctm, claims: { delay } })).claims.delay;

test("a formula is worked out at each point and argument, with defaults and swept definitions", async () => {
  const points = await pointsOf({
    ...{ ...ctm, sweep: { "define.a": [1, 2] } },
    claims: { "delay.tail(1..2)": { formula: "a * split[0]^x" }, "idle@3..4": { formula: "1 / n" } },
  });
  const values = points.map(({ claims }) =>
    Object.entries(claims).map(([key, { value }]) => `${key} ${value.toFixed(2)}`),
  );
  expect(values).toEqual([
    ["delay.tail(1) 0.50", "delay.tail(2) 0.25", "idle@3 0.33", "idle@4 0.25"],
    ["delay.tail(1) 1.00", "delay.tail(2) 0.50", "idle@3 0.33", "idle@4 0.25"],
  ]);
});

test("a function gets the keys and the variables, and cannot change the scenario", async () => {
  const formula = (scenario, { x }) => {
    scenario.arrivals.rate = 9;
    return scenario.split[1] * x;
  };
  const { claims, scenario } = await pointOf({ ...ctm, claims: { "delay.tail(3)": { formula } } });
  expect(structuredClone(claims)["delay.tail(3)"]).toMatchObject({ value: 1.5, form: { formula: 1.5 } });
  expect(scenario.arrivals.rate).toBe(0.25);
});

test.for([
  [() => Number.NaN, "gives NaN, at arrivals.rate = 0.25"],
  [() => undefined, "a value of type undefined"],
  [async () => 1, "a promise"],
  [({ service }) => service.mean, "this function failed"],
])("a faulty function is refused: %#", async ([formula, cause]) => {
  expect(await faultOf({ ...ctm, claims: { delay: { formula } } })).toContain(cause);
});

test("within is a fraction of the true value, and takes the place of the digits", async () => {
  const { low, high } = await claimOf({ value: 5, within: "1%" });
  expect([5 / low - 1, 5 / high - 1]).toEqual([expect.closeTo(0.01, 12), expect.closeTo(-0.01, 12)]);
});

test("a single bound is the claim's value, and a pair has none", async () => {
  expect(await claimOf({ atMost: "1 / arrivals.rate" })).toMatchObject({ value: 4, high: 4, text: "≤ 4" });
  const { value, text } = await claimOf({ atLeast: 4, atMost: 5 });
  expect([value, text]).toEqual([undefined, "4 to 5"]);
});

test("a bound that cannot fail gets a warning", async () => {
  expect((await load({ ...ctm, claims: { idle: { atMost: 1 } } })).warnings[0]).toContain("every probability");
  expect((await load({ ...ctm, claims: { idle: { atMost: 0.9 } } })).warnings).toEqual([]);
});

test("a formula that is not judged need have no value", async () => {
  const scenario = { ...ctm, claims: { delay: { formula: "1/0" } } };
  expect((await pointOf(scenario, { judges: false })).measures).toMatchObject([{ key: "delay" }]);
  expect((await pointOf(scenario, { measures: ["idle"] })).claims).toEqual({});
});

test.for([
  ["delay: {formula: 1/(arrivals.rate - 0.25)}", "divides by 0, at arrivals.rate = 0.25"],
  ["delay: {formula: 1/split[0]}", "in quotes"],
  ["delay: {formula: max(1, 2)}", "must be in quotes"],
  ["delay: 1/(1 - arrivals.rate)", "{formula: ...}"],
  ["delay: {formula: 1, value: 1}", "both value and formula"],
  ["delay: {formula: 1, within: 5}", "an error of 500%"],
  ["delay: {atMost: 1, within: 5%}", "within cannot be used with a bound"],
  ["delay: {atLeast: 5, atMost: 4}", "nothing can meet both"],
  ["delay.tail(5..1): 0.1", "Write 1..5"],
  ["delay.tail(0.5..2): 0.1", "integers"],
  ["delay.pmf(0..1e9): 0.1", "100,000 measures"],
])("%s is refused on its line", async ([claim, cause]) => {
  const message = await faultOf(`${CTM_YAML}claims:\n  idle: 0.60\n  ${claim}\n`);
  expect(message).toMatch(/^s.yaml:7: /);
  expect(message).toContain(cause);
});
