import { completeSpectrum, fft, fftSize } from "../numerics/fft.js";
import { type Coefficient, contourPoint, type GeneratingFunction, sample } from "./contour.js";

/** The radius to the power of the number of points, which is the weight of the first aliased coefficient. */
const ALIASING = 1e-16;
/** With six points for each coefficient, rounding errors grow at most ALIASING^(−1/6) = 464-fold. */
const OVERSAMPLING = 6;

const circleSize = (last: number): number => fftSize(Math.max(32, OVERSAMPLING * last));

/** The evaluations that `invertOnFullCircle` makes for coefficients up to `last`. */
export const fullCirclePoints = (last: number): number => circleSize(last) / 2 + 1;

/**
 * Cauchy's integral by the trapezoidal rule, with one FFT for each component. It assumes nothing of the sequences, at a
 * cost in proportion to the last index. The highest terms of the FFT hold only rounding noise and more than any aliased
 * term, so they give the error estimate.
 */
export function invertOnFullCircle(
  transform: GeneratingFunction,
  indices: readonly number[],
  accuracy: number,
): Coefficient[] {
  const size = circleSize(indices.reduce((a, b) => Math.max(a, b)));
  const decay = -Math.log(ALIASING) / size;
  const samples: Float64Array[] = [];
  for (let j = size / 2; j >= 0; j--) {
    samples[j] = sample(transform, contourPoint(decay, (2 * Math.PI * j) / size, j < size / 2));
  }

  const width = samples[0].length / 2;
  const results = indices.map(() => ({ values: new Float64Array(width), errors: new Float64Array(width) }));
  const circle = new Float64Array(2 * size);
  const damped = new Float64Array(2 * size);
  for (let component = 0; component < width; component++) {
    let magnitude = 0;
    samples.forEach((values, j) => {
      circle[2 * j] = values[2 * component];
      circle[2 * j + 1] = values[2 * component + 1];
      magnitude += Math.hypot(circle[2 * j], circle[2 * j + 1]) / samples.length;
    });
    fft(completeSpectrum(circle), damped);
    let noise = 0;
    for (let k = size - Math.max(4, size / 32); k < size; k++) noise = Math.max(noise, Math.abs(damped[2 * k]) / size);
    indices.forEach((index, i) => {
      const growth = Math.exp(decay * index);
      results[i].values[component] = (growth * damped[2 * index]) / size;
      results[i].errors[component] = growth * (4 * noise + accuracy * magnitude);
    });
  }
  return results;
}
