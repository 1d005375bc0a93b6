import { contourPoint, type GeneratingFunction, sample } from "./contour.js";
import { fitSeries, NODES, sphericalBessel, TERMS } from "./legendre.js";

/** A range of angles, within 0 to π. */
export interface AngleRange {
  from: number;
  to: number;
}

/** A generating function on one arc of a circle, as a Legendre series in the angle. */
export interface Arc extends AngleRange {
  /** Each holds re, im, re, im, … over the components. */
  terms: Float64Array[];
  /** For each component, about (1/π) ∫ |F| over the arc. */
  magnitude: Float64Array;
  /** For each component, about (1/π) ∫ |F − series|, judged by the last terms. */
  misfit: Float64Array;
}

/** Samples an arc of the circle of radius exp(−decay), from its far end towards z = 1. */
export function fitArc(transform: GeneratingFunction, decay: number, { from, to }: AngleRange, follows: boolean): Arc {
  const samples = NODES.map((x, j) =>
    sample(transform, contourPoint(decay, (from + to) / 2 + (x * (to - from)) / 2, follows || j > 0)),
  );
  const terms = fitSeries(samples);
  const sizes = (vectors: readonly Float64Array[], divisor: number): Float64Array => {
    const total = new Float64Array(samples[0].length / 2);
    for (const vector of vectors) {
      for (let i = 0; i < total.length; i++) total[i] += Math.abs(vector[2 * i]) + Math.abs(vector[2 * i + 1]);
    }
    return total.map((size) => (size * (to - from)) / (Math.PI * divisor));
  };
  return { from, to, terms, magnitude: sizes(samples, TERMS), misfit: sizes(terms.slice(-2), 1) };
}

const bessel = new Float64Array(TERMS);

/**
 * Adds the arc's part, with its mirror image's, of Cauchy's integral (1/2π) ∫ F exp(−i·index·angle) d(angle). The
 * series is integrated against the wave exactly (Filon's method), so an arc may span any number of wavelengths.
 */
export function addIntegral({ from, to, terms }: Arc, index: number, values: Float64Array): void {
  sphericalBessel((index * (to - from)) / 2, bessel);
  const phase = (index * (from + to)) / 2;
  let re = (Math.cos(phase) * (to - from)) / Math.PI;
  let im = (-Math.sin(phase) * (to - from)) / Math.PI;
  for (let k = 0; k < TERMS; k++) {
    const term = terms[k];
    const weightRe = re * bessel[k];
    const weightIm = im * bessel[k];
    for (let i = 0; i < values.length; i++) values[i] += weightRe * term[2 * i] - weightIm * term[2 * i + 1];
    const turned = im;
    im = -re;
    re = turned;
  }
}
