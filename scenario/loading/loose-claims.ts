import type { Quantity } from "../definition.js";
import { formatNumber } from "../errors.js";
import { type Measure, statisticOf } from "../measure.js";
import type { Claim } from "../point.js";

/**
 * What to say of a claim that can hardly fail, if it is one. `isImplied` says that its tolerance comes from its
 * digits: one that the user chose is given more room.
 */
export function looseClaimWarning(
  claim: Claim,
  isImplied: boolean,
  measure: Measure,
  { values }: Quantity,
): { problem: string; fix: string } | undefined {
  const { value, text, tolerance } = claim;
  const isProbability = statisticOf(measure).isProbability || (measure.statistic === "mean" && values === "indicator");
  if (value === undefined || claim.low !== undefined || claim.high !== undefined) {
    const { low = -Infinity, high = Infinity } = claim;
    const holdsAll = low <= 0 && (isProbability ? high >= 1 : high === Infinity && values !== "real");
    const problem = `every ${isProbability ? "probability" : "count"} meets this bound, in at least one of its checks`;
    return holdsAll ? { problem, fix: "Tighten it, since such a check cannot fail." } : undefined;
  }
  const isWhole = measure.statistic === "quantile" && values !== "real";
  if (isWhole && tolerance < 1) return undefined;
  const [low, high] = isProbability
    ? [Math.max(value - tolerance, 0), Math.min(value + tolerance, 1)]
    : [value - tolerance, value + tolerance];
  const size = Math.abs(value);
  // Whoever writes 0.0, or 1.0 for a probability, means never or always.
  const isExtreme = value === 0 || (isProbability && value === 1);
  const isLoose = isImplied
    ? tolerance >= (isExtreme ? 0.05 : Math.max(0.5, size / 4))
    : (isProbability && high - low >= 0.5) || (size > 0 && tolerance >= size);
  if (!isLoose || low > high) return undefined;

  const range =
    isProbability && high - low === 1
      ? "any probability"
      : `anything from ${formatNumber(low)} to ${formatNumber(high)}`;
  const margin = `±${formatNumber(tolerance)}${isImplied ? ", half a unit of its last digit" : ""}`;
  const digits = size >= 10 ? formatNumber(value) : value.toFixed(4);
  return {
    problem: `the claim ${text} has a tolerance of ${margin}, so ${range} agrees with it`,
    fix: isImplied
      ? `Write more digits, such as "${digits}", or a tolerance, such as {value: ${text}, tolerance: 1e-9}.`
      : "Give a smaller tolerance, in the measure's own unit. For an upper bound, write {atMost: BOUND}.",
  };
}
