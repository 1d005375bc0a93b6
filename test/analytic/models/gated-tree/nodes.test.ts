import { expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { givenCount } from "../../../../analytic/models/gated-tree/interval/given-count.js";
import { valuesAt } from "../../../../analytic/models/gated-tree/interval/series.js";
import { CountGrid, nodeCounts } from "../../../../analytic/models/gated-tree/markovian/count-grid.js";
import { phaseRefinement } from "../../../../analytic/models/gated-tree/markovian/refinement.js";
import { exactValues, solution } from "../../../support/exact.js";
import { FAIR } from "./support.js";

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

test("a transient phase changes nothing in steady state, however long it overloads the channel", async () => {
  const transitions = [
    [0.9999, 0.0001],
    [0, 1],
  ];
  const measures = ["delay", "delay.tail(5)"];
  const [found, expected] = await Promise.all(
    [
      { type: "mmpp", rates: [2, 0.1], transitions },
      { type: "poisson", rate: 0.1 },
    ].map((arrivals) => exactValues({ model: "sta", arrivals }, measures)),
  );
  for (const measure of measures) expect(found[measure]).toBeCloseTo(expected[measure], 9);
});

/** The same batches again and again, under sure capture. Two contenders then take exactly three slots. */
const periodic = (batches, loopStart = 0) => ({
  model: "sta",
  channel: { capture: 1 },
  arrivals: {
    type: "dbmap",
    matrices: [0, 1, 2].map((size) =>
      batches.map((batch, from) =>
        batches.map((_, to) => Number(batch === size && to === (from + 1 < batches.length ? from + 1 : loopStart))),
      ),
    ),
  },
});

test("of several recurrent classes, the solver takes the one that the empty system reaches", async () => {
  // Each pair is admitted after half a slot. One packet is captured at once, and the other follows 1 or 2 slots later.
  const values = await exactValues(periodic([2, 0, 0]), ["delay", "criLength"]);
  expect(values.delay).toBeCloseTo(0.5 + (1 + 2.5) / 2, 9);
  expect(values.criLength).toBeCloseTo(3, 9);
});

test("a steady state that depends on what a transient phase leaves behind is refused", async () => {
  // A first pair, one slot before the period begins, would make all later pairs wait two more slots for the gate.
  const scenario = periodic([2, 2, 0, 0], 1);
  scenario.arrivals.initial = [1, 0, 0, 0];
  const { measures } = await solution(scenario, ["delay"]);
  expect(measures.delay).toMatchObject({ exact: null, note: expect.stringContaining("depend on the first phase") });
});

test("bursts of 1250 packets on average are within the limit on work", () => {
  const process = arrivalProcess({ type: "ipp", rate: 1, meanOn: 1250, meanOff: 6250 });
  const stop = () => {
    throw new Error("started");
  };
  expect(() => phaseRefinement(FAIR, process, stop).level(0).moments()).toThrow("started");
});
