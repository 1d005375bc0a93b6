import { BeyondReachError } from "../../../scenario/errors.js";
import { Matrix, rescale, stationaryVector, total } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { withRelativeError } from "../../numerics/exact.js";
import { convolveDirectly } from "../../numerics/fft.js";
import type { Gate } from "./gate.js";
import type { Tandem } from "./tandem.js";

const LARGEST_LIMIT = 1000;

export const limitUnderflow = (): BeyondReachError =>
  new BeyondReachError(
    "the probability of at most maxBatch arrivals during a batch's service is too small to compute with; lower the rate",
  );

/**
 * Queue 1 when a stretch that sees more than `limit` arrivals is drawn again. The gate count is a finite chain. The
 * moments of a stretch S need no more than the distribution of its arrivals A, two places further:
 * E[S; A = j] = (j + 1)·P(A = j + 1)/λ, and E[S²; A = j] = (j + 1)(j + 2)·P(A = j + 2)/λ².
 */
export class BoundedGate implements Gate {
  private readonly stationary: Float64Array;
  private readonly relativeError: number;
  /** E S and E S², given the gate count. */
  private readonly stretches: { mean: number; square: number }[] = [];

  constructor(
    private readonly tandem: Tandem,
    limit: number,
  ) {
    if (limit > LARGEST_LIMIT) {
      throw new BeyondReachError(
        `batches can reach maxBatch at this load, and the solver then handles at most ${LARGEST_LIMIT}; lower it or leave it out`,
      );
    }
    const { load, service } = tandem;
    const transitions = Matrix.zeros(limit + 1);
    const inOneService = service.expand(load, load, limit + 3);
    let arrivals: Float64Array = inOneService.slice();
    for (let count = 0; count <= limit; count++) {
      if (count > 1) arrivals = convolveDirectly(inOneService, arrivals, limit + 3);
      const allowed = arrivals.subarray(0, limit + 1);
      if (!(total(allowed) > 1e-290)) throw limitUnderflow();
      rescale(arrivals, 1 / total(allowed));
      transitions.re.set(allowed, count * (limit + 1));
      this.stretches.push({
        mean: total(arrivals.subarray(0, limit + 2).map((chance, j) => j * chance)) / load,
        square: total(arrivals.map((chance, j) => j * (j - 1) * chance)) / load ** 2,
      });
    }
    this.stationary = stationaryVector(transitions);
    this.relativeError = 16 * (limit + 2) * (1 + load) * Number.EPSILON;
  }

  chances(): Float64Array {
    return this.stationary;
  }

  gateCount(): DiscreteDistribution {
    return fromPmf(this.stationary, { relativeError: this.relativeError });
  }

  batchSize(): DiscreteDistribution {
    const sizes = this.stationary.slice();
    sizes.set([0, sizes[0] + sizes[1]]);
    return fromPmf(sizes, { relativeError: this.relativeError });
  }

  private average(ofCount: (count: number) => number): number {
    return total(this.stationary.map((chance, count) => chance * ofCount(count)));
  }

  periodMoments(): { mean: Exact; square: Exact } {
    const { stretches, stationary, relativeError } = this;
    const idle = 1 / this.tandem.load;
    const mean = this.average((count) => stretches[count].mean) + stationary[0] * idle;
    const square =
      this.average((count) => stretches[count].square) + stationary[0] * 2 * idle * (idle + stretches[0].mean);
    return { mean: withRelativeError(mean, relativeError), square: withRelativeError(square, relativeError) };
  }

  /** The work that a batch brings to queue 2, as a share of a gate period. */
  secondLoad(): number {
    const { dataMean, update } = this.tandem;
    const work = this.average((count) =>
      count === 0 ? dataMean : count * dataMean + update * this.stretches[count].mean,
    );
    return work / this.periodMoments().mean.value;
  }
}
