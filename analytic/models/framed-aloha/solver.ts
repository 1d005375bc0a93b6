// A burst at time 0 under framed-aloha. With fixed frames, n packets take T(n) = 1 + Σ q(n, s) T(n − s) frames on
// average, where q(n, s) is the probability that s of them are alone in their channels.
// See docs/methods/access-models.md.
import type { BurstArrivals } from "../../../scenario/arrivals.js";
import type { FramedAlohaScenario } from "../../../scenario/models/frames.js";
import { once } from "../../../scenario/once.js";
import { constantAt, onLattice } from "../../numerics/discrete-distribution.js";
import { atStart, clearing, neverClearing } from "../bursts/clearing.js";
import { singlesByCount, stepRounding } from "../bursts/occupancy.js";
import { distributed, meanOnly, partialSolver, type Quantities, simulatedOnly } from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { dynamicFrames } from "./dynamic-frames.js";

function fixedFrames(packets: number, frame: number): Quantities {
  if (frame === 1) return neverClearing("its packets share the one channel of every frame");
  const burst = once(() => clearing(atStart(packets), singlesByCount(packets, frame), stepRounding(packets, frame)));
  return {
    clearTime: distributed(() => onLattice(burst().clearTime, 0, frame)),
    delay: distributed(() => onLattice(burst().delivery(), 0, frame)),
    transmissions: meanOnly(() => burst().transmissions()),
  };
}

export function createSolver(scenario: FramedAlohaScenario & { arrivals: BurstArrivals }): AnySolver {
  const { arrivals, frame, perCollision } = scenario;
  const { packets, slots } = arrivals;
  if (slots > 0) simulatedOnly("framed-aloha is solved only for a burst at time 0", "a burst with slots 0");
  if (packets === 1) {
    const time = distributed(() => constantAt(frame));
    return partialSolver({ clearTime: time, delay: time, transmissions: distributed(() => constantAt(1)) });
  }
  return partialSolver(
    perCollision === undefined ? fixedFrames(packets, frame) : dynamicFrames(packets, frame, perCollision),
  );
}
