import type { ModelledArrivals } from "../scenario/arrivals.js";
import { flagAncestors } from "../scenario/checks/classes.js";
import { batchesOf } from "./batches.js";
import { type Model, matricesEnd, phaseRates, ratesOf, rowTotals, stationaryPhases, transitionsOf } from "./model.js";

const DIGITS = 8;
/** A move that a trace of this length would make less often than this is written as 0. */
const NEGLIGIBLE_USES = 1e-4;

/** The same model, with its phases from the quietest to the busiest. */
function ordered(model: Model): Model {
  const { phases, parameters } = model;
  const [rates, end] = [phaseRates(model), matricesEnd(model)];
  const order = [...rates.keys()].sort((a, b) => rates[a] - rates[b]);
  const sourceOf = (at: number): number =>
    at >= end
      ? end + order[at - end]
      : at - (at % (phases * phases)) + order[Math.floor(at / phases) % phases] * phases + order[at % phases];
  return { ...model, parameters: parameters.map((_, at) => parameters[sourceOf(at)]) };
}

function isIrreducible(model: Model): boolean {
  const moves = transitionsOf(model);
  return Array.from({ length: model.phases }).every((_, target) => {
    const reaches = new Uint8Array(model.phases);
    flagAncestors(target, (from, to) => moves.get(from, to) > 0, reaches);
    return reaches.every(Boolean);
  });
}

/** The model as it is written out: in order, without negligible entries, and to a few digits that sum to 1 in each row. */
export function tidied(found: Model, slots: number): Model {
  const model = ordered(found);
  const { phases } = model;
  const [shares, end] = [stationaryPhases(model), matricesEnd(model)];
  const phaseAt = (at: number): number => (at >= end ? at - end : Math.floor(at / phases) % phases);
  const rounded = model.parameters.map((value) => Number(value.toPrecision(DIGITS)));
  const sparse = rounded.map((value, at) =>
    value * Math.max(1, shares[phaseAt(at)] * slots) < NEGLIGIBLE_USES ? 0 : value,
  );
  const parameters = isIrreducible({ ...model, parameters: sparse }) ? sparse : rounded;
  for (const [phase, sum] of rowTotals(parameters.subarray(0, end), phases).entries()) {
    const row = [...parameters.subarray(0, end).keys()].filter((at) => phaseAt(at) === phase);
    const largest = row.reduce((best, at) => (parameters[at] > parameters[best] ? at : best));
    parameters[largest] = Number((parameters[largest] + (1 - sum)).toPrecision(15));
  }
  return { ...model, parameters };
}

/** The model as a scenario's `arrivals`, of the simplest type that can hold it. */
export function arrivalsFrom(model: Model): ModelledArrivals {
  const { family, phases, sizes, parameters } = model;
  if (family === "mmpp") {
    const rates = [...ratesOf(model)];
    if (phases === 1) return { type: "poisson", rate: rates[0] };
    return { type: "mmpp", rates, transitions: transitionsOf(model).to2DArray() };
  }
  const largest = sizes[sizes.length - 1];
  if (phases === 1 && largest === 1) return { type: "bernoulli", rate: parameters[1] };
  const { matrices } = batchesOf(model);
  const row = (start: number): number[] => [...matrices.subarray(start * phases, (start + 1) * phases)];
  return {
    type: "dbmap",
    matrices: Array.from({ length: largest + 1 }, (_, n) =>
      Array.from({ length: phases }, (_, i) => row(n * phases + i)),
    ),
  };
}
