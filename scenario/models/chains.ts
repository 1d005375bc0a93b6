import { checkQbd, checkTreeProcess } from "../checks/chains.js";
import {
  DISCRETE_STATISTICS,
  defineModel,
  MEAN,
  NONE,
  type Quantity,
  quantity,
  type ScenarioOf,
} from "../definition.js";
import { matrix, section, vector } from "../fields.js";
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

const moves = section({ up: matrix, local: matrix, down: matrix });
const qbdKeys = section({
  up: matrix.describe("level i to i + 1, for i from 1"),
  local: matrix.describe("level i to i, for i from 1"),
  down: matrix.describe("level i to i - 1, for i from 2"),
  boundary: moves.describe("local (level 0 to 0), up (0 to 1) and down (1 to 0)"),
  marks: moves.extend({ boundary: moves.partial() }).partial().optional().describe(MARKS),
  initial,
  resetPhases,
});
export type QbdScenario = ScenarioOf<typeof qbdKeys>;

export const qbd = defineModel({
  ...common,
  name: "qbd",
  summary: "your own quasi-birth-death chain, with marked steps",
  keys: qbdKeys,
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
