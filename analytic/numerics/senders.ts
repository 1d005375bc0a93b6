// The probabilities that none, one or several of some independent senders use a channel. Each is relatively accurate.

export interface Outcomes {
  none: number;
  one: number;
  several: number;
}

/** The rounding in each outcome, as a share of it. An exponent that does not underflow is at most 745. */
export const OUTCOME_ROUNDING = 4000 * Number.EPSILON;

/** log (1 − chance)ⁿ */
export const logSilence = (senders: number, chance: number): number =>
  senders === 0 ? 0 : senders * Math.log1p(-chance);

/** `growth(k)` is P(k + 1)/P(k). Where several are rare their terms are summed, since 1 − none − one would cancel. */
function outcomes(none: number, one: number, growth: (k: number) => number): Outcomes {
  if (none < 0.6) return { none, one, several: 1 - none - one };
  let several = 0;
  for (let k = 1, term = one * growth(1); term > 1e-18 * several; term *= growth(++k)) several += term;
  return { none, one, several };
}

export function binomialOutcomes(senders: number, chance: number): Outcomes {
  if (senders < 2) return { none: 1 - senders * chance, one: senders * chance, several: 0 };
  const one = senders * chance * Math.exp(logSilence(senders - 1, chance));
  return outcomes(Math.exp(logSilence(senders, chance)), one, (k) => ((senders - k) * chance) / (k + 1) / (1 - chance));
}

export const poissonOutcomes = (mean: number): Outcomes =>
  outcomes(Math.exp(-mean), mean * Math.exp(-mean), (k) => mean / (k + 1));
