import { binomialTerms, poissonTerms } from "../analytic/numerics/special.js";
import { type Model, ratesOf } from "./model.js";

/** A model's matrices for 0, 1, 2, … packets, laid end to end, when each packet is kept with some probability. */
export interface Batches {
  matrices: Float64Array;
  /** Turns a gradient in these matrices into one in the model's parameters. */
  pullBack(gradient: Float64Array): Float64Array;
}

/** A count that a Poisson or binomial variable of this mean passes with a probability below 1e-15. */
const reach = (mean: number): number => Math.ceil(mean + 9 * Math.sqrt(mean) + 9);

function poissonBatches(model: Model, chance: number): Batches {
  const { phases, parameters } = model;
  const area = phases * phases;
  const means = Array.from(ratesOf(model), (rate) => rate * chance);
  const count = reach(Math.max(...means)) + 1;
  const chances = means.map((mean) => poissonTerms(mean, count));
  const matrices = new Float64Array(count * area);
  for (let n = 0, at = 0; n < count; n++)
    for (let i = 0; i < phases; i++)
      for (let j = 0; j < phases; j++) matrices[at++] = chances[i][n] * parameters[i * phases + j];
  const pullBack = (gradient: Float64Array): Float64Array => {
    const result = new Float64Array(parameters.length);
    for (let n = 0, at = 0; n < count; n++)
      for (let i = 0; i < phases; i++) {
        const slope = chance * ((n > 0 ? chances[i][n - 1] : 0) - chances[i][n]);
        for (let entry = i * phases; entry < (i + 1) * phases; entry++, at++) {
          result[entry] += chances[i][n] * gradient[at];
          result[area + i] += slope * parameters[entry] * gradient[at];
        }
      }
    return result;
  };
  return { matrices, pullBack };
}

function listedBatches({ phases, sizes, parameters }: Model, chance: number): Batches {
  const area = phases * phases;
  const largest = sizes[sizes.length - 1];
  const count = Math.min(largest, reach(largest * chance)) + 1;
  const kept = sizes.map((size) => (chance < 1 ? binomialTerms(size, chance).subarray(0, count) : undefined));
  /** Visits each way from a size's matrix to that of the packets kept, with its probability. */
  const forEachWay = (visit: (from: number, to: number, weight: number) => void): void => {
    for (const [place, terms] of kept.entries()) {
      if (!terms) visit(place * area, sizes[place] * area, 1);
      else for (let n = 0; n < terms.length; n++) visit(place * area, n * area, terms[n]);
    }
  };
  const matrices = new Float64Array(count * area);
  forEachWay((from, to, weight) => {
    for (let entry = 0; entry < area; entry++) matrices[to + entry] += weight * parameters[from + entry];
  });
  const pullBack = (gradient: Float64Array): Float64Array => {
    const result = new Float64Array(parameters.length);
    forEachWay((from, to, weight) => {
      for (let entry = 0; entry < area; entry++) result[from + entry] += weight * gradient[to + entry];
    });
    return result;
  };
  return { matrices, pullBack };
}

export const batchesOf = (model: Model, chance = 1): Batches =>
  model.family === "mmpp" ? poissonBatches(model, chance) : listedBatches(model, chance);
