// The queue's rules, followed slot by slot on the probability of every state. It shares no code with the solver.

const addTo = (map, key, weight) => map.set(key, (map.get(key) ?? 0) + weight);
const sum = (values) => [...values].reduce((a, b) => a + b, 0);
const HORIZON = 150;

/** The ways of one slot of service: its probability, the next phase, and whether it ends. */
function servings({ initial, transitions }, phase) {
  const ending = 1 - sum(transitions[phase]);
  return [
    ...transitions[phase].map((chance, next) => [chance, next, 0]),
    ...initial.map((chance, next) => [ending * chance, next, 1]),
  ];
}

/** `weights[customers][phase]` becomes the distribution of the slots that serving them takes. */
function timeToServe(weights, service) {
  const pmf = [];
  for (let left = weights; pmf.length < HORIZON; ) {
    pmf.push(sum(left[0]));
    const next = left.map((row) => row.map(() => 0));
    for (let count = 1; count < left.length; count++) {
      for (const [phase, weight] of left[count].entries())
        for (const [chance, to, ends] of servings(service, phase)) next[count - ends][to] += weight * chance;
    }
    left = next;
  }
  return pmf;
}

/**
 * Runs for so many slots, and gives the distribution of each quantity: in the last slot or, with `nth`, at the n-th
 * slot, customer and departure. `loss` is that of the last slot.
 */
export function bruteForce({ arrivals: { matrices, initial }, service, buffer }, slots, nth = 0) {
  const byCount = () => Array.from({ length: buffer + 1 }, () => 0);
  const [queueLength, leftBehind] = [byCount(), byCount()];
  const ahead = byCount().map(() => service.initial.map(() => 0));
  const ways = service.initial.map((_, phase) => servings(service, phase));
  let [lost, offered] = [0, 0];
  // A state's digits are the departures so far, the customers present and the two phases.
  const keyOf = (gone, present, from, phase) => ((Math.min(gone, nth) * 16 + present) * 16 + from) * 16 + phase;
  let states = new Map();
  for (const [from, chance] of initial.entries())
    for (const [phase, start] of service.initial.entries()) states.set(keyOf(0, 0, from, phase), chance * start);

  for (let slot = 1; slot <= slots; slot++) {
    const next = new Map();
    const counts = (number) => (nth ? number === nth : slot === slots);
    for (const [key, weight] of states) {
      const [gone, present, from, phase] = [key >> 12, (key >> 8) & 15, (key >> 4) & 15, key & 15];
      if (counts(slot)) queueLength[present] += weight;
      for (const [served, nextPhase, ends] of present > 0 ? ways[phase] : [[1, phase, 0]]) {
        for (let size = 0; size < matrices.length; size++) {
          for (let to = 0; to < initial.length; to++) {
            const [chance, found] = [weight * served * matrices[size][from][to], present - ends];
            const after = Math.min(found + size, buffer);
            addTo(next, keyOf(gone + ends, after, to, nextPhase), chance);
            if (ends && counts(gone + 1)) leftBehind[after] += chance;
            for (let others = found; others < after; others++)
              if (counts(gone + ends + others + 1)) ahead[others][nextPhase] += chance;
            if (slot === slots) [lost, offered] = [lost + chance * (found + size - after), offered + chance * size];
          }
        }
      }
    }
    states = next;
  }
  const normalised = (weights, total = sum(weights)) => weights.map((weight) => weight / total);
  return {
    queueLength,
    leftBehind: normalised(leftBehind),
    waiting: normalised(timeToServe(ahead, service)),
    sojourn: normalised(timeToServe([ahead[buffer], ...ahead], service)),
    loss: lost / offered,
  };
}
