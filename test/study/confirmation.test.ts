import { expect, test } from "vitest";
import { runAndConfirm } from "../../study/confirmation.js";
import { scenarioResult } from "../../validate/result.js";
import { pointOf } from "../support/exact.js";
import { poisson } from "../support/simulated.js";

const around = (value, more) => ({
  value,
  low: value - 0.01,
  high: value + 0.01,
  reliable: true,
  precise: true,
  effort: 1,
  ...more,
});

/** Judges a delay whose exact value is 2, with a simulator that gives these estimates in turn. */
async function judged(estimates, { claims, slots } = {}) {
  const point = await pointOf({ model: "ctm", arrivals: poisson(0.1), measures: ["delay"], claims });
  const plan = { ...point, settings: { seed: "1", precision: 0.01, confidence: 0.99, slots } };
  const study = { command: "validate", method: "best", plans: [plan] };
  const asked = [];
  const work = (assignment) => ({
    solution: { stable: true, measures: { delay: { exact: 2, exactError: 0 } } },
    simulated: {
      stable: true,
      estimates: { delay: estimates[asked.push(assignment) - 1] },
      totals: { delay: [{ count: 70 }] },
    },
  });
  const [done] = await runAndConfirm({ run: async (assignments) => assignments.map(work) }, study, [{ plan }]);
  return { ...scenarioResult(plan, done, study).measures.delay, asked };
}

test.for([
  ["disagree", around(2.1)],
  ["agree", around(2.005)],
  ["inconclusive", around(2.1, { reliable: false, precise: false })],
])("after a first run that disagrees, the second decides: %s", async ([verdict, second]) => {
  const found = await judged([around(2.2), second]);
  expect(found).toMatchObject({ verdict, estimate: second.value, firstEstimate: 2.2 });
  expect(found.asked[1].outnumber).toEqual({ delay: 70 });
  expect(found.asked[1].plan.settings.seed).not.toBe("1");
});

test.for([
  ["an agreement", around(2), {}, "agree"],
  ["a claim that the exact value refutes", around(2), { claims: { delay: "3.0" } }, "disagree"],
  ["a run of fixed length", around(2.2), { slots: 1000 }, "disagree"],
])("%s is not run again", async ([_, estimate, keys, verdict]) => {
  expect(await judged([estimate], keys)).toMatchObject({ verdict, asked: { length: 1 } });
});
