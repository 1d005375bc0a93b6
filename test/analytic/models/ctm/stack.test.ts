import { expect, test } from "vitest";
import { addScaled, maxAbs, multiply, subtract } from "../../../../analytic/linalg/index.js";
import { BlockSums, blockOf, stackOf, sumProducts } from "../../../../analytic/models/ctm/stack.js";
import { randomMatrices } from "../../../support/random-matrix.js";

const random = randomMatrices(5);
const COUNT = 5;
/** Sum n has n terms, so the first is empty. */
const termsOf = (n) => Array.from({ length: n }, (_, right) => ({ weight: 1 / (n + right), left: n - right, right }));

test.for([1, 2, 3, 4, 5, 6, 7, 9])("sums of products of blocks of order %i equal the plain sums", (order) => {
  for (const width of [1, order, 20]) {
    for (const [leftKind, rightKind] of [
      ["real", "real"],
      ["real", "complex"],
      ["complex", "real"],
      ["complex", "complex"],
    ]) {
      const left = random[leftKind](COUNT * order, order);
      const [right, start] = [0, 1].map(() => random[rightKind](COUNT * order, width));
      const product = (term) => multiply(blockOf(left, term.left, order), blockOf(right, term.right, order));
      const expected = Array.from({ length: COUNT }, (_, n) =>
        termsOf(n).reduce((sum, term) => addScaled(sum, product(term), term.weight), blockOf(start, n, order)),
      );
      const found = sumProducts(new BlockSums(COUNT, termsOf), left, right, start.clone());
      expect(maxAbs(subtract(found, stackOf(expected))), `${leftKind} × ${rightKind}, ${width} wide`).toBeLessThan(
        1e-13,
      );
    }
  }
});
