import { BeyondReachError } from "../../../scenario/errors.js";

/** The largest batch that the tables may reach. Their cost grows as its cube. */
export const LARGEST_BATCH = 1500;

/** What happens when requests each pick one of some slots at random. The tables grow as they are asked. */
export class Slots {
  private readonly failurePmfs: Float64Array[] = [Float64Array.of(1)];
  /** For the latest number of requests: entry [several][alone] is the probability of that many slots of each kind. */
  private occupancy: Float64Array[] = [Float64Array.of(1)];
  private readonly clearingTimes = [0, 1];

  constructor(readonly count: number) {}

  /** Entry c is the probability that c of the requests fail. It is never 1 of them. */
  failures(requests: number): Float64Array {
    if (requests > LARGEST_BATCH) {
      throw new BeyondReachError(`the solver covers batches of up to ${LARGEST_BATCH} requests; simulate the scenario`);
    }
    while (this.failurePmfs.length <= requests) this.addRequest();
    return this.failurePmfs[requests];
  }

  meanSuccesses(requests: number): number {
    return requests === 0 ? 0 : requests * (1 - 1 / this.count) ** (requests - 1);
  }

  /** The probability that at least one succeeds. It is summed, since the probability that none does may round to 1. */
  progress(requests: number): number {
    return this.failures(requests).reduce((sum, chance, failed) => (failed < requests ? sum + chance : sum), 0);
  }

  /** The mean frames until all have succeeded, if those that fail try again. */
  clearingTime(requests: number): number {
    const times = this.clearingTimes;
    for (let size = times.length; size <= requests; size++) {
      const pmf = this.failures(size);
      const later = times.reduce((sum, time, failed) => (pmf[failed] > 0 ? sum + pmf[failed] * time : sum), 0);
      times.push((1 + later) / this.progress(size));
    }
    return times[requests];
  }

  /** Requests come one at a time, which subtracts nothing; inclusion and exclusion would cancel badly. */
  private addRequest(): void {
    const { count } = this;
    const requests = this.failurePmfs.length;
    const next = Array.from(
      { length: Math.min(Math.floor(requests / 2), count) + 1 },
      (_, several) => new Float64Array(Math.min(requests - 2 * several, count - several) + 1),
    );
    for (const [several, row] of this.occupancy.entries()) {
      for (let alone = 0; alone < row.length; alone++) {
        const share = row[alone] / count;
        if (share < 1e-300) continue;
        const empty = count - several - alone;
        if (empty > 0) next[several][alone + 1] += share * empty;
        if (alone > 0) next[several + 1][alone - 1] += share * alone;
        if (several > 0) next[several][alone] += share * several;
      }
    }
    const pmf = new Float64Array(requests + 1);
    for (const row of next) for (let alone = 0; alone < row.length; alone++) pmf[requests - alone] += row[alone];
    this.occupancy = next;
    this.failurePmfs.push(pmf);
  }
}
