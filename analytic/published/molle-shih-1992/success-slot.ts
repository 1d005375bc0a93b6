// Moments for Poisson(x) contenders and a fair binary split: Molle and Shih (1992), sections 3 and 4.6. Functional
// equations halve x until it is at most 1, where power series take over. The variance is found as V − T₂², as in
// section 3.4, because the paper's own equation (standard) and series (modified) for it are misprinted.

/** The paper's L, H, T₂ and V, as values or as the coefficients α, β, θ and γ of their power series. */
interface SlotMoments<Value> {
  length: Value;
  lengthSquare: Value;
  slot: Value;
  slotSquare: Value;
}

const TERMS = 24;

const cauchy = (a: readonly number[], b: readonly number[], n: number): number =>
  a.slice(0, n + 1).reduce((total, term, i) => total + term * b[n - i], 0);

/** Equates the coefficients of xⁿ in the equations of `fromHalf`. */
function powerSeries(modified: boolean): SlotMoments<number[]> {
  const decay = [1]; // The series of e⁻ˣ.
  const [length, lengthSquare, slot, slotSquare] = [[1, 0], [1, 0], [1], [1]];
  for (let n = 1; n < TERMS; n++) {
    const e = -decay[n - 1] / n;
    const half = 0.5 ** n;
    decay[n] = e;
    if (n >= 2) {
      length[n] = (modified ? -(1 - 1.5 * n + half) * e : 2 * (n - 1) * e) / (1 - 2 * half);
      const rest = modified ? (5.5 * n - 3) * e - half * (3 * e + 2 * cauchy(length, decay, n)) : 8 * (n - 1) * e;
      lengthSquare[n] = (half * (4 * length[n] + 2 * cauchy(length, length, n)) + rest) / (1 - 2 * half);
    }
    slot[n] = ((half * length[n]) / 2 - (modified ? 1 + half / 2 : 1.5) * e) / (1 - half);
    const shared = length[n] + 2 * slot[n] + cauchy(length, slot, n) + lengthSquare[n] / 2;
    const rest = modified ? -3 * e - half * (1.5 * e + cauchy(slot, decay, n)) : -5.5 * e;
    slotSquare[n] = (half * shared + rest) / (1 - half);
  }
  return { length, lengthSquare, slot, slotSquare };
}

function fromHalf(modified: boolean, x: number, half: SlotMoments<number>): SlotMoments<number> {
  const { length, lengthSquare, slot, slotSquare } = half;
  const none = Math.exp(-x);
  const firstEmpty = Math.exp(-x / 2);
  return {
    length: 1 + 2 * length - (modified ? (1 + 1.5 * x) * none + firstEmpty : 2 * (1 + x) * none),
    lengthSquare:
      1 +
      2 * lengthSquare +
      4 * length +
      2 * length ** 2 -
      (modified ? (3 + 5.5 * x) * none + (3 + 2 * length) * firstEmpty : 8 * (1 + x) * none),
    slot: 1 + slot + length / 2 - (modified ? none + firstEmpty / 2 : 1.5 * none),
    slotSquare:
      1 +
      slotSquare +
      length +
      2 * slot +
      length * slot +
      lengthSquare / 2 -
      (modified ? 3 * none + (1.5 + slot) * firstEmpty : 5.5 * none),
  };
}

/** The mean and variance of the slot of its interval in which a packet with Poisson(x) rivals succeeds. */
export function successSlot(modified: boolean): (x: number) => { mean: number; variance: number } {
  const series = powerSeries(modified);
  const moments = (x: number): SlotMoments<number> => {
    if (x > 1) return fromHalf(modified, x, moments(x / 2));
    const at = (coefficients: number[]): number => coefficients.reduceRight((value, term) => value * x + term, 0);
    const { length, lengthSquare, slot, slotSquare } = series;
    return { length: at(length), lengthSquare: at(lengthSquare), slot: at(slot), slotSquare: at(slotSquare) };
  };
  return (x) => {
    const { slot, slotSquare } = moments(x);
    return { mean: slot, variance: slotSquare - slot * slot };
  };
}
