import { expect, test } from "vitest";
import { scenarioResult } from "../../validate/result.js";

const delay = { key: "delay", quantity: "delay", statistic: "mean", argument: 0 };
const solved = (result, stable = true) => ({ solution: { stable, measures: { delay: result } } });
const simulated = (estimate, stable) => ({ simulated: { stable, estimates: { delay: estimate } } });
const interval = (traits) => simulated({ value: 2, low: 1, high: 3, reliable: true, precise: false, ...traits });
const nothing = (effort) => ({ value: null, note: "", effort });
const fixed = { slots: 1000 };

test.for([
  ["an exact value", "solve", solved({ exact: 2 }), {}, undefined],
  ["a solved measure of an interrupted solve", "solve", { ...solved({ exact: 2 }), partial: true }, {}, undefined],
  ["an unstable load, solved", "solve", solved({ exact: null }, false), {}, "unstable"],
  ["an unstable load, simulated", "simulate", simulated(nothing(0), false), {}, "unstable"],
  ["a measure that no solver covers", "solve", solved({ exact: null }), {}, "unavailable"],
  ["a solver at its limit", "solve", solved({ exact: null, undecided: true }), {}, "out-of-reach"],
  ["a precise interval", "simulate", interval({ precise: true }), {}, undefined],
  ["a wide interval at the time limit", "simulate", interval(), {}, "out-of-reach"],
  ["a wide interval of a fixed run", "simulate", interval(), fixed, undefined],
  ["an unsettled interval of a fixed run", "simulate", interval({ reliable: false }), fixed, "too-short"],
  ["no estimate from a fixed run", "simulate", simulated(nothing(4)), fixed, "too-short"],
  ["a wide interval at an interruption", "simulate", { ...interval(), partial: true }, {}, "interrupted"],
  ["a simulation that never began", "validate", { ...solved({ exact: 2 }), partial: true }, {}, "interrupted"],
])("the reason for %s", ([_, command, work, settings, reason]) => {
  const plan = { measures: [delay], claims: {}, settings: { precision: 0.01, ...settings } };
  expect(scenarioResult(plan, work, { command }).measures.delay.reason).toBe(reason);
});
