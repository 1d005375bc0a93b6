import { expect, test } from "vitest";
import { list } from "../../cli/list.js";
import { solve } from "../../index.js";
import { builtInRuns, sourcesNamed } from "../../study/sources.js";
import { load, saved } from "../scenario/support.js";

test.for([
  ["mm1", "mm1"],
  ["M/M/1", "mm1"],
  ["M/M/1/∞/FCFS", "mm1"],
  ["md1", "md1"],
  ["mg1", "mg1"],
  ["M/E2/1", "mg1"],
  ["mm1k", "mm1k"],
  ["M/M/1/10", "mm1k"],
  ["GI/M/1", "mm1-length"],
  ["geo/geo/1", "geo-geo-1"],
  ["Geo^X/D/1", "switch"],
])("%s points to textbook-%s, as a model, as a source and in list", async ([typed, run]) => {
  const pointer = `contend validate textbook-${run} `;
  await expect(load({ model: typed })).rejects.toThrow(pointer);
  expect(() => sourcesNamed(typed)).toThrow(pointer);
  expect(() => list(typed)).toThrow(pointer);
  expect(builtInRuns().map(({ name }) => name)).toContain(`textbook-${run}`);
});

test("several servers are said to be missing, and other names keep their own advice", () => {
  for (const typed of ["M/M/c", "mm2"]) expect(() => sourcesNamed(typed)).toThrow(/several servers/);
  expect(() => sourcesNamed("dmap-ph1")).toThrow(/dmap-ph-1/);
  expect(sourcesNamed("runs/m/1")).toEqual([{ file: "runs/m/1" }]);
});

test("list prints a run as a file that can be changed and run", async () => {
  const file = saved({ "mine.yaml": list("textbook-geo-geo-1").replace("rate: 0.3", "rate: 0.1") });
  const { results } = await solve(file, { threads: 1 });
  expect(results[0].measures.sojourn.exact).toBeCloseTo(0.9 / 0.4, 12);
  expect(list("textbook")).toContain("textbook-mm1k");
});
