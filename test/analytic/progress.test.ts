import { afterEach, expect, test, vi } from "vitest";
import { anderson } from "../../analytic/numerics/anderson.js";
import { solveExactly } from "../../analytic/solve.js";
import { invert } from "../../analytic/transforms/invert.js";
import { progressBar } from "../../cli/progress-bar.js";
import { pointOf, solution } from "../support/exact.js";

const POISSON = { type: "poisson", rate: 0.2 };

afterEach(() => vi.useRealTimers());

test("a solve names each measure, and marks only the first line of a stage as its start", async () => {
  const point = await pointOf({ model: "ctm", arrivals: POISSON, measures: ["idle", "delay.tail(2)"] });
  const lines = [];
  await solveExactly({ ...point, method: "best" }, (text, startsStage) => lines.push({ text, startsStage }));
  expect(lines).toContainEqual({ text: "idle (1 of 2)", startsStage: true });
  const counted = lines.filter(({ text }) => /^delay\.tail\(2\) \(2 of 2\): .*, \d+\/\d+$/.test(text));
  expect(counted.length).toBeGreaterThan(10);
  expect(counted.filter(({ startsStage }) => startsStage)).toEqual([counted[0]]);
});

test("an inversion that must halve its arcs plans every point before it is evaluated", () => {
  const extents = [];
  // 1/(1 + z) has a pole at −1, of which the inversion is not told.
  invert(({ z }) => [z.plus(1).inverse()], [0, 5, 5000], { onStep: (extent) => extents.push(extent) });
  expect(extents.map(({ done }) => done)).toEqual([...extents.keys()]);
  expect(extents.every(({ done, total }) => done < total)).toBe(true);
  expect(extents.at(-1).total).toBe(extents.length);
});

test("an iteration reports its error so far", () => {
  const extents = [];
  const options = { tolerance: 1e-12, maxSteps: 50, onStep: (extent) => extents.push(extent) };
  const { residual } = anderson((x, out) => out.set(x.map(Math.cos)), new Float64Array(1), options);
  expect([extents[0], extents.at(-1)]).toEqual([1, residual].map((error) => ({ error, target: 1e-12 })));
});

test("without a terminal, a long solve logs a line whenever its time has doubled", () => {
  vi.useFakeTimers();
  const written = [];
  const stream = { write: (text) => written.push(text) };
  expect(progressBar(stream)).toBeUndefined();
  const display = progressBar(stream, true);
  display.update({ finished: 0, total: 1, fraction: 0, activity: "ctm: delay.sd" });
  vi.advanceTimersByTime(45_000);
  display.clear();
  expect(written).toEqual([10, 20, 40].map((seconds) => `${seconds} s so far  ctm: delay.sd\n`));
});

test.each(["best", "published"])("under --method %s, a solver refuses what it lacks at any load", async (method) => {
  const overload = { type: "poisson", rate: 9 };
  const stack = await solution({ model: "ctm", arrivals: overload }, ["backlog@3.sd"], method);
  expect(stack.measures["backlog@3.sd"]).toEqual({ exact: null, note: expect.stringMatching(/: backlog@3$/) });
  const frames = { model: "fs-aloha", arrivals: overload, newSlots: 2, retrySlots: 2 };
  const { measures } = await solution(frames, ["backlog@3", "backlog.sd"], method);
  const refused = { exact: null, note: expect.stringContaining("only the steady-state mean") };
  expect(Object.values(measures)).toEqual([refused, refused]);
});
