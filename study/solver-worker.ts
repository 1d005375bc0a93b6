// What the pool's threads can do for the exact side.
import { solveExactly } from "../analytic/solve.js";
import { exposeToPool } from "../runs/pool/messages.js";

export const solve = exposeToPool(solveExactly);
