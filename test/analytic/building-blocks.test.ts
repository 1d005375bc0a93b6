import fc from "fast-check";
import { Matrix as MlMatrix } from "ml-matrix";
import { expect, onTestFinished, test, vi } from "vitest";
import {
  Complex,
  factor,
  invert,
  Matrix,
  multiply,
  ScenarioError,
  solveQbd,
  stationaryVector,
} from "../../analytic/index.js";

/** Rows from text such as "1 2; 3 4". */
const rowsOf = (text) => text.split("; ").map((row) => row.split(" ").map(Number));
const near = (values) => values.map((value) => expect.closeTo(value, 12));
const CHAIN = rowsOf("0.9 0.1; 0.2 0.8");

function faultOf(call) {
  expect(call).toThrow(ScenarioError);
  return (message) => expect(call).toThrow(message);
}

test.for([
  ["arrays of rows", (rows) => rows],
  ["typed arrays", (rows) => rows.map((row) => Float64Array.from(row))],
  ["ml-matrix matrices", (rows) => new MlMatrix(rows)],
  ["its own matrices", Matrix.from],
])("every function takes %s", ([, form]) => {
  expect([...stationaryVector(form(CHAIN))]).toEqual(near([2 / 3, 1 / 3]));
  expect([...stationaryVector(form(rowsOf("-1 1; 2 -2")))]).toEqual(near([2 / 3, 1 / 3]));
  expect([...multiply(form(CHAIN), form(CHAIN)).re]).toEqual(near([0.83, 0.17, 0.34, 0.66]));
  expect([...factor(form(CHAIN)).solve(form(CHAIN)).re]).toEqual(near([1, 0, 0, 1]));
  expect([...factor(form(CHAIN)).solveRows(form(CHAIN)).re]).toEqual(near([1, 0, 0, 1]));
});

test("a flat list is a row on the left and a column on the right", () => {
  expect([...multiply(stationaryVector(CHAIN), CHAIN, [3, 6]).re]).toEqual(near([4]));
  expect([...factor(CHAIN).solve([1, 1]).re]).toEqual(near([1, 1]));
  expect([...factor(CHAIN).solveRows([2, 1]).re]).toEqual(near([2, 1]));
});

test.for([
  ["0.9 0.2; 0.1 0.8", /transitions\[0\].*columns sum to 1.*Transpose/s],
  ["-1e-9 2e-9; 1e-9 -2e-9", /columns sum to 0.*Transpose/s],
  ["1 0 0; 0.3 0.4 0.3; 0 0 1", /reducible: phase 0 and phase 2/],
  ["0 0 0; 1 -2 1; 0 0 0", /reducible: phase 0 and phase 2/],
  ["0.5 0.4; 0.2 0.8", /sums to 0\.9/],
  ["-1 1; 2 -3", /transitions\[1\].*sums to -1/],
  ["1.1 -0.1; 0.2 0.8", /transitions\[0\]\[1\]: -0\.1 is negative/],
  ["0.5 0.5; NaN 1", /transitions\[1\]\[0\].*NaN/],
  ["0.5 0.5 0; 0.5 0.5 0", /2 × 3/],
])("stationaryVector refuses %s", ([text, message]) => {
  for (const form of [rowsOf(text), Matrix.from(rowsOf(text))]) faultOf(() => stationaryVector(form))(message);
});

test("transient states get 0, and rounded rows are corrected on a copy, with a warning", () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  expect([...stationaryVector(rowsOf("0.5 0.5; 0 1")), ...stationaryVector([[0]])]).toEqual([0, 1, 1]);
  const rounded = Object.freeze(rowsOf("0.3333 0.6666; 0.3333 0.6666").map(Object.freeze));
  expect([...stationaryVector(rounded)]).toEqual(near([1 / 3, 2 / 3]));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/0\.9999.*rounding/)]]);
});

test("I − P is found singular for any stochastic P, and I − 0.999999 P never is, however it is scaled", () => {
  const weights = (order) => fc.array(fc.integer({ min: 1, max: 99 }), { minLength: order, maxLength: order });
  const chains = fc.integer({ min: 2, max: 8 }).chain((n) => fc.array(weights(n), { minLength: n, maxLength: n }));
  const property = fc.property(chains, fc.boolean(), (rows, pivoting) => {
    const inverseOf = (share) => {
      const entry = (i, j) => (+(i === j) - (share * rows[i][j]) / rows[i].reduce((a, b) => a + b)) * 1e-9 ** i;
      return factor(Matrix.build(rows.length, rows.length, entry), { pivoting }).inverse();
    };
    faultOf(() => inverseOf(1))(/singular/);
    expect(inverseOf(0.999999).get(0, 0)).toBeGreaterThan(1);
  });
  fc.assert(property, { seed: 1 });
  expect(factor(rowsOf("1 2; 2 4")).determinant().abs()).toBe(0);
});

const geometric = ({ oneMinusZ }) => [oneMinusZ.inverse()];
const moves = { up: [[0.3]], local: [[0.3]], down: [[0.4]] };
const walk = solveQbd({ ...moves, boundary: { ...moves, local: [[0.7]] } });

test.for([
  [() => multiply(CHAIN, [[1, 2]]), /matrix 2: this matrix is 1 × 2.*2 × 2/],
  [() => multiply(CHAIN), /matrix 2/],
  [() => multiply(CHAIN, [[1, 2], [3]]), /matrix 2\[1\].*1 entry/],
  [() => multiply(CHAIN, [[1], [null]]), /matrix 2\[1\]\[0\].*empty/],
  [() => stationaryVector([]), /empty/],
  [() => stationaryVector(new Matrix(1, 1, Float64Array.of(1), Float64Array.of(1))), /complex/],
  [() => factor([[1, 2]]), /square/],
  [() => factor(CHAIN, { pivot: false }), /options\.pivot.*pivoting/s],
  [() => factor(CHAIN).solve([1, 2, 3]), /3 × 1.*2 rows/s],
  [() => Matrix.from(), /not a list of rows/],
  [() => Matrix.from([1, 2]), /rows\[0\].*not a row/],
  [() => Matrix.from([[1, null]]), /rows\[0\]\[1\]/],
  [() => Matrix.identity(2).get(0, 2), /no entry \(0, 2\).*from 0/s],
  [() => Matrix.identity(2).getComplex(-1, 0), /no entry/],
  [() => Matrix.identity(2).set(0.5, 1, 3), /no entry/],
  [() => Matrix.identity(2.5), /order.*integer/s],
  [() => invert(geometric, 5), /indices.*not a list/],
  [() => invert(geometric, [-1]), /indices\[0\]/],
  [() => invert(geometric, [3, 1.5]), /indices\[1\]/],
  [() => invert(geometric, [3], { tolerence: 1 }), /tolerance/],
  [() => invert(geometric, [3], { damping: 0 }), /options\.damping/],
  [() => invert([1], [3]), /not a function/],
  [() => invert(({ z }) => z, [3]), /no list/],
  [() => invert(() => [1], [3]), /1 as value 0/],
  [() => invert(() => [new Complex(Number.NaN)], [3]), /NaN.*finite/s],
  [() => walk.level().tail(null), /tail/],
  [() => walk.level().pmf(), /pmf/],
])("%s is refused in words", ([call, message]) => {
  faultOf(call)(message);
});
