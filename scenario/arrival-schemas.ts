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
import { rowFilter, slotLength } from "./trace-keys.js";

const initial = vector.optional().describe("the distribution of the phase in the first slot (default: stationary)");
const sojourn = inUnit("time", real.min(1));
const load = inUnit("load", nonNegative.max(LIMITS.count));
export const arrivalRate = (range: z.ZodNumber): z.ZodNumber => inUnit("load", range, "arrival rate");
const rate = arrivalRate(load);

export const poissonArrivals = section({ type: z.literal("poisson"), rate }).describe(
  "Poisson arrivals, with a mean of rate per slot",
);

const modelled = [
  poissonArrivals,
  section({ type: z.literal("bernoulli"), rate: arrivalRate(probability) }).describe(
    "one arrival with probability rate, otherwise none",
  ),
  section({ type: z.literal("erlang"), phases: phaseCount, rate, initial }).describe(
    "Erlang-distributed times between arrivals",
  ),
  section({ type: z.literal("mmpp"), rates: load.array().min(1), transitions: matrix, initial }).describe(
    "Markov-modulated Poisson process, with a rate for each phase",
  ),
  section({
    type: z.literal("ipp"),
    rate: inUnit("load", load, "arrival rate while on"),
    meanOn: sojourn,
    meanOff: sojourn,
    initial,
  }).describe("interrupted Poisson process: rate while on, nothing while off"),
  section({
    type: z.literal("bulk"),
    batches: whole(0).array().min(1),
    meanGap: sojourn,
    initial,
  }).describe("fixed batches in successive slots, then a geometric idle period"),
  section({
    type: z.literal("ibp"),
    sources: phaseCount,
    probability,
    meanOn: sojourn,
    meanOff: sojourn,
    switching: z.enum(["independent", "single"]).default("independent"),
    initial,
  }).describe("interrupted Bernoulli process: a number of on/off sources"),
  section({ type: z.literal("dbmap"), matrices: z.array(matrix).min(1), initial }).describe(
    "discrete-time batch Markovian arrival process: matrices[n] is D_n, for n arrivals",
  ),
] as const;

const column = z.union([z.string(), whole(1)]).optional();

export const traceArrivals = section({
  type: z.literal("trace"),
  file: z.string().min(1),
  column: column.describe("the column to read: a name in the header, or a number from 1"),
  slotLength: slotLength
    .optional()
    .describe("the length of a slot, in the unit of the timestamps or with a unit, such as 20us"),
  holds: z
    .enum(["counts", "times", "gaps"])
    .optional()
    .describe("what the trace holds (default: times with slotLength, else counts)"),
  counts: column.describe("for a trace of times: the column with the number of packets in each row"),
  where: rowFilter.optional().describe("read only the rows with these values, such as {event: r}"),
  sort: z.boolean().optional().describe("sort the rows by time"),
  variable: z.string().optional().describe("the variable to read from a .mat, .npz or JSON file"),
  sheet: z.string().optional().describe("the sheet to read from an .xlsx file"),
}).describe("measured traffic: counts per slot, arrival times or gaps between arrivals");

export const arrivals = z.discriminatedUnion("type", [...modelled, traceArrivals]);

export const saturated = section({
  type: z.literal("saturated"),
  stations: inUnit("stations", whole(1, LIMITS.stations), "saturated stations"),
}).describe("stations that always have a packet");

export const burst = section({
  type: z.literal("burst"),
  packets: inUnit("packets", whole(1), "size of the burst"),
  slots: inUnit("time", nonNegative.max(LIMITS.index), "length of the burst").default(0),
  shape: positive.min(0.01).max(1e6).array().length(2).default([3, 4]),
}).describe("a single burst: at time 0, or with Beta-distributed arrival times");

/** A slotted protocol also takes a fixed number of packets. */
export const slottedArrivals = z.discriminatedUnion("type", [...modelled, traceArrivals, saturated, burst]);
