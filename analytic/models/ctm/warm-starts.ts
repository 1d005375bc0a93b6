import { Complex } from "../../linalg/index.js";
import { addComplexMultiple } from "../../numerics/complex-mixing.js";
import type { ContourPoint } from "../../transforms/invert.js";

/** A solution at a point, as its real parts and then its imaginary ones. */
interface Solved {
  z: Complex;
  solution: Float64Array;
}

const conjugateOf = (x: Float64Array): Float64Array => x.map((part, i) => (2 * i < x.length ? part : -part));

/** How many earlier points of an arc are extrapolated to start the next. */
const EXTRAPOLATED = 8;
/** The most numbers kept for mirror images. */
const MAX_KEPT = 1e7;

/** Starting points for the iteration, from the solutions found so far. */
export class WarmStarts {
  private arc: Solved[] = [];
  private readonly kept = new Map<string, Solved>();

  /** G(ωz) = ωG(z) for each root of unity ω of order `symmetry`, and always G(z̄) is the conjugate of G(z). */
  constructor(
    private readonly length: number,
    private readonly symmetry: number,
  ) {}

  /** The solution at a mirror image of z, turned back. */
  fromTwin(z: Complex): Float64Array | undefined {
    const twin = this.kept.get(this.keyOf(z));
    if (!twin) return undefined;
    const isMirrored = this.offset(z) * this.offset(twin.z) < 0;
    const turn = z.over(isMirrored ? twin.z.conjugate() : twin.z);
    const image = isMirrored ? conjugateOf(twin.solution) : twin.solution;
    return addComplexMultiple(new Float64Array(this.length), image, turn.re, turn.im);
  }

  /** The polynomial through the arc's latest solutions, and then the very latest. */
  fromArc({ z, follows }: ContourPoint): Float64Array[] {
    if (!follows) this.arc = [];
    const guess = new Float64Array(this.length);
    for (const point of this.arc) {
      const others = this.arc.filter((other) => other !== point);
      const lagrange = others.reduce(
        (sum, other) => sum.times(z.minus(other.z).over(point.z.minus(other.z))),
        new Complex(1),
      );
      addComplexMultiple(guess, point.solution, lagrange.re, lagrange.im);
    }
    return [guess, ...this.arc.slice(-1).map(({ solution }) => solution)];
  }

  record(solved: Solved): void {
    this.arc = [...this.arc.slice(1 - EXTRAPOLATED), solved];
    if (this.symmetry > 1 && this.kept.size * this.length < MAX_KEPT) this.kept.set(this.keyOf(solved.z), solved);
  }

  distanceToRoot(z: Complex): number {
    return Math.hypot(1 - z.abs(), (2 * Math.PI * this.offset(z)) / this.symmetry);
  }

  /** The angle from the nearest root of unity, in steps between roots. */
  private offset(z: Complex): number {
    const steps = (z.arg() * this.symmetry) / (2 * Math.PI);
    return steps - Math.round(steps);
  }

  private keyOf(z: Complex): string {
    return `${(1 - z.abs()).toPrecision(4)} ${Math.abs(this.offset(z)).toPrecision(6)}`;
  }
}
