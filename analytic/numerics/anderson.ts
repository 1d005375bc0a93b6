import { addMultiple, dot, euclideanNorm } from "../linalg/vector.js";
import { ComplexMixing } from "./complex-mixing.js";
import { backSubstitute, type Iterated, LEAST_NEW_SHARE, type Mixing, type VectorMap } from "./iteration.js";
import { orthonormalise, Rotation } from "./orthogonal.js";
import type { ReportExtent } from "./work.js";

export interface AndersonOptions {
  /** On the largest entry of f(x) − x. */
  tolerance: number;
  maxSteps: number;
  /** How many earlier steps are mixed (12). With 0 this is plain iteration. */
  memory?: number;
  /** Gives up after this many steps in a row without a new least residual (never). */
  patience?: number;
  /** Puts a mixed iterate back among the allowed ones, in place: clips negative entries, rescales rows. */
  project?: (x: Float64Array) => void;
  /** The unknown is complex and the map analytic in it, so that steps may be mixed with complex weights. */
  isAnalytic?: boolean;
  onStep?: ReportExtent;
}

/** The latest changes of f(x), with the matching changes of the residual kept as QR factors. */
class RealMixing implements Mixing {
  private readonly imageChanges: Float64Array[] = [];
  private readonly basis: Float64Array[] = [];
  private readonly triangle: Float64Array[] = [];
  private previous: { image: Float64Array; residual: Float64Array } | undefined;

  constructor(private readonly memory: number) {}

  next(x: Float64Array, image: Float64Array): Float64Array {
    const { previous } = this;
    const residual = addMultiple(image.slice(), x, -1);
    if (previous) {
      this.record(addMultiple(image.slice(), previous.image, -1), addMultiple(residual.slice(), previous.residual, -1));
    }
    this.previous = { image, residual };
    return this.mix(image, residual);
  }

  private record(imageChange: Float64Array, residualChange: Float64Array): void {
    const length = euclideanNorm(residualChange);
    if (this.memory === 0 || length === 0) return;
    if (this.basis.length === this.memory) this.forgetOldest();
    for (;;) {
      const direction = residualChange.slice();
      const column = orthonormalise(direction, this.basis);
      if (this.basis.length === 0 || column[this.basis.length] > LEAST_NEW_SHARE * length) {
        this.imageChanges.push(imageChange);
        this.basis.push(direction);
        this.triangle.push(column);
        return;
      }
      this.forgetOldest();
    }
  }

  /** Takes from the image the mix of changes that best cancels the residual. */
  private mix(image: Float64Array, residual: Float64Array): Float64Array {
    const weights = backSubstitute(
      this.triangle,
      this.basis.map((direction) => dot(direction, residual)),
    );
    const mixed = image.slice();
    for (const [i, change] of this.imageChanges.entries()) addMultiple(mixed, change, -weights[i]);
    return mixed;
  }

  private forgetOldest(): void {
    const { basis, triangle } = this;
    this.imageChanges.shift();
    triangle.shift();
    for (let i = 0; i < triangle.length; i++) {
      const rotation = new Rotation(triangle[i][i], triangle[i][i + 1]);
      for (let j = i; j < triangle.length; j++) rotation.turnEntries(triangle[j], i);
      rotation.turnVectors(basis[i], basis[i + 1]);
    }
    basis.pop();
  }
}

/** NaN if any entry is. */
function largestDifference(x: Float64Array, y: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) {
    const difference = Math.abs(x[i] - y[i]);
    if (Number.isNaN(difference)) return difference;
    if (difference > largest) largest = difference;
  }
  return largest;
}

/**
 * Solves x = f(x) by Anderson acceleration. The solution is f(x) at the x with
 * the least residual. It may be any fixed point, not only the one that plain iteration reaches: the caller checks.
 * A complex unknown goes in as its real and imaginary parts.
 */
export function anderson(map: VectorMap, start: Float64Array, options: AndersonOptions): Iterated {
  const { tolerance, maxSteps, memory = 12, patience = maxSteps, project } = options;
  const mixing =
    options.isAnalytic && memory > 0
      ? new ComplexMixing(Math.min(memory, start.length / 2))
      : new RealMixing(Math.min(memory, start.length));
  let best = { solution: start, residual: Number.POSITIVE_INFINITY, step: 0 };
  let x = start;
  let steps = 0;
  while (steps < maxSteps && steps - best.step < patience) {
    const image = new Float64Array(x.length);
    map(x, image);
    steps++;
    const size = largestDifference(image, x);
    if (size < best.residual) best = { solution: image, residual: size, step: steps };
    options.onStep?.({ error: best.residual, target: tolerance });
    if (size <= tolerance || !Number.isFinite(size)) break;
    x = mixing.next(x, image);
    project?.(x);
  }
  return { solution: best.solution, residual: best.residual, steps, converged: best.residual <= tolerance };
}
