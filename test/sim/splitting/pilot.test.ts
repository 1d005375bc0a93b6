import { expect, test } from "vitest";
import { cellFinder } from "../../../sim/splitting/cells.js";
import { locate, tailCurve } from "../../../sim/splitting/goals.js";
import { Survey } from "../../../sim/splitting/survey.js";

const grid = { epoch: 1, backlogWidth: 1, leadWidth: 1, leadLimit: 1 };
const cellOf = (phase, level) => cellFinder({ quantity: "level" }, grid, { phase: () => phase })(level, 0, 0);

test("the tail beyond an integer leaves that number out", () => {
  const curve = tailCurve({ wholes: Float64Array.of(900, 90, 10) }, 1000);
  const tails = [0, 1, 1.5, 2].map((beyond) => locate({ key: "", beyond }, curve)?.tail);
  expect(tails).toEqual([0.1, 0.01, 0.01, undefined]);
});

test("a phase is known by the ways into it, and not by the time spent there", () => {
  const survey = new Survey(cellOf(0, 0), 1, 1e-9, 1e6);
  const move = (from, to, times) => {
    for (let i = 0; i < times; i++) survey.record(cellOf(from, 1), cellOf(to, 1), 1e-6, Float64Array.of(0));
  };
  move(0, 1, 2);
  move(1, 1, 5000);
  move(0, 2, 500);
  expect([...survey.entryRates(1e4)]).toEqual([[2, 0.05]]);
});
