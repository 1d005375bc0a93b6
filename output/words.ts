import type { MeasureResult, Results } from "../scenario/results.js";
import { SEVERITY, verdictsIn } from "../validate/verdict.js";

const MOST_DIGITS = 9;

/** A number that ends at the digit worth 10^place. Trailing zeros stay, since they are known. */
function toPlace(value: number, place: number, round: (scaled: number) => number = Math.round): string {
  // Smaller powers of ten lose their digits, and then underflow to 0.
  if (place < -300) return toPlace(value * 1e100, place + 100, round).replace(/-\d+$/, (power) => `${+power - 100}`);
  const rounded = round(Number((value / 10 ** place).toPrecision(15))) * 10 ** place + 0;
  if (rounded === 0) return "0";
  const digits = Math.floor(Math.log10(Math.abs(rounded)) + 1e-9) - place;
  if (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e12)
    return rounded.toExponential(Math.min(15, Math.max(0, digits)));
  return rounded.toFixed(Math.max(0, -place));
}

/** An exact value, to the digits that its error leaves standing. If those would pass for a round number, with the error. */
export function formatExact(value: number, error = 0): string {
  if (Math.abs(value) <= error) return error < 1e-9 ? "0" : `0 ± ${error.toPrecision(1)}`;
  const leading = Math.floor(Math.log10(Math.abs(value)));
  const [finest, standing] = [leading - MOST_DIGITS + 1, Math.ceil(Math.log10(2 * error))];
  if (standing >= leading || standing > Math.max(finest, 0)) {
    const place = Math.floor(Math.log10(error)) - 1;
    return `${toPlace(value, place)} ± ${toPlace(error, place)}`;
  }
  const place = Math.max(finest, standing);
  const text = toPlace(value, place);
  // Zeros that run to the end of a long value say nothing: it is a round number.
  return leading - place >= 6 ? text.replace(/(\.\d*?)0{3,}(?=e|$)/, "$1").replace(/\.(?=e|$)/, "") : text;
}

/** An estimate and its interval, to two digits of the half-width. The ends are rounded outwards. */
export function formatEstimate({
  estimate,
  low = 0,
  high = 0,
}: MeasureResult): { value: string; interval: string } | undefined {
  if (typeof estimate !== "number") return undefined;
  const plain = [estimate, low, high].every(Number.isInteger) || low === high;
  const place = Math.floor(Math.log10((high - low) / 2)) - 1;
  const show = (value: number, round?: (scaled: number) => number): string =>
    plain ? formatExact(value) : toPlace(value, place, round);
  return { value: show(estimate), interval: `[${show(low, Math.floor)}, ${show(high, Math.ceil)}]` };
}

/** Such as "12 agree, 1 erratum". */
export function countVerdicts(results: Results): string {
  const verdicts = verdictsIn(results);
  return SEVERITY.filter((verdict) => verdicts.includes(verdict))
    .map((verdict) => `${verdicts.filter((one) => one === verdict).length} ${verdict}`)
    .join(", ");
}

export { printable } from "../scenario/errors.js";

/** One word for a POSIX shell. */
export const shellWord = (text: string): string =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
