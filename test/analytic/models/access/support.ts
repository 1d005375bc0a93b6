import { expect } from "vitest";
import { solution } from "../../../support/exact.js";

export const burst = (packets, slots = 0, shape = [3, 4]) => ({ type: "burst", packets, slots, shape });
export const saturated = (stations) => ({ type: "saturated", stations });
export const poisson = (rate) => ({ type: "poisson", rate });

/** Each value must lie within its stated error, which must be small, of a truth that has `slack` of its own. */
export async function expectExact(scenario, truths, slack = 1e-13) {
  const { measures } = await solution(scenario, Object.keys(truths));
  for (const [key, truth] of Object.entries(truths)) {
    const { exact, exactError, note } = measures[key];
    const scale = Math.max(Math.abs(truth), 1);
    expect(exact, `${key}: ${note}`).toBeTypeOf("number");
    expect(Math.abs(exact - truth), `${key} is ${exact}, not ${truth}`).toBeLessThanOrEqual(exactError + slack * scale);
    expect(exactError, key).toBeLessThan(1e-6 * scale);
  }
}

/** Adds to the weight of a key. */
export const add = (weights, key, weight) => weights.set(key, (weights.get(key) ?? 0) + weight);

/** Every statistic of a quantity, from the weights of its values. */
export function statisticsOf(name, weights, places) {
  const entries = [...weights].sort(([a], [b]) => a - b);
  const mass = entries.reduce((sum, [, weight]) => sum + weight, 0);
  const meanOf = (f) => entries.reduce((sum, [value, weight]) => sum + f(value) * weight, 0) / mass;
  const mean = meanOf((value) => value);
  const tail = (x) => meanOf((value) => Number(value > x));
  return {
    [name]: mean,
    [`${name}.sd`]: Math.sqrt(meanOf((value) => (value - mean) ** 2)),
    [`${name}.quantile(0.93)`]: entries.find(([value]) => tail(value) <= 0.07)[0],
    ...Object.fromEntries(places.map((k) => [`${name}.pmf(${k})`, (weights.get(k) ?? 0) / mass])),
    ...Object.fromEntries(places.map((k) => [`${name}.tail(${k})`, tail(k)])),
  };
}

/** Every way in which each of some parties makes one of its choices, which are pairs of a value and a probability. */
export const combinations = (parties) =>
  parties.reduce(
    (ways, choices) => ways.flatMap(([values, p]) => choices.map(([value, q]) => [[...values, value], p * q])),
    [[[], 1]],
  );

export const uniform = (count) => Array.from({ length: count }, (_, i) => [i, 1 / count]);
export const coin = (p) =>
  [
    [true, p],
    [false, 1 - p],
  ].filter(([, chance]) => chance > 0);
export const occurrences = (values, value) => values.filter((other) => other === value).length;

/** `step(state)` lists [next state, probability, what happened]. Gives the same by the JSON of a state, computed once. */
export function tabulated(step) {
  const known = new Map();
  return (key) => {
    if (!known.has(key)) {
      const merged = new Map();
      for (const [next, p, event] of step(JSON.parse(key))) add(merged, JSON.stringify([next, event]), p);
      const moves = [...merged].map(([both, p]) => [JSON.stringify(JSON.parse(both)[0]), p, JSON.parse(both)[1]]);
      known.set(key, moves);
    }
    return known.get(key);
  };
}

/** Plays a burst by brute force, until its state is null. */
export function playOut(start, step) {
  const movesOf = tabulated(step);
  const found = { clearTime: new Map(), delay: new Map(), sent: 0, delivered: 0, dropped: 0 };
  const agenda = [new Map([[JSON.stringify(start), 1]])];
  for (let time = 0; time < agenda.length; time++) {
    for (const [key, weight] of agenda[time] ?? []) {
      if (weight < 1e-21) continue;
      for (const [next, p, { lasts = 1, sent = 0, delivered = 0, dropped = 0, isLast }] of movesOf(key)) {
        const [chance, end] = [weight * p, time + lasts];
        found.sent += chance * sent;
        found.delivered += chance * delivered;
        found.dropped += chance * dropped;
        add(found.delay, end, chance * delivered);
        if (isLast) add(found.clearTime, end, chance);
        if (next === "null") continue;
        agenda[end] ??= new Map();
        add(agenda[end], next, chance);
      }
    }
  }
  return found;
}

/** The reference cases that take a second or so, and are left to the system tests. */
export const isSlow = ({ scenario }) => scenario.frame >= 50;
