import { dot } from "../../linalg/index.js";
import { fft, fftSize, inverseFft, multiplySpectra, realFft } from "../../numerics/fft.js";
import { binomialTerms, erfc } from "../../numerics/special.js";

/** Shares by which the last terms of a tail are faded out, last first. A sharp cut leaves a false bump where the range ends. */
const FADE = binomialTerms(12, 0.5)
  .subarray(0, 12)
  .map((_, k, terms) => terms.subarray(0, k + 1).reduce((sum, term) => sum + term));

const RESCALE = 1e100;

/**
 * The functions ℓₖ(x) = exp(−αx)·Lₖ(2αx) for k < terms, in which a tail P(X > x) is a short series. An amount of time
 * or work is a power series in z: its Laplace transform at s = α(1 + z)/(1 − z). Adding an independent amount to X
 * multiplies series, and taking one away, with a stop at zero, correlates them.
 */
export class LaguerreBasis {
  /** α. The functions die out just beyond the range, and near x they resolve lengths of √(x·range)/terms. */
  readonly rate: number;
  /** The length of the transforms that multiply two series. */
  readonly size: number;
  private readonly sequence: Float64Array;
  private readonly product: Float64Array;

  constructor(
    readonly terms: number,
    readonly range: number,
  ) {
    this.rate = (2 * (terms - 8)) / range;
    this.size = fftSize(2 * terms);
    this.sequence = new Float64Array(2 * this.size);
    this.product = new Float64Array(2 * this.size);
  }

  /** ℓₖ(x) for each k. The exponential would underflow and the polynomial overflow, so a scale is carried. */
  valuesAt(x: number): Float64Array {
    const values = new Float64Array(this.terms);
    const y = 2 * this.rate * x;
    if (x > 100 * this.range) return values;
    let logScale = -y / 2;
    let scale = Math.exp(logScale);
    // Stepping by differences keeps the digits that the usual recurrence loses at a small x.
    for (let k = 0, value = 1, difference = 0; k < this.terms; k++) {
      values[k] = value * scale;
      difference = (k * difference - y * value) / (k + 1);
      value += difference;
      if (Math.abs(value) > RESCALE) {
        value /= RESCALE;
        difference /= RESCALE;
        logScale += Math.log(RESCALE);
        scale = Math.exp(logScale);
      }
    }
    return values;
  }

  /** The series of a constant amount. */
  constant(amount: number): Float64Array {
    const series = this.valuesAt(amount);
    for (let k = this.terms - 1; k > 0; k--) series[k] -= series[k - 1];
    return series;
  }

  /** Multiplies a series, in place, by that of `count` exponential amounts: each is (1 − z)/(1 + μα + (μα − 1)z). */
  addExponentials(series: Float64Array, mean: number, count = 1): Float64Array {
    const gain = 1 / (1 + mean * this.rate);
    const feedback = (1 - mean * this.rate) * gain;
    // Two at a time, because each recurrence on its own leaves the processor waiting.
    for (let left = count; left > 0; left -= 2) {
      for (let k = 0, before = 0, once = 0, twice = 0; k < series.length; k++) {
        const next = gain * (series[k] - before) + feedback * once;
        twice = gain * (next - once) + feedback * twice;
        once = next;
        before = series[k];
        series[k] = left > 1 ? twice : once;
      }
    }
    return series;
  }

  /** What `apply` needs to add this amount. */
  adding(series: Float64Array): Float64Array {
    return realFft(series, this.size);
  }

  /** What `apply` needs to take this amount away. */
  draining(series: Float64Array): Float64Array {
    const spectrum = this.adding(series);
    for (let at = 1; at < spectrum.length; at += 2) spectrum[at] = -spectrum[at];
    return spectrum;
  }

  /** The spectrum of one series or of two at once, as the real and the imaginary part. */
  spectrum(first: Float64Array, second: Float64Array | undefined, out: Float64Array): Float64Array {
    const { sequence } = this;
    sequence.fill(0);
    for (let k = 0; k < this.terms; k++) sequence[2 * k] = first[k];
    if (second) for (let k = 0; k < this.terms; k++) sequence[2 * k + 1] = second[k];
    return fft(sequence, out);
  }

  /** The two series of a spectrum after an operation, interleaved. They last until the next call of any method. */
  applyToBoth(spectrum: Float64Array, operation: Float64Array): Float64Array {
    return inverseFft(multiplySpectra(spectrum, operation, this.product), this.sequence);
  }

  /** Applies `adding` or `draining` to a series, in place. */
  apply(series: Float64Array, operation: Float64Array): Float64Array {
    const result = this.applyToBoth(this.spectrum(series, undefined, this.product), operation);
    for (let k = 0; k < this.terms; k++) series[k] = result[2 * k];
    return series;
  }

  /** Adds a constant function, in place. An amount is added to a tail less its event's probability. */
  raise(series: Float64Array, height: number): Float64Array {
    if (height !== 0) for (let k = 0; k < this.terms; k++) series[k] += k % 2 === 0 ? 2 * height : -2 * height;
    return series;
  }

  /** The share of term k that is kept after an addition. */
  fade(k: number): number {
    return k < this.terms - FADE.length ? 1 : FADE[this.terms - 1 - k];
  }

  /** Ends an addition, in place: gives the probability back and fades the last terms. */
  settle(series: Float64Array, chance: number): Float64Array {
    this.raise(series, chance);
    for (let k = this.terms - FADE.length; k < this.terms; k++) series[k] *= this.fade(k);
    return series;
  }

  /** A tail whose last third of terms is faded out slowly. A kink then rings only near itself, not down to x = 0. */
  filtered(tail: Float64Array): Float64Array {
    return tail.map((term, k) => (term * erfc(24 * (k / this.terms) - 20)) / 2);
  }

  tailAt(tail: Float64Array, x: number): number {
    return dot(tail, this.valuesAt(x));
  }

  /** E X and E X² from the series of a tail. */
  moments(tail: Float64Array): { mean: number; square: number } {
    const signed = tail.map((term, k) => (k % 2 === 0 ? term : -term));
    return {
      mean: signed.reduce((sum, term) => sum + term) / this.rate,
      square: (2 * signed.reduce((sum, term, k) => sum + (2 * k + 1) * term, 0)) / this.rate ** 2,
    };
  }
}
