import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { scanTrace } from "../../../../scenario/files/trace.js";
import { saved } from "../../support.js";

/** Reads a trace. `values` are its counts or its instants, and `counts` the packets of each slot. */
export async function read(content, keys = {}) {
  const [instants, taken, warnings] = [[], [], []];
  const arrivals = { type: "trace", ...keys, file: keys.file ?? saved({ "t.csv": content }) };
  const take = (instant, count) => [instants.push(instant), taken.push(count)];
  const reading = await scanTrace(arrivals, take, (warning) => warnings.push(warning));
  const counts = Array(Math.min(reading.slots, 1000)).fill(0);
  for (const [i, instant] of instants.entries()) if (instant < 1000) counts[Math.floor(instant)] += taken[i];
  return { ...reading, values: reading.timestamps ? instants : taken, counts, warnings };
}

/** A file that a real program wrote. */
export const sample = (name) => fileURLToPath(new URL(`../samples/${name}`, import.meta.url));

/** A quick property test that gives the same cases on each run. */
export const holds = (arbitrary, check, numRuns = 40) =>
  fc.assert(fc.asyncProperty(arbitrary, check), { seed: 20, numRuns });

/** Rising times in whole microseconds, within a few seconds. */
export const microseconds = fc
  .array(fc.integer({ min: 0, max: 4e6 }), { minLength: 2, maxLength: 12 })
  .map((times) => times.sort((a, b) => a - b));

export const asSeconds = (time, from = 0) => `${from + Math.floor(time / 1e6)}.${String(time % 1e6).padStart(6, "0")}`;

/** The packets in each quarter of a second, by whole numbers alone. */
export function quarters(times) {
  const slots = times.map((time) => Math.floor(time / 250_000) - Math.floor(times[0] / 250_000));
  return Array.from({ length: slots.at(-1) + 1 }, (_, slot) => slots.filter((one) => one === slot).length);
}
