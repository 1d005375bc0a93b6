// The distribution of the number of packets in one slot, as far out as splitting can look.

const NEGLIGIBLE = Math.log(1e-25);

/** From the logarithm of the probability of 0, and the ratio of each probability to the one before. */
function fromRatios(logFirst: number, ratio: (count: number) => number): number[] {
  const chances: number[] = [];
  for (let log = logFirst, rises = true; log > NEGLIGIBLE || rises; ) {
    chances.push(Math.exp(log));
    const growth = ratio(chances.length);
    rises = growth >= 1;
    log += Math.log(growth);
  }
  return chances;
}

export const poissonBatches = (mean: number): number[] => fromRatios(-mean, (count) => mean / count);

export const binomialBatches = (sources: number, chance: number): number[] =>
  chance >= 1
    ? [...new Array(sources).fill(0), 1]
    : fromRatios(sources * Math.log1p(-chance), (count) => ((sources - count + 1) / count) * (chance / (1 - chance)));

/** Stages end as a Poisson process, and `done` of the `stages` before the next packet have ended already. */
export function erlangBatches(stages: number, rate: number, done: number): number[] {
  const chances: number[] = [0];
  for (const [ended, chance] of poissonBatches(stages * rate).entries()) {
    const packets = Math.floor((done + ended) / stages);
    chances[packets] = (chances[packets] ?? 0) + chance;
  }
  return chances;
}
