import { expect, test } from "vitest";
import { CTM_YAML, load } from "../support.js";

const warningsOf = async (claim, options?) => (await load(`${CTM_YAML}claims:\n  ${claim}`, options)).warnings;

test.for([
  ["idle: 1", "±0.5, half a unit of its last digit, so anything from 0.5 to 1 agrees"],
  ["backlog.tail(9): 0", "±0.5"],
  ["backlog.tail(9): 0.0", "±0.05"],
  ["throughput@1: 1.0", "±0.05"],
  ["backlog: 0", 'such as "0.0000"'],
  ["capacity: 0", "±0.5"],
  ["delay: 2", "from 1.5 to 2.5"],
  ["delay.quantile(0.99): 1e2", "±50"],
  ["idle: {value: 0.6, tolerance: 1}", "±1, so any probability agrees"],
  ["delay.pmf(1): {value: 0.6, tolerance: 0.3}", "from 0.3 to 0.9"],
  ["delay: {value: 4.79, tolerance: 5}", "smaller tolerance"],
])("%s can hardly fail, and gets a warning on its line", async ([claim, words]) => {
  const warnings = await warningsOf(claim);
  expect(warnings).toEqual([expect.stringMatching(/^s.yaml:6: claims\..*tolerance/)]);
  expect(warnings[0]).toContain(words);
});

test.for([
  "backlog.quantile(0.5): 0",
  "delay.quantile(0.5): 1",
  "idle: 0.6",
  "idle: 0.000",
  "idle: 1/1",
  "delay: 5",
  "delay: 1.0",
  "backlog.tail(50): 1e-9",
  "backlog.tail(50): {value: 0, tolerance: 1e-6}",
  "delay: {value: 2, tolerance: 0.5}",
])("%s gets none", async (claim) => expect(await warningsOf(claim)).toEqual([]));

test("a loose claim that is not judged gets none", async () => {
  expect(await warningsOf("idle: 1", { measures: ["delay"] })).toEqual([]);
  expect(await warningsOf("idle: 1", { judges: false })).toEqual([]);
});
