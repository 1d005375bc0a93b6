import seedrandom from "seedrandom";
import type { Controls } from "./controls/controls.js";

const TWO_TO_32 = 2 ** 32;

/**
 * The ziggurat for the exponential distribution: 256 layers of equal area, with Marsaglia and Tsang's constants. Layer
 * 0 is the base and the tail.
 */
const TAIL_START = 7.69711747013105;
const LAYER_AREA = 0.003949659822581557;
const layerWidth = new Float64Array(257);
layerWidth[0] = LAYER_AREA * Math.exp(TAIL_START);
layerWidth[1] = TAIL_START;
for (let layer = 1; layer < 255; layer++) {
  layerWidth[layer + 1] = -Math.log(Math.exp(-layerWidth[layer]) + LAYER_AREA / layerWidth[layer]);
}
const layerFloor = layerWidth.map((width) => Math.exp(-width));

/** The 128 bits that start the stream of one purpose, such as "arrivals", in one replication. */
export function streamState(seed: string, replication: number, purpose: string): Int32Array {
  const generator = seedrandom(JSON.stringify([replication, purpose, seed]));
  return Int32Array.from({ length: 4 }, () => generator.int32());
}

/** The states of one replication's random streams. Traffic has its own, so that variants meet the same traffic. */
export interface Streams {
  arrivals: Int32Array;
  protocol: Int32Array;
  channel: Int32Array;
}

export const streamsOf = (seed: string, replication: number): Streams => ({
  arrivals: streamState(seed, replication, "arrivals"),
  protocol: streamState(seed, replication, "protocol"),
  channel: streamState(seed, replication, "channel"),
});

/** A stream of random numbers: xoshiro128++. All of its state is in the array given. */
export class Random {
  /** @internal Where `chance`, `below`, `pick` and `geometric` note their luck. */
  controls: Controls | undefined = undefined;

  constructor(private readonly state: Int32Array) {}

  /** @internal */
  noting(controls: Controls | undefined): this {
    this.controls = controls;
    return this;
  }

  /** 32 fair coins, as a signed integer. */
  bits(): number {
    const state = this.state;
    const a = state[0];
    const b = state[1];
    const c = state[2] ^ a;
    const d = state[3] ^ b;
    const sum = (a + state[3]) | 0;
    state[0] = a ^ d;
    state[1] = b ^ c;
    state[2] = c ^ (b << 9);
    state[3] = (d << 11) | (d >>> 21);
    return (((sum << 7) | (sum >>> 25)) + a) | 0;
  }

  /** Uniform on [0, 1), with 53 random bits. */
  uniform(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53;
  }

  /** True with the given probability. One draw decides, unless it falls on the threshold itself. */
  chance(probability: number): boolean {
    const room = probability * TWO_TO_32 - (this.bits() >>> 0);
    const happens = room >= 1 || (room > 0 && this.uniform() < room);
    if (this.controls !== undefined && probability > 0 && probability < 1) this.controls.coin(+happens - probability);
    return happens;
  }

  /** Uniform on 0, 1, …, count − 1. */
  below(count: number): number {
    const drawn = Math.floor(this.uniform() * count);
    if (this.controls !== undefined && Number.isInteger(count) && count > 1)
      this.controls.amount(drawn - (count - 1) / 2);
    return drawn;
  }

  /** An index, drawn with the given probabilities. */
  pick(chances: readonly number[]): number {
    let total = 0;
    for (let index = 0; index < chances.length; index++) total += chances[index] >= 0 ? chances[index] : Number.NaN;
    if (!(Math.abs(total - 1) < 1e-6))
      throw new RangeError(`the probabilities of a pick must be non-negative and sum to 1, but they are [${chances}]`);
    let left = this.uniform() * total;
    let picked = 0;
    for (let index = 0; index < chances.length && left >= 0; index++) {
      if (chances[index] > 0) picked = index;
      left -= chances[index];
    }
    this.controls?.coin(+(picked === 0) - chances[0] / total);
    return picked;
  }

  /** Exponential with mean 1. */
  exponential(): number {
    const bits = this.bits();
    const layer = bits & 255;
    const value = ((bits >>> 8) + 0.5) * 2 ** -24 * layerWidth[layer];
    // The plus keeps V8 from boxing every result to match that of the call.
    return value < layerWidth[layer + 1] ? value : +this.exponentialAtEdge(layer, value);
  }

  /** The 2% of draws that fall outside their layer's core. Kept apart so that the common case is inlined. */
  private exponentialAtEdge(layer: number, value: number): number {
    if (layer === 0) return TAIL_START + this.exponential();
    const height = layerFloor[layer] + this.uniform() * (layerFloor[layer + 1] - layerFloor[layer]);
    return height < Math.exp(-value) ? value : this.exponential();
  }

  /** The number of failures before the first success, in trials with the given probability. */
  geometric(probability: number): number {
    const drawn = this.failures(hazardOf(probability));
    if (this.controls !== undefined && probability > 0 && probability < 1)
      this.controls.amount(drawn + 1 - 1 / probability);
    return drawn;
  }

  /** The same for `hazardOf(probability)`, which spares a logarithm in a loop. */
  failures(hazard: number): number {
    return Math.floor(this.exponential() / hazard);
  }
}

/** How many draws lie between two states of one stream, up to a million. The earlier state is used up. */
export function drawsBetween(earlier: Int32Array, later: Int32Array): number {
  const random = new Random(earlier);
  let draws = 0;
  for (; draws < 1e6 && !earlier.every((word, i) => word === later[i]); draws++) random.bits();
  return draws;
}

/** −ln(1 − p): an exponential time of this rate, rounded down, counts the failures before a success. */
export const hazardOf = (probability: number): number => (probability >= 1 ? Infinity : -Math.log1p(-probability) + 0);

/** Draws an index in proportion to fixed weights. */
export class Choice {
  private readonly cumulative: Float64Array;
  private readonly indices: Int32Array;
  readonly total: number;

  constructor(weights: readonly number[]) {
    this.indices = Int32Array.from(weights.keys()).filter((index) => weights[index] > 0);
    let total = 0;
    this.cumulative = Float64Array.from(this.indices, (index) => {
      total += weights[index];
      return total;
    });
    this.total = total;
  }

  draw(random: Random): number {
    const { cumulative } = this;
    let low = 0;
    let high = cumulative.length - 1;
    const target = high > 0 ? random.uniform() * this.total : 0;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (target < cumulative[middle]) high = middle;
      else low = middle + 1;
    }
    return this.indices[low];
  }
}
