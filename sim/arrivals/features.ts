// The rare features of each kind of traffic.
import type { Rows } from "../../scenario/fields.js";
import { phaseFeatures, type RareFeature } from "../features.js";
import { total } from "./phases.js";

/** Whatever a phase brings beyond the mean load is taken to pile up, since the capacity is not known. */
export function burstFeatures(
  transitions: Rows,
  shares: readonly number[],
  rates: readonly number[],
  initial?: readonly number[],
): RareFeature[] {
  const load = total(shares.map((share, phase) => share * rates[phase]));
  return phaseFeatures({
    transitions,
    initial,
    home: shares.indexOf(Math.max(...shares)),
    work: (phase) => rates[phase],
    excess: (phase) => Math.max(0, rates[phase] - load),
    describe: (phase) => ({ name: `phase ${phase} of the arrivals`, phase }),
  });
}

/** `chances[n]` is the probability that a slot brings n packets. */
export function batchFeatures(chances: readonly number[]): RareFeature[] {
  const load = total(chances.map((chance, size) => chance * size));
  return chances.map((rate, size) => ({
    name: `a batch of ${size}`,
    rate,
    share: (rate * size) / load,
    size,
    batch: size,
  }));
}

/** Periods in which more on/off sources than usual are on. Their number is binomial. */
export function sourceFeatures(sources: number, probability: number, meanOn: number, shareOn: number): RareFeature[] {
  const usual = sources * shareOn;
  const features: RareFeature[] = [];
  let logChance = sources * Math.log1p(-shareOn);
  for (let on = 1; on <= sources; on++) {
    logChance += Math.log(((sources - on + 1) / on) * (shareOn / (1 - shareOn)));
    if (on <= usual) continue;
    const [chance, stay] = [Math.exp(logChance), Math.max(1, meanOn / on)];
    const size = Math.max(1, (on - usual) * probability * stay);
    features.push({
      name: `a period with ${on} of the sources on`,
      phase: on,
      rate: chance / stay,
      share: (chance * on) / usual,
      size,
    });
  }
  return features;
}
