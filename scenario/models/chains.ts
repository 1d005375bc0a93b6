import * as z from "zod";
import { checkTreeProcess } from "../checks/chains.js";
import { checkQbd } from "../checks/qbd.js";
import {
  DISCRETE_STATISTICS,
  defineModel,
  MEAN,
  NONE,
  type Quantity,
  quantity,
  type ScenarioOf,
} from "../definition.js";
import { matrix, oneOrMoreMatrices, section, signedMatrix, vector, whole } from "../fields.js";
import { resetPhases } from "./slotted.js";

const coordinate = (meaning: string): Quantity =>
  quantity(meaning, "", "whole", DISCRETE_STATISTICS, DISCRETE_STATISTICS, "marked step");

const common = {
  step: "step",
  quantities: {
    level: coordinate("the level; with @n, the one that the n-th marked step leaves"),
    phase: coordinate("the phase, from 0; with @n, the one that the n-th marked step leaves"),
    markRate: quantity("probability that a step is marked", "", "indicator", MEAN),
    markTime: quantity("number of the n-th marked step", "steps", "whole", NONE, MEAN, "marked step"),
  },
  headline: ["level", "level.sd"],
};

const MARKS = "the marked part of each block; a block left out is unmarked (default: every step is marked)";
const initial = vector.optional().describe("probabilities of the first phase, at level 0 (default: phase 0)");

const moves = section({ up: oneOrMoreMatrices, local: signedMatrix, down: oneOrMoreMatrices });
const qbdKeys = section({
  up: oneOrMoreMatrices.describe("level i to i + 1, for i from 1; or a list, whose k-th block rises k levels"),
  local: signedMatrix.describe("level i to i, for i from 1"),
  down: oneOrMoreMatrices.describe("level i to i - 1, for i from 2; or a list, whose k-th block falls k levels"),
  boundary: moves.describe("local (level 0 to 0), up (0 to 1) and down (1 to 0); in a list, 0 to k and k to 0"),
  marks: moves.extend({ boundary: moves.partial() }).partial().optional().describe(MARKS),
  initial,
  maxLevel: whole(1, 1e9).optional().describe("the top level; a move that would pass it ends on it (default: none)"),
  time: z.enum(["discrete", "continuous"]).optional().describe("continuous: the blocks hold rates (default: discrete)"),
  resetPhases,
});
export type QbdScenario = ScenarioOf<typeof qbdKeys>;

const qbdQuantities = {
  ...common.quantities,
  loss: quantity("share of the levels that moves try to rise that maxLevel cuts off", "", "indicator", MEAN),
};

/** Without marks the clock does the marking. */
function inContinuousTime(hasMarks: boolean): Record<string, Quantity> {
  const indexUnit = hasMarks ? "marked event" : "unit of time";
  const atIndex = hasMarks ? "the one that the n-th marked event leaves" : "at time n";
  return {
    ...qbdQuantities,
    level: { ...coordinate(`the level, over time; with @n, ${atIndex}`), indexUnit },
    phase: { ...coordinate(`the phase, from 0, over time; with @n, ${atIndex}`), indexUnit },
    markRate: { ...quantity("rate of marked events", "events per unit of time", "real", MEAN), perTime: true },
    markTime: quantity("time of the n-th marked event", "units of time", "real", NONE, MEAN, indexUnit),
  };
}

export const qbd = defineModel({
  ...common,
  name: "qbd",
  summary: "your own chain of levels and phases: a QBD, or of M/G/1 or GI/M/1 type",
  keys: qbdKeys,
  quantities: qbdQuantities,
  narrow: ({ time, marks, maxLevel }) => ({
    quantities: time === "continuous" ? inContinuousTime(marks !== undefined) : qbdQuantities,
    headline: maxLevel === undefined ? common.headline : [...common.headline, "loss"],
  }),
  check: checkQbd,
  example: { up: [[0.3]], local: [[0.3]], down: [[0.4]], boundary: { local: [[0.7]], up: [[0.3]], down: [[0.4]] } },
});

const byChild = matrix.array().min(1);
const treeKeys = section({
  root: matrix.describe("stay at the root"),
  local: matrix.optional().describe("stay at any other node (default: 0)"),
  up: byChild.describe("one block for each child: go to it"),
  down: byChild.describe("one block for each child: leave it for its parent"),
  marks: section({ root: matrix, local: matrix, up: byChild, down: byChild }).partial().optional().describe(MARKS),
  initial,
  resetPhases,
});
export type TreeProcessScenario = ScenarioOf<typeof treeKeys>;

export const treeProcess = defineModel({
  ...common,
  name: "tree-process",
  summary: "your own tree-like chain, with marked steps",
  keys: treeKeys,
  check: checkTreeProcess,
  example: { root: [[0.7]], up: [[[0.1]], [[0.2]]], down: [[[0.7]], [[0.7]]] },
});
