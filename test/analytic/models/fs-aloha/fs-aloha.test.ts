import { expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { valuesAtMarks } from "../../../../analytic/chains/qbd/inversion.js";
import { QbdSolution } from "../../../../analytic/chains/qbd/solution.js";
import { maxAbs, subtract } from "../../../../analytic/linalg/index.js";
import { ageChain } from "../../../../analytic/models/fs-aloha/age-chain.js";
import { frameLayout, framesOf } from "../../../../analytic/models/fs-aloha/frames.js";
import { PassageEquation, passageAt } from "../../../../analytic/models/fs-aloha/passage.js";
import { Slots } from "../../../../analytic/models/fs-aloha/slots.js";
import { steadyState } from "../../../../analytic/models/fs-aloha/steady-state.js";
import { Transients } from "../../../../analytic/models/fs-aloha/transients.js";
import { Budget } from "../../../../analytic/numerics/work.js";
import { contourPoint } from "../../../../analytic/transforms/contour.js";
import { exactValues, solution } from "../../../support/exact.js";
import { expectExact, expectRoutesAgree, expectSame, walkedTo } from "../../chains/qbd/support.js";

const poisson = (rate, newSlots = 5, retrySlots = 5) => ({
  model: "fs-aloha",
  arrivals: { type: "poisson", rate },
  newSlots,
  retrySlots,
});
const framesFor = (traffic, cap) => framesOf(arrivalProcess(traffic), frameLayout(2, 3), cap);
const onOff = (rate) => ({ type: "ipp", rate, meanOn: 30, meanOff: 20, initial: [0, 1] });

test("the distribution of the failures has the mean that the successes imply", () => {
  for (const count of [1, 2, 7, 90]) {
    const slots = new Slots(count);
    for (const requests of [0, 1, 2, 13, 60]) {
      const mean = slots.failures(requests).reduce((sum, chance, failed) => sum + chance * failed, 0);
      expect(mean + slots.meanSuccesses(requests)).toBeCloseTo(requests, 11);
    }
  }
});

test.for([
  ["stable", onOff(1.5), false],
  ["overloaded", onOff(5), true],
  ["periodic", { type: "bulk", batches: [4, 0], meanGap: 1 }, false],
  ["always colliding", { type: "dbmap", matrices: [[[0]], [[0]], [[0]], [[1]]] }, true],
])("the age chain and the small equations agree under %s traffic", ([, traffic, isOverloaded]) => {
  const transients = new Transients(framesFor(traffic, 5));
  expectRoutesAgree(transients.sets(isOverloaded), 40, 5);
  const successes = transients.successes();
  const inverted = valuesAtMarks((point) => [successes.transform(point, new Budget())], [40]);
  expectSame(walkedTo(successes, 40), inverted(40));
});

test("the probability of an idle frame is the same from the full age chain", () => {
  const frames = framesFor(onOff(2), 12);
  const chain = new QbdSolution(ageChain(frames));
  const small = steadyState(frames)({ quantity: "sets", statistic: "pmf", argument: 0 });
  expect(small.value).toBeCloseTo(chain.steadyLevel({ same: chain.chances }).pmf(0).value, 12);
});

test("Newton's method, the fallback, finds the same first passage", () => {
  const [frames, point] = [framesFor(onOff(3), 12), contourPoint(1e-6, 1e-5, false)];
  expect(maxAbs(subtract(new PassageEquation(frames, point).newton(), passageAt(frames, point).down))).toBeLessThan(
    1e-12,
  );
});

test("the cap's error is honest where rare large sets rule the tail", async () => {
  const { measures } = await solution(poisson(1, 1, 2), ["delay.sd", "delay.tail(100000)"]);
  const finer = steadyState(framesOf(arrivalProcess({ type: "poisson", rate: 1 }), frameLayout(1, 2), 120));
  expectExact(measures["delay.sd"], finer({ quantity: "delay", statistic: "sd" }).value);
  expectExact(
    measures["delay.tail(100000)"],
    finer({ quantity: "delay", statistic: "tail", argument: 1e5 }).value,
    1e-8,
  );
});

test("at a tiny load, the backlog is that of two requests that meet", async () => {
  // They come with probability λ²/2, meet with probability 1/10, and both stay for 5/4 frames.
  const { backlog } = await exactValues(poisson(1e-9), ["backlog"]);
  expect(backlog / ((1e-18 / 20) * 2 * 1.25)).toBeCloseTo(1, 8);
});

test("with no load nothing waits", async () => {
  const values = await exactValues(poisson(0), ["delay", "sets", "backlog", "throughput", "throughput@5"]);
  expect(Object.values(values)).toEqual([1, 0, 0, 0, 0]);
});

test("at exactly its capacity the system is unstable", async () => {
  const { capacity } = await exactValues(poisson(1), ["capacity"]);
  expect((await solution(poisson(10 * capacity), ["delay"])).stable).toBe(false);
  expect((await solution(poisson(10 * capacity * (1 - 1e-9)), ["delay"])).stable).toBe(true);
});

test("a range gives what its frames give one by one", async () => {
  const range = await exactValues(poisson(3.7), ["throughput@1..3000"]);
  for (const [key, value] of Object.entries(await exactValues(poisson(3.7), ["throughput@7", "throughput@2500"]))) {
    expect(range[key]).toBeCloseTo(value, 11);
  }
});
