import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { merge, simulate, validate } from "../../index.js";
import { featureDoubt, heavyTrees, negligibleAt, shockDoubt } from "../../runs/statistics/splitting.js";
import { Random, streamState } from "../../sim/random.js";
import { addScore } from "../../sim/splitting/trees.js";
import { folderWith } from "../support/command.js";
import { expectWithin, poisson, SURE } from "../support/simulated.js";

/** P(level > x) = (up / 0.5)^(x + 1). */
function walk(up, ...measures) {
  const moves = { up: [[up]], local: [[0.5 - up]], down: [[0.5]] };
  return { model: "qbd", ...moves, boundary: { ...moves, local: [[1 - up]] }, measures };
}
const ROUGHLY = { precision: 0.4, confidence: SURE };
const only = ({ results }) => Object.values(results[0].measures)[0];

test("auto splits only what a plain run cannot reach, to the same digits on any threads, and plots the tail", async () => {
  const scenario = walk(0.25, "level", "level.tail(2)", "level.tail(29)", "level.quantile(0.9999999993)");
  const report = join(folderWith(), "report.html");
  const [one, three] = await Promise.all(
    [{ threads: 1, report }, { threads: 3 }].map((options) => validate(scenario, { ...ROUGHLY, ...options })),
  );
  expect(three).toEqual(one);
  const measures = Object.values(one.results[0].measures);
  expect(measures.map(({ estimator, verdict }) => `${estimator} ${verdict}`)).toEqual([
    "controlled agree",
    "controlled agree",
    "splitting agree",
    "splitting agree",
  ]);
  const { tailCurve } = measures[3];
  expect(tailCurve.length).toBeGreaterThan(10);
  for (const point of tailCurve) expectWithin(point, 0.5 ** (point.x + 1));
  expect(readFileSync(report, "utf8")).toMatch(/10⁻⁸.*P\(level &#62; x\) against x/s);
});

test("plain never splits, and a true 0 keeps its bound", async () => {
  const plain = only(await validate(walk(0.25, "level.tail(29)"), { estimator: "plain" }));
  expect(plain).toMatchObject({ estimator: "plain", estimate: 0, verdict: "unchecked" });
  const zero = only(await validate({ ...walk(0.25, "level.tail(5)"), maxLevel: 5 }, { precision: 0.006 }));
  expect(zero).toMatchObject({ estimator: "plain", verdict: "agree", note: expect.stringContaining("did not reach") });
});

test("a journal goes on from any point, and shards merge, to the digits of the plain run", async () => {
  const scenario = { ...walk(0.25, "level.tail(29)"), run: { estimator: "splitting", slots: 4e6 } };
  const [journal, stop] = [join(folderWith(), "journal"), new AbortController()];
  let slices = 0;
  const onProgress = () => ++slices === 12 && stop.abort();
  const [whole, broken, ...shards] = await Promise.all(
    [{}, { journal, signal: stop.signal, onProgress }, { shard: "1/2" }, { shard: "2/2" }].map((options) =>
      simulate(scenario, options),
    ),
  );
  expect([only(whole).estimator, broken.partial]).toEqual(["splitting", true]);
  expect(await simulate(scenario, { journal })).toEqual(whole);
  expect(await merge(shards)).toEqual(whole);
});

test("the trap of FS-ALOHA, where one huge batch makes most of the tail, is unsettled and gives no verdict on it", async () => {
  const trap = { model: "fs-aloha", arrivals: poisson(2.4), newSlots: 4, retrySlots: 4, measures: ["delay.tail(60)"] };
  const withBound = { ...trap, claims: { "delay.tail(60)": { atLeast: 0.5 } } };
  const [alone, refuted] = (await validate([trap, withBound], { precision: 0.1 })).results.map(
    ({ measures }) => measures["delay.tail(60)"],
  );
  expect(alone).toMatchObject({ estimator: "splitting", unsettled: true, verdict: "unchecked" });
  expect(alone.note).toContain("a single rare event");
  expect(refuted.verdict).toBe("disagree");
});

test("a rare jump that is only a part of the way is found too, and a steep tail without one is settled", async () => {
  const steep = walk(0.1, "level.tail(15)");
  // It multiplies the tail by about 1 + 20 steps × 5^8 × 1e-7, but from level 8 a plain run goes on to 16 once in 4e5 times.
  const up = [[[0.1 - 1e-7]], ...new Array(6).fill([[0]]), [[1e-7]]];
  const options = { slots: 6e6, estimator: "splitting", confidence: SURE };
  const [sound, cutShort] = (await simulate([steep, { ...steep, up }], options)).results.map(
    ({ measures }) => measures["level.tail(15)"],
  );
  expect(sound.unsettled).toBeUndefined();
  expectWithin(sound, 0.2 ** 16);
  expect(cutShort).toMatchObject({ unsettled: true, note: expect.stringContaining("jumps of about 8") });
});

test("heavy trees are told from light ones", () => {
  const random = new Random(streamState("1", 0, "trees"));
  const treesWith = (index) => ({
    scores: Array.from({ length: 32 }, () => {
      const scores = { count: 0, sum: 0, squares: 0, largest: [] };
      for (let tree = 0; tree < 500; tree++) addScore(scores, Math.exp(index * random.exponential()));
      return scores;
    }),
  });
  // Hill's estimate from 379 scores has a standard error of 5% of the index.
  expect(heavyTrees(treesWith(0.45))).toBeUndefined();
  expect(heavyTrees(treesWith(0.85)).doubt).toContain("a few splitting trees");
});

test("a rare draw is doubted while the run is too short to meet it, and only if it matters", () => {
  const shocks = [{ size: 9, rate: 1e-6, tails: [1e-10], shortcut: 0 }];
  const doubtAfter = (plain, tail) => shockDoubt(shocks, 0, { plain, all: 8 * plain }, tail);
  expect(doubtAfter(1e6, 1e-9)).toMatchObject({ effort: 10 });
  expect([doubtAfter(2e7, 1e-9), doubtAfter(1e6, 1e-7)]).toEqual([undefined, undefined]);
  const slight = [{ name: "phase 2", rate: 1e-12, share: 3e-11 }];
  expect([0.1, 0.01].map((precision) => featureDoubt(slight, 1e6, 1e-9, negligibleAt(precision))?.effort)).toEqual([
    undefined,
    0,
  ]);
  expect(featureDoubt([{ name: "phase 2", rate: 1e-12, share: 1e-9 }], 1e6, 1e-9)).toMatchObject({ effort: 0 });
});

test("an estimator that does not exist is refused", async () => {
  await expect(simulate(walk(0.25, "level"), { estimator: "spliting" })).rejects.toThrow(/estimator.*splitting/s);
});
