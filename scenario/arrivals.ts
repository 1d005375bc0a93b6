import * as z from "zod";
import {
  inUnit,
  matrix,
  nonNegative,
  phaseCount,
  positive,
  probability,
  real,
  section,
  vector,
  whole,
} from "./fields.js";
import { LIMITS } from "./limits.js";

const initial = vector.optional().describe("probabilities of the first slot's phase (default: stationary)");
const sojourn = inUnit("time", real.min(1));
const load = inUnit("load", nonNegative.max(LIMITS.count));
export const arrivalRate = (range: z.ZodNumber): z.ZodNumber => inUnit("load", range, "arrival rate");
const rate = arrivalRate(load);

export const poissonArrivals = section({ type: z.literal("poisson"), rate }).describe("Poisson batches");

const modelled = [
  poissonArrivals,
  section({ type: z.literal("bernoulli"), rate: arrivalRate(probability) }).describe("at most one packet per slot"),
  section({ type: z.literal("erlang"), phases: phaseCount, rate, initial }).describe("Erlang gaps"),
  section({ type: z.literal("mmpp"), rates: load.array().min(1), transitions: matrix, initial }).describe(
    "a Poisson batch at the phase's rate, then the phase moves",
  ),
  section({
    type: z.literal("ipp"),
    rate: inUnit("load", load, "arrival rate while on"),
    meanOn: sojourn,
    meanOff: sojourn,
    initial,
  }).describe("the two-phase mmpp (off, on), with rate while on"),
  section({
    type: z.literal("bulk"),
    batches: whole(0).array().min(1),
    meanGap: sojourn,
    initial,
  }).describe("the batches in successive slots, then a geometric silence"),
  section({
    type: z.literal("ibp"),
    sources: phaseCount,
    probability,
    meanOn: sojourn,
    meanOff: sojourn,
    switching: z.enum(["independent", "single"]).default("independent"),
    initial,
  }).describe("on/off Bernoulli sources"),
  section({ type: z.literal("dbmap"), matrices: z.array(matrix).min(1), initial }).describe(
    "matrices[n][i][j]: n arrivals and a move from phase i to j",
  ),
] as const;

const trace = section({
  type: z.literal("trace"),
  file: z.string().min(1),
  column: z.union([z.string(), whole(1)]).optional(),
  slotLength: positive.optional(),
}).describe("measured traffic: counts per slot or, with slotLength, timestamps");

export const arrivals = z.discriminatedUnion("type", [...modelled, trace]);

export type Arrivals = z.output<typeof arrivals>;
export type TraceArrivals = z.output<typeof trace>;
/** Arrivals that a stochastic model describes: all but a trace. */
export type ModelledArrivals = Exclude<Arrivals, TraceArrivals>;
