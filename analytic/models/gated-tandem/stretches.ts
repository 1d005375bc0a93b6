import { BeyondReachError, formatNumber } from "../../../scenario/errors.js";
import { poissonTerms } from "../../numerics/special.js";
import type { Clock, TickPmf } from "./service-time.js";

/** A quadrature for the length of a stretch, shared by all batch sizes. */
export interface Stretches {
  lengths: number[];
  /** For each size asked for, the probability that each length stands for. A row may end early. */
  weights: Float64Array[];
}

export interface Spacing {
  /** The rule is meant to err by exp(−sharpness). */
  sharpness: number;
  /** The step in the square root of the length. */
  step: number;
  /** How many standard deviations of the number of ticks in a length are looked at. */
  spread: number;
}

/** Multiplications, for the distributions of ticks. */
const MAX_WORK = 3e9;
const MAX_LENGTHS = 4000;

interface Node {
  length: number;
  /** The probabilities of the ticks before its last, times the clock's rate and the node's share of the axis. */
  ticks: TickPmf;
}

/**
 * The trapezoidal rule after a change of variable. Steps are even in √length, where Erlang densities of every order
 * have one width, and turn geometric near 0, so that a feature of any small scale is met.
 */
function* nodes(rate: number, { sharpness, step, spread }: Spacing): Generator<Node, never> {
  const softness = sharpness / 5.5;
  // No density exceeds the clock's rate, which bounds the mass below the first node.
  const shortest = Math.exp(-sharpness - 4) / rate;
  for (let k = Math.floor(softness * Math.log(Math.sqrt(shortest) / (softness * step))); ; k++) {
    const root = step * (Math.max(k, 0) + softness * Math.log1p(Math.exp(-Math.abs(k) / softness)));
    const width = (2 * root * step) / (1 + Math.exp(-k / softness));
    const mean = rate * root ** 2;
    const first = Math.max(Math.floor(mean - spread * Math.sqrt(mean)), 0);
    const chances = poissonTerms(mean, Math.ceil(mean + spread * (Math.sqrt(mean) + 3)) - first, first);
    yield { length: root ** 2, ticks: { first: first + 1, chances: chances.map((chance) => chance * rate * width) } };
  }
}

const endOf = ({ first, chances }: TickPmf): number => first + chances.length;

function overlap(a: TickPmf, b: TickPmf): number {
  const end = Math.min(endOf(a), endOf(b));
  let sum = 0;
  for (let tick = Math.max(a.first, b.first); tick < end; tick++)
    sum += a.chances[tick - a.first] * b.chances[tick - b.first];
  return sum;
}

const tooStiff = (clock: Clock): BeyondReachError =>
  new BeyondReachError(
    `waiting2 would take too long: a batch's service is long compared with the fastest service phase, which is ` +
      `${formatNumber(clock.rate, 3)} times shorter than the mean service time. Try a lower load or phases with more similar rates, or simulate the scenario`,
  );

/** Sizes come in rising order. A stretch ends on a tick, so its density is a mixture of Erlang densities. */
export function timedStretches(clock: Clock, sizes: readonly number[], spacing: Spacing): Stretches {
  const largest = sizes[sizes.length - 1];
  if (clock.rate * clock.costPerTick * largest * (largest + 50) > MAX_WORK) throw tooStiff(clock);
  const grid = nodes(clock.rate, spacing);
  const found = [grid.next().value];
  let pmf: TickPmf = { first: 0, chances: Float64Array.of(1) };
  let [served, work] = [0, 0];
  const weights = sizes.map((size) => {
    for (; served < size; served++) {
      pmf = clock.addService(pmf);
      work += clock.costPerTick * pmf.chances.length;
      if (work > MAX_WORK) throw tooStiff(clock);
    }
    while (found[found.length - 1].ticks.first < endOf(pmf)) {
      if (found.push(grid.next().value) > MAX_LENGTHS) throw tooStiff(clock);
    }
    return Float64Array.from(found, ({ ticks }) => overlap(ticks, pmf));
  });
  return { lengths: found.map(({ length }) => length), weights };
}

export function constantStretches(sizes: readonly number[]): Stretches {
  const lengths = [...new Set(sizes)];
  return { lengths, weights: sizes.map((size) => Float64Array.from(lengths, (length) => Number(length === size))) };
}
