import { expect, test } from "vitest";
import { processOf } from "../support/simulated.js";

/** Batches of 3 in every second slot, from the first. */
const triples = { type: "bulk", batches: [3], meanGap: 1, initial: [1, 0] };
const queue = (buffer) => ({
  model: "dmap-ph-1",
  arrivals: triples,
  service: { type: "deterministic", mean: 2 },
  buffer,
});

test("a departure frees its place before the batch of its slot joins", async () => {
  const process = await processOf(queue(2));
  const steps = Array.from({ length: 4 }, () => process.showStep());
  expect(steps.map(({ arrivals, lost, departures, present }) => [arrivals, lost, departures, present])).toEqual([
    [3, 1, 0, 2],
    [0, 0, 0, 2],
    [3, 2, 1, 2],
    [0, 0, 0, 2],
  ]);
});

// The line moves the customers present out of the way of the lost ones if they are few, and else those still to come.
test.for([2, 1000])("the last of a full buffer of %d waits for all the others", async (buffer) => {
  const waits = [];
  const process = await processOf(queue(buffer), { observers: { waiting: { add: (wait) => waits.push(wait) } } });
  process.advance(6000);
  expect(new Set(waits.slice(-500))).toEqual(new Set([2 * (buffer - 1)]));
  expect(process.backlog()).toBe(buffer);
});
