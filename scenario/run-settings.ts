import * as z from "zod";
import { placing } from "./errors.js";
import { positive, section, whole } from "./fields.js";
import { readBySchema } from "./loading/ranges.js";
import { ESTIMATOR_CHOICES, type RunSettings } from "./point.js";

const fraction = positive.lt(1);

export const runSettings = section({
  seed: z.string().min(1).describe("any text or number; the same seed gives the same digits"),
  precision: fraction.describe("stop once each half-width is at most this times its estimate"),
  confidence: fraction.describe("of each interval for simulate; of the whole run for validate"),
  slots: whole(1, 1e15).describe("measure this many slots in all, with no stopping rule"),
  maxTime: positive.describe("seconds of simulation for each scenario"),
  estimator: z
    .enum(ESTIMATOR_CHOICES)
    .describe("auto turns to splitting for a tail or a quantile that a plain run cannot reach"),
}).partial();

/** Checks a scenario's `run` key. */
export function readRun(run: unknown): RunSettings {
  return readBySchema(runSettings, run, ["run"]);
}

/**
 * Checks flags or library options by the rules of the `run` key. Values may be text, such as "1e9". Other keys are
 * passed over, and undefined ones left out. `nameOf` gives the name that a message calls a key by, such as `--max-time`.
 */
export function checkRunSettings(options: object, nameOf: (key: string) => string = (key) => key): RunSettings {
  const given = Object.entries(options).filter(([key]) => Object.hasOwn(runSettings.shape, key));
  return placing(
    ({ path = "" }) => ({ path: nameOf(path.slice("run.".length)) }),
    () => readRun(Object.fromEntries(given)),
  );
}
