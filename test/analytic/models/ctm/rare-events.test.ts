import { expect, test } from "vitest";
import { exactValues, solution } from "../../../support/exact.js";

const poisson = (rate) => ({ model: "ctm", arrivals: { type: "poisson", rate } });
const transitions = [
  [0.5, 0.5],
  [0, 1],
];
const dyingOut = { model: "ctm", arrivals: { type: "mmpp", rates: [0.9, 0], transitions, initial: [1, 0] } };

test("when the arrivals die out, only the events of the initial collision have finite times", async () => {
  const keys = ["successTime@2", "successTime@3", "collisionTime@1", "collisionTime@2"];
  const { measures } = await solution({ ...dyingOut, initialCollision: 2 }, keys);
  expect(measures["collisionTime@1"].exact).toBeCloseTo(1, 9);
  expect(measures["successTime@2"].exact).toBeGreaterThan(3);
  for (const key of ["successTime@3", "collisionTime@2"]) {
    expect(measures[key]).toEqual({ exact: null, note: expect.stringMatching(/^infinite/) });
  }
});

test("a collision too rare for a double is left undecided for that reason", async () => {
  const { measures } = await solution(poisson(1e-200), ["collisionTime@1"]);
  expect(measures["collisionTime@1"].note).toMatch(/too rare/);
});

test("the published distribution of the stack's depth keeps its digits in light traffic", async () => {
  const tailBy = async (method) => Object.values(await exactValues(poisson(1e-12), ["stackDepth.tail(1)"], method))[0];
  expect((await tailBy("published")) / (await tailBy("best"))).toBeCloseTo(1, 9);
});
