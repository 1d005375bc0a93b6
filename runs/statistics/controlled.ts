// When a controlled estimate takes the place of the plain one. See docs/methods/control-variates.md.
import type { Totals } from "../../sim/tally.js";
import type { Regression } from "./controls.js";
import type { Estimate, Interval } from "./estimate.js";
import { studentFactor } from "./jackknife.js";

/** The least factor by which the variance must fall. */
const LEAST_GAIN = 1.2;
/** If the flows alone cut the variance by this factor, they determine the measure. */
const DETERMINED = 20;
/** The part of the chance to miss that the tests of the controls may use. */
const ALLOWANCE = 0.1;
/** A run goes on while a control, or the correction as a whole, is so many standard errors from 0. */
const SUSPECT = 3;
/** It also goes on until the plain relative standard error is this small, so that those tests can see a fault of 3%. */
const MOST_PLAIN_ERROR = 0.01;

/** The controlled estimate where it is sound and helps, and otherwise the plain one. */
export function withControls(
  plain: Interval,
  regression: Regression,
  place: number,
  confidence: number,
  estimateFrom: (totals: Totals[]) => Estimate,
): Interval & Pick<Estimate, "estimator"> {
  const { standardError: plainError } = plain;
  if (!plain.reliable || !plainError) return plain;
  const { stray, controlCount, segmentCount } = regression;
  // A fault in a draw moves its control too, and the regression would then move the estimate back.
  if (stray > studentFactor(1 - (ALLOWANCE * (1 - confidence)) / controlCount, segmentCount)) return plain;

  const gainOf = (estimate: Estimate): number =>
    estimate.value === null ? 0 : (plainError / (estimate.standardError ?? Infinity)) ** 2;
  const controlled = estimateFrom(regression.totalsAt(place, "all"));
  if (controlled.value === null || !controlled.reliable || gainOf(controlled) < LEAST_GAIN) return plain;
  if (gainOf(estimateFrom(regression.totalsAt(place, "flows"))) > DETERMINED) return plain;

  const isSuspect = Math.max(stray, Math.abs(controlled.value - plain.value) / plainError) > SUSPECT;
  const effortToTest = (plainError / Math.abs(plain.value) / MOST_PLAIN_ERROR) ** 2;
  const precise = controlled.precise && (plain.precise || (effortToTest <= 1 && !isSuspect));
  const effort = Math.max(controlled.effort, Math.min(plain.effort, effortToTest));
  return { ...controlled, precise, effort, estimator: "controlled" };
}
