// The entry point `contend/analytic`: exact solvers for researchers' own chains. docs/analytic.md describes it.
export { BeyondReachError, ConvergenceError, NotCoveredError, ScenarioError } from "../scenario/errors.js";
export type { ChainLaw, SolvedChain } from "./chain-answers.js";
export { Complex, factor, Matrix, type MatrixLike, multiply, stationaryVector } from "./linalg/index.js";
export * from "./qbd/index.js";
export type { Exact, Stability } from "./solver.js";
export { type Coefficient, type ContourPoint, type InversionOptions, invert } from "./transforms/invert.js";
export { solveTreeProcess, type TreeProcessDescription } from "./tree-process/index.js";
