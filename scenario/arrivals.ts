// The kinds of arrivals. Their schemas stand apart, so that a worker can start without loading zod.
import type { z } from "zod";
import type { arrivals, burst, saturated, slottedArrivals, traceArrivals } from "./arrival-schemas.js";

export type SlottedArrivals = z.output<typeof slottedArrivals>;
export type SaturatedArrivals = z.output<typeof saturated>;
export type BurstArrivals = z.output<typeof burst>;
/** A fixed number of packets, as opposed to an endless stream. */
export type ClosedArrivals = SaturatedArrivals | BurstArrivals;
export type Arrivals = z.output<typeof arrivals>;
export type TraceArrivals = z.output<typeof traceArrivals>;
/** Arrivals that a stochastic model describes: all but a trace. */
export type ModelledArrivals = Exclude<Arrivals, TraceArrivals>;

export const isClosed = (traffic: SlottedArrivals): traffic is ClosedArrivals =>
  traffic.type === "saturated" || traffic.type === "burst";

/** Whether every packet arrives at the start of a slot, and many at one instant. */
export const isSimultaneous = (traffic: SlottedArrivals): boolean =>
  traffic.type === "saturated" || (traffic.type === "burst" && traffic.slots === 0);

/** The arrivals of a scenario of any model, if it has some. */
export const arrivalsOf = (scenario: object): SlottedArrivals | undefined =>
  (scenario as { arrivals?: SlottedArrivals }).arrivals;

/** A trace or a burst is played from empty to its end, and has no steady state. */
export const isPlayed = (scenario: object): boolean => ["trace", "burst"].includes(arrivalsOf(scenario)?.type ?? "");
