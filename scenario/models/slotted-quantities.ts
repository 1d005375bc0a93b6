// The quantities of slotted protocols, and which of them a scenario has.
import { isSimultaneous, type SlottedArrivals } from "../arrivals.js";
import {
  CONTINUOUS_STATISTICS,
  capacity,
  DISCRETE_STATISTICS,
  MEAN,
  type ModelDefinition,
  NONE,
  type Quantity,
  quantity,
} from "../definition.js";

/** Under free access a packet sends in the slot of its arrival; under gated access, in the next at the earliest. */
export type Access = "free" | "gated";

type Quantities = Record<string, Quantity>;

/** A user's protocol may declare quantities of these names, which then take their place. */
export const REPLACEABLE = ["loss", "clearTime", "age"];

/** The quantities that a slotted protocol can have. */
export function slottedQuantities(access: Access): Quantities {
  const delay =
    access === "free"
      ? "slots from a packet's arrival to its success, both included"
      : "time from a packet's arrival to the end of its successful slot; pmf only if saturated or all at time 0";
  return {
    throughput: quantity("packets delivered per slot", "packets per slot", "indicator", MEAN, MEAN),
    idle: quantity("probability that a slot is idle", "", "indicator", MEAN, MEAN),
    collision: quantity("probability that a slot is a collision", "", "indicator", MEAN, MEAN),
    delay: quantity(delay, "slots", access === "free" ? "whole" : "real", DISCRETE_STATISTICS),
    transmissions: quantity("transmissions per packet, the successful one included", "", "whole", MEAN),
    backlog: quantity(
      "packets that wait during a slot, not counting those that are sent in it",
      "packets",
      "whole",
      DISCRETE_STATISTICS,
      DISCRETE_STATISTICS,
    ),
    successTime: quantity("number of the slot of the n-th success", "slots", "whole", [], MEAN, "success"),
    collisionTime: quantity("number of the slot of the n-th collision", "slots", "whole", [], MEAN, "collision"),
    capacity: capacity("packets per slot"),
    loss: quantity("probability that a packet is dropped", "", "indicator", MEAN),
    clearTime: quantity("time until the last packet of a burst has left", "slots", "whole", DISCRETE_STATISTICS),
    age: quantity(
      "age of information of a saturated station, at the end of a slot",
      "slots",
      "whole",
      DISCRETE_STATISTICS,
    ),
  };
}

/** What a protocol does with a scenario's keys, as far as that decides which quantities there are. */
export interface Traits {
  /** What its slots can last, if not 1. A user's protocol does not say. */
  lengths?: "whole" | "real" | "unknown";
  drops?: boolean;
}

interface Situation extends Traits {
  type: "saturated" | "burst" | "endless";
  isSimultaneous: boolean;
}

function without(quantity: Quantity, because: string, fix: string, statistics = quantity.steady): Quantity {
  const steady = quantity.steady.filter((statistic) => !statistics.includes(statistic));
  return { ...quantity, steady, lacks: { statistics, because, fix } };
}

function lackOfAge({ type, lengths, drops }: Situation): string | undefined {
  if (type !== "saturated") return "it is defined for saturated stations only";
  if (drops) return "it is not defined if packets are dropped";
  return lengths && "it is defined only if every slot lasts 1";
}

function quantitiesIn(all: Quantities, situation: Situation, { perSlot = [], own = [] }: Declared): Quantities {
  const { type, lengths } = situation;
  const left = { ...all };
  const lack = (name: string, because: string, fix: string): void => {
    if (Object.hasOwn(all, name) && !own.includes(name)) left[name] = without(all[name], because, fix);
  };
  const times = lengths === "real" || lengths === "unknown" ? "real" : "whole";
  if (all.delay.values === "real") {
    const because =
      "it is an integer only for saturated stations or a burst at time 0, and only if slot lengths are integers";
    left.delay =
      situation.isSimultaneous && lengths !== "real"
        ? { ...all.delay, values: times }
        : without(all.delay, because, `Ask for its ${CONTINUOUS_STATISTICS.join(", ")}.`, ["pmf"]);
  }
  if (all.clearTime && !own.includes("clearTime")) left.clearTime = { ...all.clearTime, values: times };
  for (const name of lengths ? ["throughput", "efficiency"] : [])
    if (Object.hasOwn(all, name) && !own.includes(name)) left[name] = { ...all[name], perTime: true };
  if (type !== "burst")
    lack("clearTime", "it is defined only for a burst", "Use arrivals: {type: burst, packets: 100}.");
  const noAge = lackOfAge(situation);
  if (noAge) lack("age", noAge, "Ask for delay.");
  if (type !== "endless")
    lack(
      "capacity",
      `${type} arrivals have no load that could be varied`,
      "Use an arrival process with a rate, such as poisson.",
    );
  else if (lengths) lack("capacity", "the capacity search needs slots of equal length", "Sweep arrivals.rate instead.");
  if (type !== "burst") return left;
  for (const name of Object.keys(all)) {
    const hasIndex = all[name].transient !== NONE && all[name].indexUnit === undefined;
    if (!hasIndex && !perSlot.includes(name)) continue;
    const fix = hasIndex ? `Ask for one slot, as in ${name}@10, or for clearTime.` : "Ask for delay or clearTime.";
    left[name] = without(left[name], "a burst has no steady state", fix);
  }
  return left;
}

interface Declared {
  /** Quantities that are observed in every slot and have no `@n`. */
  perSlot?: string[];
  /** The names that a user's protocol has taken for itself. */
  own?: string[];
}

/** The `quantities`, `headline` and `narrow` of a slotted protocol. */
export function measuring<Keys extends { arrivals: SlottedArrivals }>(
  quantities: Quantities,
  headline: readonly string[],
  { traitsOf, ...declared }: Declared & { traitsOf?(scenario: Keys): Traits } = {},
): Pick<ModelDefinition, "quantities" | "headline"> & {
  narrow(scenario: Keys): Pick<ModelDefinition, "quantities" | "headline">;
} {
  // The points of a long sweep share these.
  const known = new Map<string, Pick<ModelDefinition, "quantities" | "headline">>();
  const narrowTo = (situation: Situation): Pick<ModelDefinition, "quantities" | "headline"> => {
    const left = quantitiesIn(quantities, situation, declared);
    const asked = [...(situation.type === "burst" ? ["clearTime"] : []), ...headline];
    const isOffered = (measure: string): boolean =>
      left[measure.split(".")[0]]?.steady.length > 0 && (measure !== "loss" || situation.drops === true);
    return { quantities: left, headline: [...new Set(asked)].filter(isOffered) };
  };
  return {
    quantities,
    headline,
    narrow(scenario) {
      const { type } = scenario.arrivals;
      const situation: Situation = {
        ...traitsOf?.(scenario),
        type: type === "saturated" || type === "burst" ? type : "endless",
        isSimultaneous: isSimultaneous(scenario.arrivals),
      };
      const key = JSON.stringify(situation);
      const found = known.get(key) ?? narrowTo(situation);
      known.set(key, found);
      return found;
    },
  };
}
