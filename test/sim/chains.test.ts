import { expect, test } from "vitest";
import { validate } from "../../index.js";
import { allButAgreement, SURE } from "../support/simulated.js";

const QUICK = { precision: 0.08, confidence: SURE };

// Half of all moves leave level 0, but only a tenth of the time is spent there.
test("in continuous time a state counts for as long as it lasts", async () => {
  const moves = { up: 9, local: -10, down: 1 };
  const claims = { level: "9/10", loss: "9/10", markRate: "9/10" };
  const marks = { boundary: { down: 1 } };
  const queue = {
    model: "qbd",
    time: "continuous",
    ...moves,
    boundary: { ...moves, local: -9 },
    maxLevel: 1,
    marks,
    claims,
  };
  expect(allButAgreement(await validate(queue, QUICK))).toEqual([]);
});
