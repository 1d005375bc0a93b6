// What becomes of a given number of packets that send together.
import { binomialTerms } from "../../../numerics/special.js";
import { lastShare, type TreeRules } from "../rules.js";
import { type Algebra, addScaled, polynomial, product, type Series } from "./series.js";

const NEGLIGIBLE = 1e-19;

/** Calls `visit` with each number of the packets that join a group, and its probability, unless that is negligible. */
function forEachShare(packets: number, chance: number, visit: (joining: number, probability: number) => void): void {
  const terms = binomialTerms(packets, chance);
  for (let joining = 0; joining <= packets; joining++) if (terms[joining] > NEGLIGIBLE) visit(joining, terms[joining]);
}

/** For each group but the last, the probability to join it of a packet that has joined no earlier one. */
function joiningProbabilities({ split }: TreeRules): number[] {
  let later = split[split.length - 1];
  const chances: number[] = [];
  for (let group = split.length - 2; group >= 0; group--) {
    later += split[group];
    chances[group] = split[group] / later;
  }
  return chances;
}

/** What skipping a slot adds when all groups but the last are idle: (1 − z)z^(Q−1), or 0 if no slot is ever skipped. */
export function skipping({ split, skipsDoomed }: TreeRules, algebra: Algebra): Series {
  const series = algebra.zero();
  if (!skipsDoomed) return series;
  addScaled(series, 1, algebra.power(split.length - 1));
  addScaled(series, -1, algebra.power(split.length));
  return series;
}

/**
 * Entry n generates the slots that an interval of n contenders lasts after its first. With c from `skipping`,
 *   Eₙ = z^Q E[∏ E_{nᵢ}] + c p_Qⁿ Eₙ,  E₀ = E₁ = 1,
 * over the multinomial group sizes nᵢ, which are taken as nested binomials from the last group to the first.
 */
export function excessGivenCount(rules: TreeRules, algebra: Algebra, largest: number): Series[] {
  const chances = joiningProbabilities(rules);
  const [one, allGroups, skip] = [algebra.power(0), algebra.power(rules.split.length), skipping(rules, algebra)];
  const excess = [one, one];
  // fromGroup[i][n] is the product over group i and those after it, given that they hold n packets.
  const fromGroup = [...chances.map(() => [one, one]), excess];
  for (let n = 2; n <= largest; n++) {
    excess[n] = algebra.zero(); // Its own terms, in which all packets stay together, are collected apart.
    const together = [...chances.map(() => 0), 1];
    for (let group = chances.length - 1; group >= 0; group--) {
      const [chance, later, sum] = [chances[group], fromGroup[group + 1], algebra.zero()];
      forEachShare(n, chance, (k, weight) => algebra.addProduct(sum, weight, excess[k], later[n - k]));
      fromGroup[group][n] = sum;
      together[group] = chance ** n + (1 - chance) ** n * together[group + 1];
    }
    const parting = one.slice();
    addScaled(parting, -together[0], allGroups);
    addScaled(parting, -(lastShare(rules) ** n), skip);
    excess[n] = algebra.normalize(algebra.quotient(product(algebra, allGroups, fromGroup[0][n]), parting));
    for (let group = 1; group < chances.length; group++) addScaled(fromGroup[group][n], together[group], excess[n]);
  }
  return excess;
}

/**
 * Entry n generates the slot of its interval in which a packet with n rivals succeeds:
 *   Gₙ = z Σ pᵢ E[G_{nᵢ} ∏_{j<i} zE_{nⱼ}] + c p_Qⁿ⁺¹ Gₙ,  G₀ = z.
 */
export function successGivenCount(rules: TreeRules, algebra: Algebra, excess: readonly Series[]): Series[] {
  const chances = joiningProbabilities(rules);
  const [one, z, skip] = [algebra.power(0), algebra.power(1), skipping(rules, algebra)];
  const lengths = excess.map((series) => product(algebra, z, series));
  const success: Series[] = [];
  // fromGroup[i][n] counts from the turn of group i, given that it and those after it hold the packet and n rivals.
  const fromGroup = [...chances.map((): Series[] => []), success];
  for (let n = 0; n < excess.length; n++) {
    success[n] = algebra.zero();
    const together = [...chances.map(() => one), one];
    for (let group = chances.length - 1; group >= 0; group--) {
      const [chance, later, sum] = [chances[group], fromGroup[group + 1], algebra.zero()];
      forEachShare(n, chance, (k, weight) => {
        addScaled(sum, weight * chance, success[k]);
        algebra.addProduct(sum, weight * (1 - chance), lengths[k], later[n - k]);
      });
      fromGroup[group][n] = sum;
      together[group] = polynomial(algebra, [[chance ** (n + 1), 0]]);
      algebra.addProduct(together[group], (1 - chance) ** (n + 1), z, together[group + 1]);
    }
    const parting = one.slice();
    algebra.addProduct(parting, -1, z, together[0]);
    addScaled(parting, -(lastShare(rules) ** (n + 1)), skip);
    success[n] = n === 0 ? z : algebra.normalize(algebra.quotient(product(algebra, z, fromGroup[0][n]), parting));
    for (let group = 1; group < chances.length; group++) {
      algebra.addProduct(fromGroup[group][n], 1, together[group], success[n]);
    }
  }
  return success;
}

/**
 * Entry n ≥ 1 generates the slot of an interval's last success, with n contenders. With j the last group that has one,
 *   Mₙ = z E[M_{nⱼ} ∏_{i<j} zE_{nᵢ}] + c p_Qⁿ Mₙ,  M₁ = z.
 */
export function lastSuccessGivenCount(rules: TreeRules, algebra: Algebra, excess: readonly Series[]): Series[] {
  const chances = joiningProbabilities(rules);
  const [one, z, skip] = [algebra.power(0), algebra.power(1), skipping(rules, algebra)];
  const lengths = excess.map((series) => product(algebra, z, series));
  const last: Series[] = [];
  // fromGroup[i][n] counts from the turn of group i, given that it and those after it hold n packets.
  const fromGroup = [...chances.map((): Series[] => []), last];
  for (let n = 1; n < excess.length; n++) {
    last[n] = algebra.zero();
    const together = [...chances.map(() => one), one];
    for (let group = chances.length - 1; group >= 0; group--) {
      const [chance, later, sum] = [chances[group], fromGroup[group + 1], algebra.zero()];
      forEachShare(n, chance, (k, weight) => {
        if (k < n) algebra.addProduct(sum, weight, lengths[k], later[n - k]);
      });
      fromGroup[group][n] = sum;
      together[group] = polynomial(algebra, [[chance ** n, 0]]);
      algebra.addProduct(together[group], (1 - chance) ** n, z, together[group + 1]);
    }
    const parting = one.slice();
    algebra.addProduct(parting, -1, z, together[0]);
    addScaled(parting, -(lastShare(rules) ** n), skip);
    last[n] = n === 1 ? z : algebra.normalize(algebra.quotient(product(algebra, z, fromGroup[0][n]), parting));
    for (let group = 1; group < chances.length; group++) {
      algebra.addProduct(fromGroup[group][n], 1, together[group], last[n]);
    }
  }
  return last;
}

export interface Costs<Value> {
  /** The mean number of collisions in the interval, by its contenders. */
  collisions: Value;
  /** The mean number of times that a packet sends, by its rivals. */
  sends: Value;
}

export function costsGivenCount(rules: TreeRules, largest: number): Costs<number[]> {
  const skipped = (packets: number): number => (rules.skipsDoomed ? lastShare(rules) ** packets : 0);
  const [collisions, sends] = [[0], [1]];
  for (let n = 1; n <= largest; n++) {
    let [colliding, sending] = [1 - skipped(n), 1 - skipped(n + 1)];
    let [parting, partingWithPacket] = [1, 1];
    for (const share of rules.split) {
      forEachShare(n, share, (k, weight) => {
        if (k === n) return;
        colliding += weight * collisions[k];
        sending += weight * share * sends[k];
      });
      parting -= share ** n;
      partingWithPacket -= share ** (n + 1);
    }
    collisions[n] = n === 1 ? 0 : colliding / parting;
    sends[n] = sending / partingWithPacket;
  }
  return { collisions, sends };
}
