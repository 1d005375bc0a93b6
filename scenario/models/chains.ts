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
    level: coordinate("the level; with @n, just before the n-th marked step"),
    phase: coordinate("the phase, counted from 0; with @n, just before the n-th marked step"),
    markRate: quantity("probability that a step is marked", "", "indicator", MEAN),
    markTime: quantity("number of the n-th marked step", "steps", "whole", NONE, MEAN, "marked step"),
  },
  headline: ["level", "level.sd"],
};

const MARKS = "the marked part of each block; a block left out is unmarked (default: every step is marked)";
const initial = vector.optional().describe("the distribution of the initial phase, at level 0 (default: phase 0)");

const moves = section({ up: oneOrMoreMatrices, local: signedMatrix, down: oneOrMoreMatrices });
const qbdKeys = section({
  up: oneOrMoreMatrices.describe(
    "transitions from level i to i + 1 (i ≥ 1); in a list, the k-th block goes up k levels",
  ),
  local: signedMatrix.describe("transitions within level i (i ≥ 1)"),
  down: oneOrMoreMatrices.describe(
    "transitions from level i to i - 1 (i ≥ 2); in a list, the k-th block goes down k levels",
  ),
  boundary: moves.describe(
    "the blocks local (level 0 to 0), up (0 to 1) and down (1 to 0); in a list, 0 to k and k to 0",
  ),
  marks: moves.extend({ boundary: moves.partial() }).partial().optional().describe(MARKS),
  initial,
  maxLevel: whole(1, 1e9).optional().describe("the highest level; a jump beyond it ends there (default: none)"),
  time: z
    .enum(["discrete", "continuous"])
    .optional()
    .describe("discrete if the blocks hold probabilities, continuous if they hold rates (default: discrete)"),
  resetPhases,
});
export type QbdScenario = ScenarioOf<typeof qbdKeys>;

const qbdQuantities = {
  ...common.quantities,
  loss: quantity("fraction of the upward movement, in levels, that maxLevel cuts off", "", "indicator", MEAN),
};

/** Without marks the clock does the marking. */
function inContinuousTime(hasMarks: boolean): Record<string, Quantity> {
  const indexUnit = hasMarks ? "marked event" : "unit of time";
  const atIndex = hasMarks ? "just before the n-th marked event" : "at time n";
  return {
    ...qbdQuantities,
    level: { ...coordinate(`the level, as a time average; with @n, ${atIndex}`), indexUnit },
    phase: { ...coordinate(`the phase, counted from 0, as a time average; with @n, ${atIndex}`), indexUnit },
    markRate: { ...quantity("rate of marked events", "events per unit of time", "real", MEAN), perTime: true },
    markTime: quantity("time of the n-th marked event", "units of time", "real", NONE, MEAN, indexUnit),
  };
}

export const qbd = defineModel({
  ...common,
  name: "qbd",
  summary: "your own quasi-birth-death (QBD) process, or Markov chain of M/G/1 or GI/M/1 type",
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
  root: matrix.describe("transitions that stay at the root"),
  local: matrix.optional().describe("transitions that stay at any other node (default: 0)"),
  up: byChild.describe("transitions to a child, one block per child"),
  down: byChild.describe("transitions from a child to its parent, one block per child"),
  marks: section({ root: matrix, local: matrix, up: byChild, down: byChild }).partial().optional().describe(MARKS),
  initial,
  resetPhases,
});
export type TreeProcessScenario = ScenarioOf<typeof treeKeys>;

export const treeProcess = defineModel({
  ...common,
  name: "tree-process",
  summary: "your own tree-like Markov chain, with marked steps",
  keys: treeKeys,
  check: checkTreeProcess,
  example: { root: [[0.7]], up: [[[0.1]], [[0.2]]], down: [[[0.7]], [[0.7]]] },
});
