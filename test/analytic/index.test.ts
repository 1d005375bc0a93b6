import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { invert, NotCoveredError, ScenarioError, solveQbd, solveTreeProcess } from "../../analytic/index.js";
import { exactValues } from "../support/exact.js";
import { TWO_CHILDREN, treeWalk } from "../support/trees.js";

test("a tree of ml-matrix blocks gets the answers of the same scenario", async () => {
  const { root, local, up, down } = TWO_CHILDREN;
  const asMatrix = (rows) => new Matrix(rows);
  const tree = solveTreeProcess({
    root: asMatrix(root),
    local,
    up: up.map(asMatrix),
    down,
    marks: { down: down.map(asMatrix) },
  });
  const expected = await exactValues({ ...TWO_CHILDREN, marks: { down } }, [
    "level.sd",
    "phase@4.pmf(1)",
    "markRate",
    "markTime@4",
  ]);
  const found = [tree.level().sd(), tree.phase(4).pmf(1), tree.markRate(), tree.markTime(4)];
  expect(found.map(({ value }) => value)).toEqual(Object.values(expected));
  expect(tree.stability).toEqual({ stable: true });
});

test("a tree with one child is a QBD", () => {
  const [up, local, down, root] = [[[0.3]], [[0.3]], [[0.4]], [[0.7]]];
  const qbd = solveQbd({ up, local, down, boundary: { up, local: root, down } });
  const tree = solveTreeProcess({ root, local, up: [up], down: [down] });
  for (const n of [undefined, 40]) expect(tree.level(n).tail(2).value).toBeCloseTo(qbd.level(n).tail(2).value, 12);
});

test("bad blocks and bad questions get a scenario's messages", () => {
  expect(() => solveTreeProcess({ ...treeWalk(0.25), root: [[0.5]] })).toThrow(/root\[0\].*0\.75/s);
  const tree = solveTreeProcess(treeWalk(0.75));
  expect(() => tree.level().mean()).toThrow(NotCoveredError);
  for (const ask of [
    () => tree.level(0).mean(),
    () => tree.markTime(),
    () => tree.level(5).quantile(1),
    () => tree.level(5).pmf(Number.NaN),
  ]) {
    expect(ask).toThrow(ScenarioError);
  }
});

test("rounded rows are corrected, with a warning", () => {
  const tree = solveTreeProcess({ root: [[0.6666]], up: [[[0.3333]]], down: [[[0.6666]]] });
  expect(tree.warnings).not.toEqual([]);
  expect(tree.level().mean().value).toBeCloseTo(1, 12);
});

test("a user's own generating function is inverted", () => {
  const [{ values }] = invert(({ oneMinusZ }) => [oneMinusZ.pow(-2)], [999]);
  expect(values[0]).toBeCloseTo(1000, 7);
});
