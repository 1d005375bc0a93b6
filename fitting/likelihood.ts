import { dot, total } from "../analytic/linalg/index.js";
import { logFactorial } from "../analytic/numerics/special.js";
import { type Model, ratesOf, stationaryPhases } from "./model.js";
import type { TokenisedTrace } from "./tokens.js";

/** The forward vector is scaled up again when its sum falls below this. One token cannot take it from here to 0. */
const RESCALE_BELOW = 1e-100;

/**
 * The likelihood π D_{n₁} D_{n₂} ⋯ 1 of a trace, and the expected uses of each entry of each D_n, by the forward and
 * backward passes of Baum and Welch. Each token's matrix is scaled to sum 1. For m phases, both passes together cost
 * 3m² multiplications for each token of the sequence and 3m³ for each distinct one.
 */
export class Likelihood {
  private readonly matrices: Float64Array;
  private readonly derivatives: Float64Array;
  /** What each product was divided by, and the logarithm of all that each token's matrix was divided by. */
  private readonly divisors: Float64Array;
  private readonly logScales: Float64Array;
  private readonly occurrences: Float64Array;
  /** The forward vector before each token of the sequence and after the last, and what each step multiplied it by. */
  private readonly forward: Float64Array;
  private readonly boosts: Float64Array;

  constructor(
    readonly trace: TokenisedTrace,
    private readonly phases: number,
  ) {
    const { sizes, factors, sequence } = trace;
    const tokens = sizes.length + factors.length / 2;
    this.matrices = new Float64Array(tokens * phases * phases);
    this.derivatives = new Float64Array(this.matrices.length);
    this.divisors = new Float64Array(tokens);
    this.logScales = new Float64Array(tokens);
    this.occurrences = new Float64Array(tokens);
    for (let at = 0; at < sequence.length; at++) this.occurrences[sequence[at]]++;
    this.forward = new Float64Array((sequence.length + 1) * phases);
    this.boosts = new Float64Array(sequence.length);
  }

  /** The log-likelihood. */
  of(model: Model): number {
    this.setSingleSlots(model);
    this.multiplyOut();
    this.forward.set(stationaryPhases(model));
    return this.goForward() + dot(this.occurrences, this.logScales);
  }

  /**
   * The expected uses under the model that `of` was last given, laid out like a `dbmap`. One more slot, of average
   * count, leads from the last phase back to the first. Each phase is then left as often as it is entered, so a model
   * made from these uses has the trace's rate, even if the traffic changes once and for all.
   */
  uses(): Float64Array {
    const { phases, matrices, derivatives, forward, trace } = this;
    derivatives.fill(0);
    const first = this.goBackward().map((weight, i) => weight * forward[i]);
    this.passDown();
    const last = forward.subarray(-phases);
    const mass = total(last);
    const uses = new Float64Array(trace.sizes.length * phases * phases);
    for (let k = 0, at = 0; at < uses.length; k++)
      for (let i = 0; i < phases; i++)
        for (let j = 0; j < phases; j++, at++)
          uses[at] = derivatives[at] * matrices[at] + (trace.shares[k] * last[i] * first[j]) / mass;
    return uses;
  }

  private setSingleSlots(model: Model): void {
    const { phases, matrices, logScales } = this;
    const { family, sizes, parameters } = model;
    const area = phases * phases;
    const rates = ratesOf(model);
    const logRates = rates.map(Math.log);
    for (let k = 0; k < sizes.length; k++) {
      const start = k * area;
      let largest = 0;
      if (family === "dbmap") matrices.set(parameters.subarray(start, start + area), start);
      else {
        largest = -Infinity;
        for (let i = 0; i < phases; i++) largest = Math.max(largest, sizes[k] * logRates[i] - rates[i]);
        for (let i = 0, at = 0; i < phases; i++) {
          const chance = Math.exp(sizes[k] * logRates[i] - rates[i] - largest);
          for (let j = 0; j < phases; j++, at++) matrices[start + at] = chance * parameters[at];
        }
        largest -= logFactorial(sizes[k]);
      }
      logScales[k] = largest + Math.log(this.normalise(k));
    }
  }

  private normalise(token: number): number {
    const { phases, matrices } = this;
    const start = token * phases * phases;
    const end = start + phases * phases;
    let sum = 0;
    for (let at = start; at < end; at++) sum += matrices[at];
    const factor = 1 / sum;
    for (let at = start; at < end; at++) matrices[at] *= factor;
    this.divisors[token] = sum;
    return sum;
  }

  private multiplyOut(): void {
    const { phases, matrices, logScales } = this;
    const { sizes, factors } = this.trace;
    const area = phases * phases;
    for (let pair = 0, token = sizes.length; pair < factors.length; pair += 2, token++) {
      const left = factors[pair] * area;
      const right = factors[pair + 1] * area;
      for (let row = left, to = token * area; row < left + area; row += phases)
        for (let j = 0; j < phases; j++) {
          let sum = 0;
          for (let k = 0, at = right + j; k < phases; k++, at += phases) sum += matrices[row + k] * matrices[at];
          matrices[to++] = sum;
        }
      logScales[token] = logScales[factors[pair]] + logScales[factors[pair + 1]] + Math.log(this.normalise(token));
    }
  }

  private goForward(): number {
    const { phases, matrices, forward, boosts } = this;
    const { sequence } = this.trace;
    const area = phases * phases;
    let logarithm = 0;
    for (let step = 0, from = 0; step < sequence.length; step++, from += phases) {
      const start = sequence[step] * area;
      const to = from + phases;
      let mass = 0;
      for (let j = 0; j < phases; j++) {
        let sum = 0;
        for (let i = from, at = start + j; i < to; i++, at += phases) sum += forward[i] * matrices[at];
        forward[to + j] = sum;
        mass += sum;
      }
      boosts[step] = 1;
      if (mass >= RESCALE_BELOW) continue;
      boosts[step] = 1 / mass;
      for (let j = 0; j < phases; j++) forward[to + j] /= mass;
      logarithm += Math.log(mass);
    }
    return logarithm + Math.log(total(forward.subarray(-phases)));
  }

  /** Gives the first backward vector. Each is scaled so that its product with the forward vector is 1. */
  private goBackward(): Float64Array {
    const { phases, matrices, derivatives, forward, boosts } = this;
    const { sequence } = this.trace;
    const area = phases * phases;
    let after = new Float64Array(phases).fill(1 / total(forward.subarray(-phases)));
    let before = new Float64Array(phases);
    for (let step = sequence.length - 1; step >= 0; step--) {
      const boost = boosts[step];
      for (let i = 0, at = sequence[step] * area; i < phases; i++) {
        const weight = forward[step * phases + i] * boost;
        let sum = 0;
        for (let j = 0; j < phases; j++, at++) {
          const later = after[j];
          sum += matrices[at] * later;
          derivatives[at] += weight * later;
        }
        before[i] = sum * boost;
      }
      const spare = after;
      after = before;
      before = spare;
    }
    return after;
  }

  /** The chain rule, from each product to its two factors. */
  private passDown(): void {
    const { phases, matrices, derivatives, divisors } = this;
    const { sizes, factors } = this.trace;
    const area = phases * phases;
    for (let pair = factors.length - 2; pair >= 0; pair -= 2) {
      const token = sizes.length + pair / 2;
      const factor = 1 / divisors[token];
      const right = factors[pair + 1] * area;
      for (let row = token * area, left = factors[pair] * area; row < (token + 1) * area; row += phases)
        for (let k = 0, at = right; k < phases; k++, left++) {
          const weight = matrices[left] * factor;
          let sum = 0;
          for (let j = 0; j < phases; j++, at++) {
            const above = derivatives[row + j];
            sum += above * matrices[at];
            derivatives[at] += weight * above;
          }
          derivatives[left] += sum * factor;
        }
    }
  }
}
