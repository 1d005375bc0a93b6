import { Complex, factor, total } from "../../linalg/index.js";
import type { ModulatedWalk } from "./walk.js";

const MAX_SWEEPS = 400;
/** Sweeps without a smaller step, after which the roots are as good as rounding lets them be. */
const PATIENCE = 4;
const NEARLY_SETTLED = 1e-6;

/** (det M)′/det M is the trace of M⁻¹M′. The root at x = 1, which every stochastic walk has, is divided out. */
function logSlope(walk: ModulatedWalk, x: Complex): Complex {
  const { value, slope } = walk.characteristic(x);
  const product = factor(value).solve(slope);
  return walk.sizes.reduce((sum, _, i) => sum.plus(product.getComplex(i, i)), x.minus(1).inverse().negated());
}

/**
 * The 1 + K(K + 1)/2 roots of det(I − Φ(ω)) with Re ω < 0, equation (4.14), as x = 1 + ωc. They lie in the unit disc.
 * The paper names no way to find them. Here all move at once by Newton steps that repel each other (Aberth's method),
 * from a circle that is turned by the given angle. Undefined if they do not settle.
 */
export function characteristicRoots(walk: ModulatedWalk, angle: number): Complex[] | undefined {
  const count = total(walk.sizes);
  const roots = Array.from({ length: count }, (_, k) => Complex.polar(0.5, angle + (2 * Math.PI * k) / count));
  let [least, stalled] = [Number.POSITIVE_INFINITY, 0];
  for (let sweep = 0; sweep < MAX_SWEEPS && least > 4 * Number.EPSILON && stalled < PATIENCE; sweep++) {
    let largest = 0;
    for (const [k, root] of roots.entries()) {
      const pull = roots.reduce(
        (sum, other, j) => (j === k ? sum : sum.minus(root.minus(other).inverse())),
        logSlope(walk, root),
      );
      let step = pull.inverse();
      // The matrix is singular to the last digit: this is a root.
      if (!Number.isFinite(step.abs())) continue;
      largest = Math.max(largest, step.abs() / (root.abs() + 1e-6));
      while (root.minus(step).abs() >= 1) step = step.over(2);
      roots[k] = root.minus(step);
    }
    stalled = largest < least || largest > NEARLY_SETTLED ? 0 : stalled + 1;
    least = Math.min(least, largest);
  }
  return least <= NEARLY_SETTLED ? roots : undefined;
}
