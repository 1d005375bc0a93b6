import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { ScenarioError } from "../../../scenario/errors.js";

/** A file that a real program wrote. The scripts beside it say how. */
export const samplePath = (name) => fileURLToPath(new URL(`samples/${name}`, import.meta.url));
export const sample = (name) => readFileSync(samplePath(name));

/** What a step gives, or undefined if it refuses its input. Any other error fails the test. */
export function unlessRefused(step) {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof ScenarioError)) throw error;
  }
}

/** The same bytes with one of them changed. */
export const withByteChanged = (bytes) =>
  fc
    .tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.integer({ min: 1, max: 255 }))
    .map(([at, flip]) => Buffer.from(bytes.map((byte, i) => (i === at ? byte ^ flip : byte))));
