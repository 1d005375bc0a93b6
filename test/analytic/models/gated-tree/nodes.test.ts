import { expect, test } from "vitest";
import { givenCount } from "../../../../analytic/models/gated-tree/interval/given-count.js";
import { valuesAt } from "../../../../analytic/models/gated-tree/interval/series.js";
import { CountGrid, nodeCounts } from "../../../../analytic/models/gated-tree/markovian/count-grid.js";
import { exactValues } from "../../../support/exact.js";

test("a grid of counts interpolates a smooth function, and takes a count past its cap as the cap", () => {
  const shape = { cap: 1000, exactUpTo: 16, degree: 12, widthAt: (count) => count };
  const grid = new CountGrid(shape);
  expect(grid.values.length).toBe(nodeCounts(shape).all);
  const smooth = (count) => count * Math.log(count + 1);
  for (let count = 0; count <= 1010; count++) {
    const { first, entries: weights } = grid.weightsAt(count);
    const value = weights.reduce((sum, weight, i) => sum + weight * smooth(grid.values[first + i]), 0);
    expect(value).toBeCloseTo(smooth(Math.min(count, 1000)), 7);
    expect(weights.reduce((sum, weight) => sum + Math.abs(weight), 0)).toBeLessThan(3);
  }
});

test.for([1, 3, 9])("shifting by %i again and again amplifies nothing, even on narrow panels", (size) => {
  const grid = new CountGrid({ cap: 700, exactUpTo: 16, degree: 20, widthAt: (count) => 3.5 * Math.sqrt(count) });
  let weights = Float64Array.from(grid.values, (count) => Number(count === 0));
  for (let count = size; count < 700; count += size) {
    const next = new Float64Array(weights.length);
    grid.shiftedBy(size).forEach(({ first, entries }, node) => {
      for (let i = 0; i < entries.length; i++) next[first + i] += weights[node] * entries[i];
    });
    weights = next;
    expect(weights.reduce((sum, weight) => sum + Math.abs(weight), 0)).toBeLessThan(10);
  }
});

test.for([
  { split: [0.3, 0.7], skipsDoomed: true },
  { split: [0.5, 0.2, 0.3], skipsDoomed: false, cancels: true },
  { split: [0.5, 0.5], skipsDoomed: false, cancels: true },
  { split: [0.5, 0.5], skipsDoomed: false, channel: { reception: 6, errorRate: 0, capture: 1 } },
])("binomial sums with a stride give the whole sums under %j", (rules) => {
  for (const angles of [[0.003, 0.05, 0.2], [1], [3, 3.1, Math.PI]]) {
    const algebra = valuesAt(angles);
    const [thinned, whole] = [algebra, { ...algebra, agree: undefined }].map((each) => givenCount(rules, each));
    for (const name of ["excess", "success", "lastSuccess"]) {
      const [found, expected] = [thinned, whole].map((tables) => tables[name].upTo(300).flat());
      expect(Math.max(...found.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(5e-14);
    }
  }
});

test("the cut reaches past batches whose sizes leave gaps", async () => {
  // Every packet that arrives is admitted, which fails if the chain is cut short.
  const arrivals = { type: "bulk", batches: [3], meanGap: 16 };
  const values = await exactValues({ model: "sta", split: Array(5).fill(0.2), arrivals }, ["contenders", "criLength"]);
  expect(values.contenders / values.criLength).toBeCloseTo(3 / 17, 9);
});
