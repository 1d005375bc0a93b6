import { addMultiple, euclideanNorm, rescale } from "../linalg/vector.js";
import { backSubstitute, type Iterated, type VectorMap } from "./iteration.js";
import { orthonormalise, Rotation } from "./orthogonal.js";
import type { ReportExtent } from "./work.js";

export interface GmresOptions {
  /** On the Euclidean norm of the residual, as a share of that of the right side. */
  tolerance: number;
  /** One vector is kept for each step. */
  maxSteps: number;
  /** Applies a rough inverse of A, from the right. */
  precondition?: VectorMap;
  start?: Float64Array;
  onStep?: ReportExtent;
}

function applied(map: VectorMap | undefined, x: Float64Array): Float64Array {
  if (!map) return x;
  const out = new Float64Array(x.length);
  map(x, out);
  return out;
}

/**
 * Solves Ax = b by GMRES without restarts; `apply` gives Ax.
 * The residual is the recurrence's, which goes on falling after rounding has stopped the true one.
 */
export function gmres(apply: VectorMap, b: Float64Array, options: GmresOptions): Iterated {
  const { tolerance, maxSteps, precondition, start } = options;
  const size = euclideanNorm(b);
  if (size === 0) return { solution: new Float64Array(b.length), residual: 0, steps: 0, converged: true };
  const first = start ? addMultiple(b.slice(), applied(apply, start), -1) : b.slice();
  const target = new Float64Array(maxSteps + 1);
  target[0] = euclideanNorm(first);
  const basis = [rescale(first, 1 / target[0])];
  const triangle: Float64Array[] = [];
  const rotations: Rotation[] = [];
  let steps = 0;
  for (; steps < maxSteps && Math.abs(target[steps]) > tolerance * size; steps++) {
    options.onStep?.({ error: Math.abs(target[steps]) / size, target: tolerance });
    const direction = applied(apply, applied(precondition, basis[steps]));
    const column = orthonormalise(direction, basis);
    for (const [i, rotation] of rotations.entries()) rotation.turnEntries(column, i);
    const rotation = new Rotation(column[steps], column[steps + 1]);
    rotation.turnEntries(column, steps);
    if (column[steps] === 0) break; // A is singular, and no step can lower the residual.
    rotation.turnEntries(target, steps);
    basis.push(direction);
    triangle.push(column);
    rotations.push(rotation);
  }

  const correction = new Float64Array(b.length);
  for (const [i, weight] of backSubstitute(triangle, target).entries()) addMultiple(correction, basis[i], weight);
  const solution = applied(precondition, correction);
  if (start) addMultiple(solution, start);
  const residual = Math.abs(target[steps]) / size;
  return { solution, residual, steps, converged: residual <= tolerance };
}
