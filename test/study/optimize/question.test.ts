import fc from "fast-check";
import { expect, test } from "vitest";
import { ScenarioError } from "../../../scenario/errors.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { withSetting } from "../../../study/optimize/keys.js";
import { problemOf } from "../../../study/optimize/problem.js";
import { readQuestion } from "../../../study/optimize/question.js";

const ARRIVALS = { type: "poisson", rate: 0.2 };
const STA = { model: "sta", arrivals: ARRIVALS };
const ASKED = { vary: "window=2..4", minimize: "delay" };

async function problemFor(data, options) {
  const [{ model, swept, ...point }] = (await loadStudy([{ data }])).points;
  return problemOf(readQuestion({ ...ASKED, ...options }), model, { ...point, sweep: { number: 0, values: swept } });
}

test("a range and a constraint are read back as they were written", () => {
  const number = fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((value) => Number(value.toPrecision(9)) + 0);
  const space = fc.constantFrom("", " ");
  fc.assert(
    fc.property(number, number, fc.constantFrom("<=", ">="), space, (low, high, relation, gap) => {
      fc.pre(high - low > 1e-6 * Math.abs(high) && Math.min(Math.abs(low), Math.abs(high)) > 1e-300);
      const vary = ["a.b[0]", "=", low, "..", high].join(gap);
      const question = readQuestion({ vary, maximize: "x", subjectTo: ["delay.tail(3)", relation, low].join(gap) });
      expect(question.vary).toEqual([{ key: "a.b[0]", low, high }]);
      expect(question.subjectTo).toEqual([{ measure: "delay.tail(3)", relation, limit: low }]);
      expect(readQuestion({ vary: { "a.b[0]": [low, high] }, maximize: "x" }).vary).toEqual(question.vary);
    }),
    { seed: 17, numRuns: 300 },
  );
});

test("any other text is understood or refused with a fix", async () => {
  const [{ model, ...point }] = (await loadStudy([{ data: STA }])).points;
  const words = [
    "window",
    "split",
    "arrivals",
    "rate",
    "delay",
    "__proto__",
    "constructor",
    "model",
    "0",
    "2",
    "1e999",
  ];
  const piece = fc.constantFrom(...words, ..."=.[]<>-@(), ", "..", "<=", "=0..1", "=2..4");
  const text = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(""));
  fc.assert(
    fc.property(fc.constantFrom("vary", "minimize", "subjectTo"), text, (option, typed) => {
      try {
        const { keys } = problemOf(readQuestion({ ...ASKED, [option]: typed }), model, point);
        expect(keys[0].low).toBeLessThan(keys[0].high);
      } catch (error) {
        expect(error).toBeInstanceOf(ScenarioError);
        expect(error.complaint.fix).toMatch(/\w/);
      }
    }),
    { seed: 17, numRuns: 3000 },
  );
});

test.for([
  [{ vary: undefined }, /needs a key to vary/],
  [{ vary: "window=4..2" }, /is empty.*Write 2\.\.4/s],
  [{ vary: "window=2,3" }, /KEY=LOW\.\.HIGH/],
  [{ vary: "window=2..4:1" }, /its own steps/],
  [{ vary: "windw=2..4" }, /Did you mean "window"/],
  [{ vary: "window=0..4" }, /--vary window/],
  [{ vary: "split=0..1" }, /such as split\[0\]/],
  [{ vary: "split[2]=0..1" }, /from 0 to 1/],
  [{ vary: "split[0]=0.5..2" }, /a probability/],
  [{ vary: ["split[0]=0..1", "split[1]=0..1"] }, /not all can be varied/],
  [{ vary: ["window=2..4", "Window=3..5"] }, /varied twice/],
  [{ vary: "channel.reception=1.2..2.5" }, /takes integers, and the range has fewer than two/],
  [{ minimize: undefined }, /one objective, and has none/],
  [{ maximize: "capacity" }, /one objective, and has 2/],
  [{ minimize: "dealy" }, /Did you mean "delay"/],
  [{ minimize: "arrivals.rate" }, /not a varied key/],
  [{ minimize: "throughput@1..3" }, /several measures/],
  [{ subjectTo: "delay < 5" }, /MEASURE <= X/],
  [{ subjectTo: "delay <= soon" }, /--subject-to delay/],
])("%j is refused", ([options, message]) => expect(problemFor(STA, options)).rejects.toThrow(message));

test("a key that is swept cannot be varied too", () =>
  expect(problemFor({ ...STA, sweep: { window: [2, 3] } }, {})).rejects.toThrow(/swept too/));

test("a whole key's range is rounded inwards, and an open end is approached", async () => {
  const { keys } = await problemFor(STA, { vary: ["channel.reception=0.5..3.5", "window=1..2"] });
  expect(keys).toMatchObject([
    { low: 1, high: 3, whole: true },
    { low: 1.0001, high: 2, whole: false },
  ]);
});

test("varying one probability keeps the sum at 1, and the others in proportion", async () => {
  const { model, plan, keys } = await problemFor({ ...STA, split: [0.1, 0.6, 0.3] }, { vary: "split[1]=0..1" });
  fc.assert(
    fc.property(fc.double({ min: 1e-4, max: 1 - 1e-4, noNaN: true }), (share) => {
      const { scenario, typed } = withSetting(model, plan, keys, [share]);
      const [first, second, third] = scenario.split;
      expect(first + second + third).toBeCloseTo(1, 13);
      expect(second).toBeCloseTo(share, 13);
      expect(third / first).toBeCloseTo(3, 9);
      expect(typed.split).toEqual(scenario.split);
    }),
    { seed: 17 },
  );
  expect(plan.scenario.split).toEqual([0.1, 0.6, 0.3]);
});

test("a list of rates that happens to sum to 1 is not scaled", async () => {
  const transitions = [
    [0.9, 0.1],
    [0.1, 0.9],
  ];
  const data = { ...STA, arrivals: { type: "mmpp", rates: [0.25, 0.75], transitions } };
  const { model, plan, keys } = await problemFor(data, {
    vary: ["arrivals.rates[0]=0..1", "arrivals.transitions[1][0]=0.1..0.9"],
  });
  const { arrivals } = withSetting(model, plan, keys, [0.5, 0.25]).scenario;
  expect([arrivals.rates, arrivals.transitions[1]]).toEqual([
    [0.5, 0.75],
    [0.25, 0.75],
  ]);
});
