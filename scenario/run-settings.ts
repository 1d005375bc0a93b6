import * as z from "zod";
import { placing } from "./errors.js";
import { positive, section, whole } from "./fields.js";
import { readBySchema } from "./loading/ranges.js";
import { ESTIMATOR_CHOICES, type RunSettings } from "./point.js";

const fraction = positive.lt(1);

export const runSettings = section({
  seed: z.string().min(1).describe("the random seed, any text or number; the same seed gives the same results"),
  precision: fraction.describe(
    "stop when the half-width of each confidence interval is at most this fraction of its estimate",
  ),
  confidence: fraction.describe(
    "the confidence level: of each interval in simulate, and of all checks together in other commands",
  ),
  slots: whole(1, 1e15).describe(
    "simulate this many slots in total after the warm-up, instead of stopping at the precision",
  ),
  maxTime: positive.describe("the time limit for simulating each scenario, in seconds"),
  estimator: z
    .enum(ESTIMATOR_CHOICES)
    .describe(
      "auto uses control variates where they help, and splitting for a tail or a quantile that a plain run cannot reach",
    ),
}).partial();

/** Checks a scenario's `run` key. */
export function readRun(run: unknown): RunSettings {
  return readBySchema(runSettings, run, ["run"]);
}

/**
 * Checks flags or library options by the rules of the `run` key. Values may be text, such as "1e9". Other keys are
 * ignored, and undefined ones left out. `nameOf` gives the name that a message calls a key by, such as `--max-time`.
 */
export function checkRunSettings(options: object, nameOf: (key: string) => string = (key) => key): RunSettings {
  const given = Object.entries(options).filter(([key]) => Object.hasOwn(runSettings.shape, key));
  return placing(
    ({ path = "" }) => ({ path: nameOf(path.slice("run.".length)) }),
    () => readRun(Object.fromEntries(given)),
  );
}
