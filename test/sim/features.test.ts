import fc from "fast-check";
import { expect, test } from "vitest";
import { timeUntilHome } from "../../sim/features.js";
import { simulatorOf } from "../../sim/registry.js";
import { profileOf } from "../../sim/replication.js";
import { pointOf } from "../support/exact.js";
import { poisson } from "../support/simulated.js";

async function profileFor(keys, options = {}) {
  const { scenario } = await pointOf(keys);
  return profileOf(await simulatorOf(scenario.model).create(scenario, options));
}
const featureOf = async (keys, name, opening) =>
  (await profileFor(keys)).features.find((feature) => feature.name.startsWith(name) && feature.opening === opening);
const near = (value) => ({ asymmetricMatch: (found) => Math.abs(found / value - 1) < 0.03 });

test("the time until home solves its equation", () => {
  const weight = fc.oneof(fc.constant(1e-9), fc.double({ min: 0.01, max: 1, noNaN: true }));
  const square = (n) => fc.array(fc.array(weight, { minLength: n, maxLength: n }), { minLength: n, maxLength: n });
  const holds = (weights) => {
    const moves = weights.map((row) => row.map((one) => one / row.reduce((a, b) => a + b)));
    const time = timeUntilHome(moves, 0);
    for (const [i, row] of time.entries()) {
      for (const [j, value] of row.entries()) {
        const expected = moves[i].reduce((sum, move, k) => sum + (k > 0 ? move * time[k][j] : 0), +(i === j));
        expect(Math.abs(value - expected)).toBeLessThanOrEqual(1e-9 * expected);
      }
    }
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 5 }).chain(square), holds), { seed: 1 });
});

test("a burst is as rare as the way into it, even if it is made of phases that alternate quickly", async () => {
  const transitions = [
    [0.999, 0.001, 0, 0],
    [0.999, 0, 0.001, 0],
    [0.01, 0, 0, 0.99],
    [0.01, 0, 0.99, 0],
  ];
  const arrivals = { type: "mmpp", rates: [0.1, 0.1, 2.1, 2.1], transitions };
  expect(await featureOf({ model: "sta", arrivals }, "phase 2")).toMatchObject({ rate: near(1e-6), size: near(200) });
});

test("a phase that only the start can lead to counts for paths alone", async () => {
  const transitions = [
    [1, 0],
    [0.01, 0.99],
  ];
  const keys = { model: "ctm", arrivals: { type: "mmpp", rates: [0.1, 3], transitions, initial: [0.9999, 1e-4] } };
  expect(await featureOf(keys, "phase 1", true)).toMatchObject({ rate: near(1e-4) });
  expect(await featureOf(keys, "phase 1")).toBeUndefined();
});

test("services, batches, sources, collisions and a chain's boundary have rare features too", async () => {
  const generator = [
    [-1, 1e-6],
    [0, -0.001],
  ];
  const service = { type: "phase-type", initial: [1, 0], generator };
  const tandem = { model: "gated-tandem", arrivals: poisson(0.5), dataMean: 0.5, service };
  expect(await featureOf(tandem, "phase 1")).toMatchObject({ rate: near(1e-6), size: near(1000) });

  const matrices = Array.from({ length: 31 }, (_, size) => [[{ 0: 0.9 - 1e-6, 1: 0.1, 30: 1e-6 }[size] ?? 0]]);
  const batches = { model: "sta", arrivals: { type: "dbmap", matrices } };
  expect(await featureOf(batches, "a batch of 30")).toMatchObject({ rate: near(1e-6), size: 30 });

  const sources = { type: "ibp", sources: 3, probability: 0.2, meanOn: 300, meanOff: 29_700 };
  expect(await featureOf({ model: "ctm", arrivals: sources }, "a period with 3")).toMatchObject({ rate: near(1e-8) });
  expect(await featureOf({ model: "ctm", arrivals: poisson(1e-3) }, "a collision")).toMatchObject({ rate: near(5e-7) });

  const local = [
    [0, 1],
    [1 - 1e-7, 0],
  ];
  const boundary = { local, up: [[0], [1e-7]], down: [[0.6, 0]] };
  const chain = { model: "qbd", up: [[0.4]], local: [[0]], down: [[0.6]], boundary };
  expect(
    Math.max(...(await profileFor(chain)).features.filter(({ opening }) => !opening).map(({ rate }) => rate)),
  ).toEqual(near(5e-8));
});

test("a rare feature that carries much of the load lengthens the warm-up, and a light one does not", async () => {
  const timeScaleWith = async (chance) => {
    const service = { type: "hyperexponential", probabilities: [1 - chance, chance], means: [1, 1e4] };
    return (await profileFor({ model: "gated-tandem", arrivals: poisson(0.1), dataMean: 0.1, service })).timeScale;
  };
  expect([await timeScaleWith(1e-4), await timeScaleWith(1e-7)]).toEqual([near(2500), 1]);
});

test("a surge grows with the stations, and is left out where no backlog can arise", async () => {
  const surgeOf = async (keys) => (await profileFor(keys, { surge: 32 })).surge?.packets;
  expect(await surgeOf({ model: "slotted-aloha", stations: 500, probability: 0.002, arrivals: poisson(0.1) })).toBe(
    16_000,
  );
  expect(await surgeOf({ model: "ctm", arrivals: { type: "bernoulli", rate: 0.9 } })).toBeUndefined();
  expect(await surgeOf({ model: "ctm", arrivals: poisson(0) })).toBeUndefined();
});
