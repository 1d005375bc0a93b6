import { isTransient, type Measure } from "../../../scenario/measure.js";

/** What neither of fs-aloha's methods solves. */
export const lacks = (measure: Measure): string | undefined =>
  measure.quantity === "backlog" && (isTransient(measure) || measure.statistic !== "mean")
    ? "only the steady-state mean of the backlog is solved; sets has an exact distribution"
    : undefined;
