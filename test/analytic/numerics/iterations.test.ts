import { describe, expect, test } from "vitest";
import { flatten, unflatten } from "../../../analytic/linalg/flat.js";
import {
  add,
  Complex,
  factor,
  identityMinus,
  Matrix,
  maxAbs,
  multiply,
  scale,
  subtract,
  timesColumn,
} from "../../../analytic/linalg/index.js";
import { anderson } from "../../../analytic/numerics/anderson.js";
import { gmres } from "../../../analytic/numerics/gmres.js";
import { findRoot } from "../../../analytic/numerics/roots.js";
import { randomMatrices } from "../../support/random-matrix.js";

const random = randomMatrices(2);
const slow = scale(random.stochastic(40), 0.999);
const system = identityMinus(slow);
const side = random.real(40, 1);
const expected = factor(system).solve(side);
const miss = ({ solution }) => maxAbs(subtract(Matrix.column(solution), expected));

describe("Anderson acceleration", () => {
  const step = (x, out) => out.set(timesColumn(slow, x).map((entry, i) => entry + side.re[i]));
  const run = (options) => anderson(step, new Float64Array(40), { tolerance: 1e-12, maxSteps: 100, ...options });

  test.for([4, 12])("with memory %i solves what plain iteration cannot in the same steps", (memory) => {
    expect(miss(run({ memory }))).toBeLessThan(1e-8);
    expect(run({ memory: 0 })).toMatchObject({ converged: false, steps: 100 });
  });

  test.for([5, 150])("with complex weights it solves %i complex equations in fewer steps", (order) => {
    // Five large eigenvalues, none of them real, and the rest small.
    const ratio = Matrix.zeros(order);
    for (let i = 0; i < order; i++) ratio.set(i, i, Complex.polar(i < 5 ? 0.99 : 0.05, 0.3 * (i + 1)));
    const source = random.complex(order, 1);
    const map = (x, out) => void flatten(add(multiply(ratio, unflatten(x, order, 1)), source), out);
    const [real, complex] = [false, true].map((isAnalytic) =>
      anderson(map, new Float64Array(2 * order), { tolerance: 1e-12, maxSteps: 300, memory: 10, isAnalytic }),
    );
    const truth = factor(identityMinus(ratio)).solve(source);
    expect(maxAbs(subtract(unflatten(complex.solution, order, 1), truth))).toBeLessThan(1e-10);
    expect(complex.steps).toBeLessThan(0.75 * real.steps);
  });

  test("solves a scalar equation, through the projection", () => {
    const seen = [];
    const cosine = ([x], out) => {
      seen.push(x);
      out[0] = Math.cos(x);
    };
    const project = (x) => x.fill(Math.min(x[0], 0.75));
    const { solution } = anderson(cosine, Float64Array.of(0), { tolerance: 1e-15, maxSteps: 20, project });
    expect(solution[0]).toBeCloseTo(0.7390851332151607, 14);
    expect(Math.max(...seen)).toBe(0.75);
  });

  test("gives up when it gets nowhere", () => {
    const drift = ([x], out) => out.fill(x + 1);
    expect(anderson(drift, Float64Array.of(0), { tolerance: 0, maxSteps: 99, patience: 5 })).toMatchObject({
      converged: false,
      steps: 6,
    });
  });
});

describe("GMRES", () => {
  const run = (options) =>
    gmres((x, out) => out.set(timesColumn(system, x)), side.re, { tolerance: 1e-13, maxSteps: 40, ...options });

  test("matches elimination, from any start", () => {
    expect(miss(run())).toBeLessThan(1e-9);
    expect(miss(run({ start: random.real(40, 1).re }))).toBeLessThan(1e-9);
  });

  test("needs one step with a perfect preconditioner", () => {
    const result = run({
      precondition: (x, out) => out.set(factor(system).solve(Matrix.column(x)).re),
      tolerance: 1e-10,
    });
    expect(result.steps).toBe(1);
    expect(miss(result)).toBeLessThan(1e-9);
  });

  test("says when its budget was too small, or the system singular", () => {
    expect(run({ maxSteps: 2 }).converged).toBe(false);
    expect(gmres(() => {}, side.re, { tolerance: 1e-9, maxSteps: 5 }).converged).toBe(false);
  });
});

describe("the root finder", () => {
  test("needs few values of a smooth function", () => {
    let calls = 0;
    const { value, error } = findRoot(
      (x) => {
        calls++;
        return x ** 3 - 2;
      },
      0,
      3,
    );
    expect(Math.abs(value - Math.cbrt(2))).toBeLessThanOrEqual(error);
    expect(error).toBeLessThan(1e-15);
    expect(calls).toBeLessThan(16);
  });

  test("copes with jumps, flat roots and infinite values", () => {
    for (const f of [
      (x) => Math.sign(x - 0.3),
      (x) => (x - 0.3) ** 9,
      (x) => (x > 0.4 ? Number.POSITIVE_INFINITY : x - 0.3),
    ]) {
      expect(findRoot(f, 0, 1, 1e-12).value).toBeCloseTo(0.3, 11);
    }
  });

  test("refuses ends of one sign, and values that are not numbers", () => {
    expect(() => findRoot(Math.exp, 0, 1)).toThrow("no root is bracketed");
    expect(() => findRoot(Math.log, -1, 2)).toThrow("did not converge");
  });
});
