// With sure capture and no errors every collision delivers a packet, so it cannot last long. Bounded batches may then never
// build the large groups on which a tree algorithm's capacity rests, and an empty system may be stable above it.
import type { ModelledArrivals } from "../../scenario/arrivals.js";
import type { Channel } from "../../scenario/models/slotted.js";
import { type ArrivalProcess, arrivalProcess } from "../chains/arrivals.js";
import { loadScaler } from "./capacity.js";
import { simulatedOnly } from "./partial-solver.js";
import type { StabilityLimits } from "./solver.js";

/** A group with more packets than this is taken to be able to reach any size. */
export const largeGroup = ({ reception }: Channel): number => reception + 64;

/** Keeps a capacity, and a verdict of instability, only if `canGrow` finds that an empty system can reach large groups. */
export function fromEmpty(
  limits: StabilityLimits,
  { arrivals, process, channel }: { arrivals: ModelledArrivals; process: ArrivalProcess; channel: Channel },
  canGrow: (process: ArrivalProcess) => boolean,
): StabilityLimits {
  if (channel.capture < 1 || channel.errorRate > 0) return limits;
  const requireGrowth = (traffic: ArrivalProcess): void => {
    if (traffic.load > channel.reception || traffic.largestBatch > largeGroup(channel) || canGrow(traffic)) return;
    simulatedOnly(
      "with a capture probability of 1, a high load cannot recover from a large group, but these arrivals may never form one",
      "the same with a capture below 1",
    );
  };
  return {
    stability() {
      const found = limits.stability();
      if (!found.stable) requireGrowth(process);
      return found;
    },
    capacity() {
      const [found, scaler] = [limits.capacity(), loadScaler(arrivals)];
      if (!scaler) requireGrowth(process);
      else if (found.value < scaler.highest) requireGrowth(arrivalProcess(scaler.at(found.value)));
      return found;
    },
  };
}
