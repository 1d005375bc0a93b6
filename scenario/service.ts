import * as z from "zod";
import { inUnit, matrix, phaseCount, positive, real, section, signedMatrix, vector } from "./fields.js";

/** Service times of a whole number of slots. */
export const discreteService = z.discriminatedUnion("type", [
  section({ type: z.literal("phase-type"), initial: vector, transitions: matrix }).describe(
    "the number of steps until a Markov chain is absorbed",
  ),
  section({ type: z.literal("negative-binomial"), phases: phaseCount, mean: inUnit("time", real.min(1)) }).describe(
    "a sum of geometric times, one per phase",
  ),
  section({ type: z.literal("geometric"), mean: inUnit("time", real.min(1)) }).describe("geometric on 1, 2, ... slots"),
  section({ type: z.literal("deterministic"), mean: inUnit("time", phaseCount) }).describe(
    "a constant number of slots",
  ),
]);
export type DiscreteService = z.output<typeof discreteService>;

/** Service times in continuous time. */
export const continuousService = z.discriminatedUnion("type", [
  section({ type: z.literal("exponential"), mean: inUnit("time", positive) }).describe("an exponential time"),
  section({ type: z.literal("erlang"), phases: phaseCount, mean: inUnit("time", positive) }).describe(
    "a sum of exponential times, one per phase",
  ),
  section({ type: z.literal("deterministic"), mean: inUnit("time", positive) }).describe("a constant time"),
  section({
    type: z.literal("hyperexponential"),
    probabilities: vector,
    means: inUnit("time", positive).array().min(1),
  }).describe("a mixture of exponential times"),
  section({ type: z.literal("phase-type"), initial: vector, generator: signedMatrix }).describe(
    "the time until a continuous-time Markov chain is absorbed",
  ),
]);
export type ContinuousService = z.output<typeof continuousService>;
