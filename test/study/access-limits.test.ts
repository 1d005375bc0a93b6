// Frames, bursts and saturated stations at the edges of what is allowed.
import { expect, test } from "vitest";
import { simulate, validate } from "../../index.js";
import { allButAgreement, expectWithin, poisson, SURE } from "../support/simulated.js";

const LOOSE = { precision: 0.1, confidence: SURE, threads: 1 };
const simulated = async (scenario, options = {}) => (await simulate(scenario, { ...LOOSE, ...options })).results[0];

test("packets that crowd the end of a burst arrive within it", async () => {
  const arrivals = { type: "burst", packets: 5, slots: 3, shape: [1, 0.02] };
  expect(allButAgreement(await validate({ model: "rach", arrivals, measures: ["delay"] }, LOOSE))).toEqual([]);
});
