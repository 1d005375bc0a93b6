import { isTransient, type Measure } from "../../../scenario/measure.js";

/** What neither of ctm's methods solves. */
export const lacks = (measure: Measure): string | undefined =>
  measure.quantity === "backlog" && isTransient(measure) && measure.statistic !== "mean"
    ? `only the mean of the backlog in one slot is solved: backlog@${measure.index}`
    : undefined;
