import fc from "fast-check";
import * as ml from "ml-matrix";
import { describe, expect, test } from "vitest";
import {
  add,
  Complex,
  factor,
  hadamard,
  identityMinus,
  inverse,
  kronecker,
  Matrix,
  maxAbs,
  multiply,
  multiplyAdd,
  power,
  rowTimes,
  scale,
  spectralRadius,
  stationaryVector,
  subtract,
  timesColumn,
  transpose,
} from "../../../analytic/linalg/index.js";
import { kernels } from "../../../analytic/linalg/kernels.js";
import { leastSquares } from "../../../analytic/linalg/least-squares.js";
import { randomMatrices } from "../../support/random-matrix.js";

const random = randomMatrices(1);
const distance = (a, b) => maxAbs(subtract(a, b));

/** X + iY as the real matrix [X −Y; Y X], which adds, multiplies and inverts in the same way. */
function embedded({ rows, columns, re, im }) {
  const [x, y] = [new Matrix(rows, columns, re), new Matrix(rows, columns, im)];
  return new ml.Matrix(
    Matrix.fromBlocks([
      [x, scale(y, -1)],
      [y, x],
    ]).to2DArray(),
  );
}
const distanceFromMl = (ours, theirs) => embedded(ours).sub(theirs).abs().max();

test("the SIMD kernels are built and load, so that the larger cases below run on them", () => {
  expect(kernels()).not.toBeNull();
});

const KINDS = [
  ["real", "real"],
  ["real", "complex"],
  ["complex", "real"],
  ["complex", "complex"],
];

describe.for(KINDS)("%s with %s", ([left, right]) => {
  test("products of any shape match ml-matrix", () => {
    const size = fc.integer({ min: 1, max: 23 });
    const matches = (rows, inner, columns) => {
      const [a, b, c] = [random[left](rows, inner), random[right](inner, columns), random[left](rows, columns)];
      const expected = embedded(a).mmul(embedded(b)).mul(-0.5).add(embedded(c));
      expect(distanceFromMl(multiplyAdd(c, a, b, -0.5), expected)).toBeLessThan(1e-13);
    };
    fc.assert(fc.property(size, size, size, matches), { seed: 1, numRuns: 60 });
    for (const shape of [
      [67, 301, 35],
      [5, 9, 263],
      [1, 130, 77],
      [77, 130, 1],
    ])
      matches(...shape);
  });

  test.for([1, 2, 3, 7, 16, 17, 45, 83])("solves of order %i match ml-matrix", (order) => {
    const a = random[left](order);
    const expected = ml.inverse(embedded(a));
    const tolerance = 1e-13 * order * expected.norm() ** 2;
    for (const count of [1, 5, order]) {
      const [columns, rows] = [random[right](order, count), random[right](count, order)];
      expect(distanceFromMl(factor(a).solve(columns), expected.mmul(embedded(columns)))).toBeLessThan(tolerance);
      expect(distanceFromMl(factor(a).solveRows(rows), embedded(rows).mmul(expected))).toBeLessThan(tolerance);
    }
  });

  test("Kronecker and entrywise products, and scaling, follow the entries", () => {
    const [a, b] = [random[left](2, 3), random[right](2, 3)];
    const expected = a.getComplex(1, 2).times(b.getComplex(1, 2));
    expect(kronecker(a, b).getComplex(3, 8).minus(expected).abs()).toBeLessThan(1e-15);
    expect(hadamard(a, b).getComplex(1, 2).minus(expected).abs()).toBeLessThan(1e-15);
    expect(
      transpose(scale(a, b.getComplex(1, 2)))
        .getComplex(2, 1)
        .minus(expected)
        .abs(),
    ).toBeLessThan(1e-15);
  });
});

test.for([6, 70])("elimination without pivoting keeps tiny entries of an inverse of order %i", (order) => {
  const climbing = Matrix.build(order, order, (i, j) => (j === i + 1 ? 1e-4 : j === i ? 0.5 : 0));
  const corner = inverse(identityMinus(climbing), { pivoting: false }).get(0, order - 1);
  expect(corner / (2 * 2e-4 ** (order - 1))).toBeCloseTo(1, 12);
});

test("zeros that the kernels skip change no product", () => {
  const [a, dense] = [random.real(9, 300), random.real(300, 270)];
  const banded = Matrix.build(300, 270, (i, j) => (Math.abs(i - j) < 7 && j % 16 > 4 ? dense.get(i, j) : 0));
  const expected = new ml.Matrix(a.to2DArray()).mmul(new ml.Matrix(banded.to2DArray()));
  expect(distance(multiply(a, banded), Matrix.from(expected))).toBeLessThan(1e-14);
});

test("unpivoted pivots tell whether the spectral radius is below 1", () => {
  const chain = random.stochastic(30);
  const allPositive = (radius) =>
    factor(identityMinus(scale(chain, radius)), { pivoting: false })
      .pivots()
      .every((pivot) => pivot > 0);
  expect([allPositive(0.999999), allPositive(1.000001)]).toEqual([true, false]);
});

test.for([5, 40])("a determinant of order %i counts the row swaps", (order) => {
  const a = random.real(order);
  expect(factor(a).determinant().re / new ml.LuDecomposition(a.to2DArray()).determinant).toBeCloseTo(1, 10);
});

test("vector products and powers agree with matrix products", () => {
  const [a, x] = [random.real(5), random.real(1, 5)];
  expect(distance(Matrix.row(rowTimes(x.re, a)), multiply(x, a))).toBeLessThan(1e-15);
  expect(distance(Matrix.column(timesColumn(a, x.re)), multiply(a, transpose(x)))).toBeLessThan(1e-15);
  expect(distance(power(a, 5), multiply(a, a, a, a, a))).toBeLessThan(1e-13);
});

test("matrices come from rows or from ml-matrix, and wrong shapes are refused", () => {
  expect(Matrix.from(new ml.Matrix([[1, 2]])).to2DArray()).toEqual([[1, 2]]);
  expect(() => Matrix.from([[1, 2], [3]])).toThrow("row 1 has 1 entries");
  expect(() => add(Matrix.zeros(2), Matrix.zeros(3))).toThrow("2 × 2 and 3 × 3");
  expect(() => multiply(Matrix.zeros(2), Matrix.zeros(3))).toThrow("cannot multiply");
  expect(() => Matrix.zeros(2).block(1, 1, 2, 1)).toThrow("does not fit");
});

describe("the stationary vector", () => {
  test.for([1, 9, 150])("of order %i is invariant", (order) => {
    const chain = random.stochastic(order);
    const vector = Matrix.row(stationaryVector(chain));
    expect(distance(multiply(vector, chain), vector)).toBeLessThan(1e-15);
    expect(multiply(vector, Matrix.ones(order)).re[0]).toBeCloseTo(1, 14);
  });

  test("is 0 in transient states, wherever they stand", () => {
    const chain = Matrix.from([
      [0.5, 0.2, 0, 0.3],
      [0, 0, 1, 0],
      [0, 1, 0, 0],
      [0.5, 0, 0.5, 0],
    ]);
    expect([...stationaryVector(chain)]).toEqual([0, 0.5, 0.5, 0]);
  });

  test("keeps its digits over a range wider than floating point", () => {
    const vector = stationaryVector(Matrix.build(100, 100, (i, j) => (j === i + 1 ? 0.5e-9 : j === i - 1 ? 0.5 : 0)));
    expect(vector[30] / vector[0] / 1e-270).toBeCloseTo(1, 12);
  });
});

test.for([1, 2, 3, 4, 12])("the spectral radius of a cycle of %i is its weight", (order) => {
  const cycle = Matrix.build(order, order, (i, j) => (j === (i + 1) % order ? 1 : 0));
  expect(spectralRadius(scale(cycle, 0.3))).toBeCloseTo(0.3, 13);
});

test("the spectral radius matches ml-matrix's eigenvalues, and is 0 for a nilpotent matrix", () => {
  const a = random.real(15);
  const { realEigenvalues: re, imaginaryEigenvalues: im } = new ml.EigenvalueDecomposition(a.to2DArray());
  expect(spectralRadius(a)).toBeCloseTo(Math.max(...re.map((part, i) => Math.hypot(part, im[i]))), 12);
  expect(spectralRadius(Matrix.build(4, 4, (i, j) => Number(j > i)))).toBe(0);
});

test("the spectral radius is found for a matrix of rank one, on which ml-matrix's iteration does not end", () => {
  const order = 27;
  const a = Matrix.build(order, order, (_, j) => (j + 1) / order / order);
  expect(spectralRadius(a)).toBeCloseTo((order + 1) / (2 * order), 13);
  // Its steps are counted by its calls of Math.abs, of which a matrix of this order usually takes some thousands.
  const { abs } = Math;
  let calls = 0;
  Math.abs = (x) => {
    if (++calls > 1e7) throw new Error("endless");
    return abs(x);
  };
  try {
    expect(() => new ml.EigenvalueDecomposition(a.to2DArray())).toThrow("endless");
  } finally {
    Math.abs = abs;
  }
});

test("a least-squares residual is orthogonal to the columns", () => {
  const a = Matrix.build(30, 6, (i, k) => (i / 15 - 1) ** k);
  const b = Matrix.build(30, 1, (i) => Math.cos(i * i));
  const residual = subtract(b, multiply(a, leastSquares(a, b)));
  expect(maxAbs(multiply(transpose(a), residual))).toBeLessThan(1e-12);
});

test("complex expm1 and division keep their digits at extreme sizes", () => {
  const { re, im } = new Complex(1e-20, 1e-10).expm1();
  expect([re / 0.5e-20, im / 1e-10]).toEqual([expect.closeTo(1, 14), expect.closeTo(1, 14)]);
  expect(new Complex(1e-200, 0).over(new Complex(0, 1e-200))).toEqual(new Complex(0, -1));
});
