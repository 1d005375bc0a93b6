import { expect, test } from "vitest";
import { exactValues } from "../../../support/exact.js";
import { testExactReferences } from "../../../support/reference.js";

testExactReferences("gated-tree");

// Massey's strict bounds on the mean delay, as corrected by Molle and Shih (1992). They print the last load as 0.347,
// which is above capacity; no lower bound at 0.22; and neither bound at 0.324.
test.for([
  [0, 1.5, 1.5],
  [0.05, 1.602, 1.764976],
  [0.1, 1.733, 2.13967],
  [0.15, 1.932, 2.77037],
  [0.1696, 2.047, 3.0768],
  [0.2, 2.26, 3.9955],
  [0.22, 1.5, 4.82],
  [0.25, 2.885, 6.864],
  [0.28, 3.694, 11.008],
  [0.3, 4.798, 18.065],
  [0.315, 6.525, 26.306],
  [0.33333333, 13.73, 61.84],
  [0.34, 25.554, 125.09],
  [0.345, 83.578, 565.3],
])("at the load %f the mean delay of sta lies between Massey's bounds %f and %f", async ([rate, lower, upper]) => {
  const { delay } = await exactValues({ model: "sta", arrivals: { type: "poisson", rate } }, ["delay"]);
  expect(delay).toBeGreaterThanOrEqual(lower);
  expect(delay).toBeLessThanOrEqual(upper);
});
