// The entry point `contend/analytic`: exact solvers for researchers' own chains. docs/analytic.md describes it.
export { BeyondReachError, ConvergenceError, NotCoveredError, ScenarioError } from "../scenario/errors.js";
export type { Stability } from "./chains/questions.js";
export { Complex, factor, Matrix, type MatrixLike, multiply, stationaryVector } from "./linalg/index.js";
export * from "./models/qbd/library.js";
export type { ChainLaw, SolvedChain } from "./models/solved-chain.js";
export { solveTreeProcess, type TreeProcessDescription } from "./models/tree-process/library.js";
export type { Exact } from "./numerics/exact.js";
export { type Coefficient, type ContourPoint, type InversionOptions, invert } from "./transforms/invert.js";
