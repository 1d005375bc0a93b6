// Where the search for the likeliest model begins. None of the starts is random.
import type { CountSummary } from "./counts.js";
import { type Family, type Model, modelFromUses, ratesOf, withParameters } from "./model.js";

/** How many slots with packets a level lasts. */
const LEVEL_LENGTHS = [3, 30, 300];
const LEVEL_RATIO = 4;

/** The ratio of a busy phase's rate to the mean. Counts that vary little leave no room for the usual one. */
const rateRatio = ({ rate, variance }: CountSummary): number =>
  Math.min(LEVEL_RATIO, 1 + (1.5 * Math.sqrt(Math.max(rate, variance))) / rate);

/** A weight for each size, which rises with its rank. Where packets are rare, it multiplies their odds by `ratio`. */
function tilt({ shares }: CountSummary, ratio: number): number[] {
  let below = 0;
  return shares.map((share) => {
    below += share;
    return ratio ** (2 * below - share);
  });
}

/** A model from its entries. `place` is that of a `dbmap`'s size, and is 0 for an `mmpp`'s transitions. */
function build(
  shape: Omit<Model, "parameters">,
  entry: (place: number, from: number, to: number) => number,
  rate: (phase: number) => number,
): Model {
  const { family, phases, sizes } = shape;
  const parameters: number[] = [];
  for (let place = 0; place < (family === "mmpp" ? 1 : sizes.length); place++)
    for (let i = 0; i < phases; i++) for (let j = 0; j < phases; j++) parameters.push(entry(place, i, j));
  if (family === "mmpp") for (let i = 0; i < phases; i++) parameters.push(rate(i));
  return withParameters(shape, Float64Array.from(parameters));
}

/** Phases from quiet to busy, among which the traffic draws afresh now and then: one start for each time scale. */
export function levelStarts(trace: CountSummary, family: Family, phases: number): Model[] {
  const { sizes, shares, rate, busySlots, slots } = trace;
  const levels = Array.from({ length: phases }, (_, i) => (phases === 1 ? 0 : (2 * i) / (phases - 1) - 1));
  const tilts = levels.map((level) => tilt(trace, LEVEL_RATIO ** level));
  return LEVEL_LENGTHS.slice(0, phases === 1 ? 1 : undefined).map((length) => {
    const redraw = busySlots / slots / length;
    const move = (i: number, j: number): number => redraw / phases + (i === j ? 1 - redraw : 0);
    return build(
      { family, phases, sizes },
      (place, i, j) => move(i, j) * (family === "mmpp" ? 1 : shares[place] * tilts[i][place]),
      (i) => rate * rateRatio(trace) ** levels[i],
    );
  });
}

/** Of the moves with packets, the share that is spread over all phases. */
const SPREAD = 0.3;

/** A `dbmap` whose phase is the time since the last packet, cut at the quantiles of the gaps. It finds regular gaps. */
export function ageStart(trace: CountSummary, gaps: Float64Array, counts: Float64Array, phases: number): Model {
  const sorted = gaps.toSorted();
  const firstAges = [0];
  for (let phase = 1; phase < phases; phase++)
    firstAges.push(Math.max(firstAges[phase - 1] + 1, sorted[Math.floor((phase * sorted.length) / phases)]));
  firstAges.push(Infinity);

  const placeOf = new Map(trace.sizes.map((size, place) => [size, place]));
  const uses = new Float64Array(trace.sizes.length * phases * phases);
  for (const [at, gap] of gaps.entries()) {
    let phase = 0;
    for (; firstAges[phase + 1] <= gap; phase++) {
      uses[phase * phases + phase] += firstAges[phase + 1] - firstAges[phase] - 1;
      uses[phase * phases + phase + 1]++;
    }
    uses[phase * phases + phase] += gap - firstAges[phase];
    const row = ((placeOf.get(counts[at]) as number) * phases + phase) * phases;
    uses[row] += 1 - SPREAD;
    for (let j = 0; j < phases; j++) uses[row + j] += SPREAD / phases;
  }
  return modelFromUses("dbmap", phases, trace, uses);
}

/** The busier copy lasts for this many slots with packets, and the other this many times as long. */
const BURST_LENGTH = 300;
const CALM_TO_BURST = 20;

/** Two copies of a model, of which the second is busier and seldom entered. It finds rare long bursts. */
export function doubledStart(trace: CountSummary, half: Model): Model {
  const { family, phases, sizes, parameters } = half;
  const ending = trace.busySlots / trace.slots / BURST_LENGTH;
  const leaving = [ending / CALM_TO_BURST, ending];
  const weights = tilt(trace, LEVEL_RATIO);
  const copyOf = (phase: number): number => Math.floor(phase / phases);
  return build(
    { family, phases: 2 * phases, sizes },
    (place, i, j) =>
      parameters[(place * phases + (i % phases)) * phases + (j % phases)] *
      (copyOf(i) === copyOf(j) ? 1 - leaving[copyOf(i)] : leaving[copyOf(i)]) *
      weights[place] ** copyOf(i),
    (i) => ratesOf(half)[i % phases] * rateRatio(trace) ** copyOf(i),
  );
}
