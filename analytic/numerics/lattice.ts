/** Probabilities at evenly spaced whole numbers. */
export interface LatticePmf {
  first: number;
  stride: number;
  masses: Float64Array;
}

export const lastOf = ({ first, stride, masses }: LatticePmf): number => first + stride * (masses.length - 1);

/** Adds weight × a lattice pmf to a pmf that is indexed by value. What lies past its end counts as its last value. */
export function addLatticePmf(pmf: Float64Array, { first, stride, masses }: LatticePmf, weight: number): void {
  for (let i = 0; i < masses.length; i++) pmf[Math.min(first + stride * i, pmf.length - 1)] += weight * masses[i];
}
