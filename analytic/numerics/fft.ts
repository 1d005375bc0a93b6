// Complex sequences are interleaved here: entry k has its real part at 2k and its imaginary part at 2k + 1.

import FFT from "fft.js";
import { memoize } from "../../scenario/once.js";

const planFor = memoize((size: number) => new FFT(size));

/** The least power of two that is at least `length`, and at least 2. */
export function fftSize(length: number): number {
  let size = 2;
  while (size < length) size *= 2;
  return size;
}

/** X_j = Σ x_k exp(−2πijk/N), for N a power of two. `out` must not be the input. */
export function fft(sequence: Float64Array, out: Float64Array = new Float64Array(sequence.length)): Float64Array {
  planFor(sequence.length / 2).transform(out, sequence);
  return out;
}

/** x_k = Σ X_j exp(2πijk/N)/N. `out` must not be the input. */
export function inverseFft(
  spectrum: Float64Array,
  out: Float64Array = new Float64Array(spectrum.length),
): Float64Array {
  planFor(spectrum.length / 2).inverseTransform(out, spectrum);
  return out;
}

/** Fills the upper half of a spectrum, in place, with the conjugates that make it that of a real sequence. */
export function completeSpectrum(spectrum: Float64Array): Float64Array {
  planFor(spectrum.length / 2).completeSpectrum(spectrum);
  return spectrum;
}

/** The whole spectrum of a real sequence, padded with zeros to `size` entries. */
export function realFft(values: ArrayLike<number>, size: number): Float64Array {
  const padded = new Float64Array(size);
  padded.set(values);
  if (size === 2) return Float64Array.of(padded[0] + padded[1], 0, padded[0] - padded[1], 0);
  const spectrum = new Float64Array(2 * size);
  planFor(size).realTransform(spectrum, padded);
  return completeSpectrum(spectrum);
}

/** The real parts of the first `length` entries of the inverse transform. */
export function inverseRealFft(spectrum: Float64Array, length = spectrum.length / 2): Float64Array {
  const sequence = inverseFft(spectrum);
  const values = new Float64Array(length);
  for (let k = 0; k < Math.min(length, sequence.length / 2); k++) values[k] = sequence[2 * k];
  return values;
}

/** The product entry by entry. `out` may be either input. */
export function multiplySpectra(
  a: Float64Array,
  b: Float64Array,
  out: Float64Array = new Float64Array(a.length),
): Float64Array {
  for (let at = 0; at < a.length; at += 2) {
    const re = a[at] * b[at] - a[at + 1] * b[at + 1];
    out[at + 1] = a[at] * b[at + 1] + a[at + 1] * b[at];
    out[at] = re;
  }
  return out;
}

/** The first `length` terms of the convolution, by plain sums: tiny terms of non-negative input keep their digits. */
export function convolveDirectly(a: Float64Array, b: Float64Array, length = a.length + b.length - 1): Float64Array {
  const result = new Float64Array(length);
  for (let i = 0; i < Math.min(a.length, length); i++) {
    const weight = a[i];
    const count = Math.min(b.length, length - i);
    if (weight !== 0) for (let j = 0; j < count; j++) result[i + j] += weight * b[j];
  }
  return result;
}

const SHORTEST_FOR_FFT = 64;

/** The first `length` terms of the convolution. Long input goes by FFT, with noise near 1e-16 of the largest term. */
export function convolve(a: Float64Array, b: Float64Array, length = a.length + b.length - 1): Float64Array {
  const [first, second] = [a.subarray(0, length), b.subarray(0, length)];
  if (Math.min(first.length, second.length) < SHORTEST_FOR_FFT) return convolveDirectly(first, second, length);
  const size = fftSize(first.length + second.length - 1);
  return inverseRealFft(multiplySpectra(realFft(first, size), realFft(second, size)), length);
}
