// The period of overload with which a run can open, to find out whether the protocol recovers from one.
import type { Traffic } from "../arrivals/line.js";
import { poissonPackets } from "../arrivals/traffic.js";

export const SURGE_SLOTS = 1024;
const MOST_PACKETS = 2 ** 16;
/** A parameter only hints at a number of stations, so it counts for a quarter, and for at most this. */
const MOST_FROM_A_PARAMETER = 512;

/** The length of the longest list in a protocol's state, which is as a rule its number of stations. */
export function longestListIn(state: unknown): number {
  const pending = new Set([state]);
  let longest = 0;
  for (const value of pending) {
    if (typeof value !== "object" || value === null || "packetHolder" in value) continue;
    const isCollection = value instanceof Map || value instanceof Set;
    if (isCollection) longest = Math.max(longest, value.size);
    else if (Array.isArray(value) || ArrayBuffer.isView(value))
      longest = Math.max(longest, (value as unknown[]).length ?? 0);
    if (!ArrayBuffer.isView(value))
      for (const part of isCollection ? value.values() : Object.values(value)) pending.add(part);
  }
  return longest;
}

/** A user's protocol may keep no list. Then a count among its parameters, or one over a probability, tells of its size. */
export function sizeFromParameters(parameters: object): number {
  const sizes = Object.values(parameters).flatMap((value) =>
    typeof value === "number" && value > 0 ? Math.max(value, 1 / value) / 4 : [],
  );
  return Math.min(MOST_FROM_A_PARAMETER, Math.max(0, ...sizes));
}

/** Half as many again as the channel can carry during the surge, and enough to leave no station empty. */
export const surgePackets = (perSlot: number, forAllStations: number, slots = SURGE_SLOTS): number =>
  Math.max(1.5 * perSlot * slots, Math.min(MOST_PACKETS, forAllStations));

/** The traffic, after an opening period of about so many Poisson packets. */
export const afterSurge = (traffic: Traffic, packets: number, length = SURGE_SLOTS): Traffic => ({
  ...traffic,
  timeScale: Math.max(traffic.timeScale, length),
  draw: (line, from, to) =>
    from < length ? poissonPackets(line, packets / length, from, to) : traffic.draw(line, from, to),
});
