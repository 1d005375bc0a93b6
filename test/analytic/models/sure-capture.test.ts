import { expect, test } from "vitest";
import { solution } from "../../support/exact.js";

const bulk = (...batches) => ({ type: "bulk", batches, meanGap: 1 });
const singles = new Array(16).fill(1);

// In each, a collision is over before the next packets come, at a load above what long resolutions carry.
test.for([
  { model: "ctm", arrivals: bulk(3, 0, 0), split: [0.02, 0.98], reception: 2 },
  { model: "sta", arrivals: bulk(2, 0, 0, ...singles) },
  { model: "sta", arrivals: bulk(11, 0, 0), split: [0.9, 0.1], reception: 10 },
  { model: "sta", arrivals: bulk(12, 0, 0, 0), split: [0.95, 0.05], reception: 10 },
])("sure capture keeps %j small, so it is not called unstable", async ({ reception = 1, ...scenario }) => {
  const found = await solution({ ...scenario, channel: { reception, capture: 1 } }, ["delay", "capacity"]);
  const unsolved = { exact: null, note: expect.stringContaining("large group, but these arrivals may never form one") };
  expect(found).toEqual({ measures: { delay: unsolved, capacity: unsolved } });
});

test.for([
  { model: "ctm", arrivals: bulk(2), capture: 1 },
  { model: "sta", arrivals: bulk(2), capture: 1 },
  { model: "ctm", arrivals: bulk(3, 1), capture: 1 },
  { model: "sta", arrivals: bulk(2, ...singles), capture: 1 },
  { model: "sta", arrivals: bulk(2, 0, 0, ...singles), capture: 0.99 },
])("the groups of %j can grow, so it is unstable", async ({ capture, ...scenario }) => {
  const found = await solution({ ...scenario, channel: { capture } }, ["delay"]);
  expect(found).toMatchObject({ stable: false, capacity: expect.any(Number) });
});
