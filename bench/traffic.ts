// Seeded traces of several kinds, as the counts of their slots.
import { randomLcg, randomPareto, randomPoisson } from "d3-random";

const sourceOf = (seed: number): (() => number) => randomLcg(7919 * seed);

/** Poisson counts at the rate of a phase, which lasts `stays` slots on average and then gives way to any other. */
export function modulatedTrace(rates: number[], stays: number[], slots: number, seed = 1): number[] {
  const random = sourceOf(seed);
  const batches = rates.map((rate) => randomPoisson.source(random)(rate));
  let phase = 0;
  return Array.from({ length: slots }, () => {
    const count = batches[phase]();
    if (random() < 1 / stays[phase]) phase = (phase + 1 + Math.floor(random() * (rates.length - 1))) % rates.length;
    return count;
  });
}

/** Eight on/off sources, whose periods have infinite variance. Each is on for about a sixth of the time. */
export function heavyTailedTrace(rate: number, slots: number, seed = 1): number[] {
  const random = sourceOf(seed);
  const pareto = randomPareto.source(random)(1.4);
  const [sources, counts] = [8, new Array<number>(slots).fill(0)];
  for (let source = 0; source < sources; source++) {
    for (let slot = Math.floor(200 * random()); slot < slots; slot += Math.ceil(43 * pareto())) {
      const end = Math.min(slots, slot + Math.ceil(8.6 * pareto()));
      for (; slot < end; slot++) if (random() < (6 * rate) / sources) counts[slot]++;
    }
  }
  return counts;
}

/** A source for each period, whose packets are late by up to `jitter` slots. */
export function periodicTrace(periods: number[], jitter: number, slots: number, seed = 1): number[] {
  const random = sourceOf(seed);
  const counts = new Array<number>(slots).fill(0);
  for (const period of periods)
    for (let due = period * random(); due < slots - jitter; due += period)
      counts[Math.floor(due + jitter * random())]++;
  return counts;
}

/** Independent batches of geometric size, about `mean`. */
export function batchTrace(rate: number, mean: number, slots: number, seed = 1): number[] {
  const random = sourceOf(seed);
  return Array.from({ length: slots }, () => (random() < rate / mean ? Math.ceil(-mean * Math.log(1 - random())) : 0));
}
