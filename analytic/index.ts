// The entry point `contend/analytic`: exact solvers for researchers' own chains. docs/reference/analytic.md describes it.
export { BeyondReachError, ConvergenceError, NotCoveredError, ScenarioError } from "../scenario/errors.js";
export { factor, invert, multiply, stationaryVector } from "./building-blocks.js";
export type { Stability } from "./chains/questions.js";
export { Complex, Matrix, type MatrixLike } from "./linalg/index.js";
export * from "./models/qbd/library.js";
export type { ChainLaw, SolvedChain } from "./models/solved-chain.js";
export { solveTreeProcess, type TreeProcessDescription } from "./models/tree-process/library.js";
export type { Exact } from "./numerics/exact.js";
export type { Coefficient, ContourPoint, InversionOptions } from "./transforms/invert.js";
