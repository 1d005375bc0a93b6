import * as z from "zod";
import { inUnit, matrix, phaseCount, positive, real, section, signedMatrix, vector } from "./fields.js";

/** Service times of a whole number of slots. */
export const discreteService = z.discriminatedUnion("type", [
  section({ type: z.literal("phase-type"), initial: vector, transitions: matrix }),
  section({ type: z.literal("negative-binomial"), phases: phaseCount, mean: inUnit("time", real.min(1)) }),
  section({ type: z.literal("geometric"), mean: inUnit("time", real.min(1)) }),
  section({ type: z.literal("deterministic"), mean: inUnit("time", phaseCount) }),
]);
export type DiscreteService = z.output<typeof discreteService>;

/** Service times in continuous time. */
export const continuousService = z.discriminatedUnion("type", [
  section({ type: z.literal("exponential"), mean: inUnit("time", positive) }),
  section({ type: z.literal("erlang"), phases: phaseCount, mean: inUnit("time", positive) }),
  section({ type: z.literal("deterministic"), mean: inUnit("time", positive) }),
  section({
    type: z.literal("hyperexponential"),
    probabilities: vector,
    means: inUnit("time", positive).array().min(1),
  }),
  section({ type: z.literal("phase-type"), initial: vector, generator: signedMatrix }),
]);
export type ContinuousService = z.output<typeof continuousService>;
