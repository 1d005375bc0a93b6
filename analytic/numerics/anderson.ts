import { addMultiple, dot, euclideanNorm, maxNorm } from "../linalg/vector.js";
import { backSubstitute, type Iterated, type VectorMap } from "./iteration.js";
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
  onStep?: ReportExtent;
}

/** A change of residual with less than this share outside the span of the others would only add noise. */
const LEAST_NEW_SHARE = 1e-8;

/** The latest changes of f(x), with the matching changes of the residual kept as QR factors. */
class History {
  private readonly imageChanges: Float64Array[] = [];
  private readonly basis: Float64Array[] = [];
  private readonly triangle: Float64Array[] = [];

  constructor(private readonly memory: number) {}

  record(imageChange: Float64Array, residualChange: Float64Array): void {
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
  mix(image: Float64Array, residual: Float64Array): Float64Array {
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

/**
 * Solves x = f(x) by Anderson acceleration, in the form of Walker and Ni (2011). The solution is f(x) at the x with
 * the least residual. It may be any fixed point, not only the one that plain iteration reaches: the caller checks.
 * A complex unknown goes in as its real and imaginary parts.
 */
export function anderson(map: VectorMap, start: Float64Array, options: AndersonOptions): Iterated {
  const { tolerance, maxSteps, memory = 12, patience = maxSteps, project } = options;
  const history = new History(Math.min(memory, start.length));
  let best = { solution: start, residual: Number.POSITIVE_INFINITY, step: 0 };
  let previous: { image: Float64Array; residual: Float64Array } | undefined;
  let x = start;
  let steps = 0;
  while (steps < maxSteps && steps - best.step < patience) {
    const image = new Float64Array(x.length);
    map(x, image);
    steps++;
    const residual = addMultiple(image.slice(), x, -1);
    const size = maxNorm(residual);
    if (size < best.residual) best = { solution: image, residual: size, step: steps };
    options.onStep?.({ error: best.residual, target: tolerance });
    if (size <= tolerance || !Number.isFinite(size)) break;
    if (previous) {
      history.record(
        addMultiple(image.slice(), previous.image, -1),
        addMultiple(residual.slice(), previous.residual, -1),
      );
    }
    previous = { image, residual };
    x = history.mix(image, residual);
    project?.(x);
  }
  return { solution: best.solution, residual: best.residual, steps, converged: best.residual <= tolerance };
}
