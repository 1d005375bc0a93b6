// When a controlled estimate takes the place of the plain one. See docs/methods/control-variates.md.
import { formatNumber } from "../../scenario/errors.js";
import type { Measure } from "../../scenario/measure.js";
import type { Estimate, Interval } from "./estimate.js";
import { studentFactor } from "./jackknife.js";
import type { Regression, Regressors } from "./regression.js";

/**
 * The plain relative standard error must be this small. The tests of the controls can then see a fault of 3%, and the run has
 * met enough of the large backlogs of which the rest of the error consists.
 */
const MOST_PLAIN_ERROR = 0.01;
/** The least factor by which the variance must fall. */
const LEAST_GAIN = 1.2;
/** If the flows alone cut the variance by this factor, they determine the measure. */
const DETERMINED = 20;
/** The tests of the controls may raise a false alarm this often, as a fraction of the interval's own probability of a miss. */
const ALLOWANCE = 0.1;
/** A run goes on while a control, or the correction as a whole, is so many standard errors from 0. */
const SUSPECT = 3;

/** A quantile has no sums to correct, and the arrivals determine the throughput, though a short run may not show that yet. */
export const mayBeControlled = ({ quantity, statistic }: Measure): boolean =>
  statistic !== "quantile" && quantity !== "throughput";

/** One measure, with all that the choice of its estimator needs. */
export interface Candidate {
  plain: Interval;
  /** 2 for a standard deviation, whose variance has twice its relative error. */
  order: 1 | 2;
  confidence: number;
  estimateWith(regressors: Regressors): Estimate;
}

/** The controlled estimate where it is sound and helps, and otherwise the plain one. */
export function withControls(
  { plain, order, confidence, estimateWith }: Candidate,
  regression: () => Regression | undefined,
): Interval & Pick<Estimate, "estimator"> {
  const { standardError: plainError } = plain;
  if (!plain.reliable || !plainError) return plain;
  const effortToTest = ((order * plainError) / Math.abs(plain.value) / MOST_PLAIN_ERROR) ** 2;
  const found = effortToTest > 1 && plain.precise ? undefined : regression();
  if (!found) return plain;
  const { stray, controlCount, segmentCount } = found;
  // A fault in a draw moves its control too, and the regression would then move the estimate back.
  if (stray > studentFactor(1 - (ALLOWANCE * (1 - confidence)) / controlCount, segmentCount)) return plain;

  const gainOf = (estimate: Estimate): number =>
    estimate.value === null ? 0 : (plainError / (estimate.standardError ?? Infinity)) ** 2;
  const controlled = estimateWith("all");
  if (controlled.value === null || gainOf(controlled) < LEAST_GAIN) return plain;
  // At a high confidence, the allowance for skewness can outweigh a small gain.
  if (controlled.high - controlled.low >= plain.high - plain.low) return plain;
  if (gainOf(estimateWith("flows")) > DETERMINED) return plain;

  // Until the controls may be used, they tell how soon the run can end.
  if (effortToTest > 1 || !controlled.reliable)
    return { ...plain, effort: Math.min(plain.effort, Math.max(effortToTest, plain.effort / gainOf(controlled))) };
  const spread = controlled.spread && { ...controlled.spread, plainShifts: plain.spread?.shifts };
  const chosen = { ...controlled, spread, estimator: "controlled" as const };
  const deviation = Math.max(stray, Math.abs(controlled.value - plain.value) / plainError);
  if (deviation <= SUSPECT || plain.precise || !controlled.precise) return chosen;
  const note = `the random draws are ${formatNumber(deviation, 2)} standard errors from their means, as happens in a few runs in 100, so this interval does not yet count as precise; a longer run will settle it`;
  return { ...chosen, precise: false, note };
}
