// What the pool's threads can do for the exact side.
import { solveExactly } from "../analytic/solve.js";
import { errand } from "../runs/errand.js";

export const solve = errand(solveExactly);
