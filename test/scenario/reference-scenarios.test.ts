import { expect, test } from "vitest";
import { loadStudy } from "../../scenario/loading/load.js";
import { MODELS } from "../../scenario/models/index.js";
import { referenceCases } from "../support/reference.js";

test.for(["ctm", "fs-aloha", "gated-tandem", "gated-tree", "qbd"])(
  "every reference scenario of %s loads from JSON without a warning, with its measures keyed as typed",
  async (name) => {
    for (const { scenario, expect: expected } of referenceCases(name)) {
      const measures = Object.keys(expected);
      const text = JSON.stringify(measures.length > 0 ? { ...scenario, measures } : scenario);
      const { points, warnings } = await loadStudy([{ text, label: "input" }]);
      expect(warnings).toEqual([]);
      expect(points[0].typed).toEqual(scenario);
      expect(points[0].measures.map(({ key }) => key)).toEqual(
        measures.length > 0 ? measures : points[0].model.headline,
      );
    }
  },
);

test.for(MODELS)("the example of $name loads", async ({ name, example }) => {
  const { points } = await loadStudy([{ data: { model: name, ...example } }]);
  expect(points[0].scenario).toMatchObject({ model: name, ...example });
  expect(points[0].measures.map(({ key }) => key)).toEqual(points[0].model.headline);
  expect(points[0].measures.length).toBeGreaterThan(0);
});
