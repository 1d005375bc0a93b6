import type { Rows } from "../../scenario/fields.js";

export const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

export const sumOfMatrices = (matrices: readonly Rows[]): Rows =>
  matrices[0].map((row, i) => row.map((_, j) => total(matrices.map((matrix) => matrix[i][j]))));

/**
 * The stationary probability of each phase of a chain with one recurrent class. The chain that stays put half the time has
 * the same shares and no period, and its matrix is squared until all rows are alike.
 */
export function longRunShares(transitions: Rows): number[] {
  let power = transitions.map((row, i) => row.map((chance, j) => (chance + (i === j ? 1 : 0)) / 2));
  const rowsDiffer = (): boolean =>
    power.some((row) => row.some((chance, j) => Math.abs(chance - power[0][j]) > 1e-13));
  for (let round = 0; round < 100 && rowsDiffer(); round++) {
    const previous = power;
    power = previous.map((row) => {
      const next = row.map(() => 0);
      row.forEach((chance, k) => {
        if (chance > 0) for (let j = 0; j < next.length; j++) next[j] += chance * previous[k][j];
      });
      const sum = total(next);
      return next.map((chance) => chance / sum);
    });
  }
  return power[0];
}

/** Adds the phases that can reach the target by moves of at least this probability. */
function markThoseReaching(transitions: Rows, leastChance: number, target: number, marked: Set<number>): Set<number> {
  const pending = [target];
  marked.add(target);
  for (let to = pending.pop(); to !== undefined; to = pending.pop()) {
    for (let from = 0; from < transitions.length; from++) {
      if (transitions[from][to] < leastChance || marked.has(from)) continue;
      marked.add(from);
      pending.push(from);
    }
  }
  return marked;
}

/** A phase of a class that such moves never leave: the last one to start a new search. */
export function closedPhase(transitions: Rows, leastChance: number): number {
  const marked = new Set<number>();
  let last = 0;
  for (const phase of transitions.keys()) {
    if (marked.has(phase)) continue;
    markThoseReaching(transitions, leastChance, phase, marked);
    last = phase;
  }
  return last;
}

/** Whether some phase can be reached from every other by such moves. */
const joinsUp = (transitions: Rows, leastChance: number): boolean =>
  markThoseReaching(transitions, leastChance, closedPhase(transitions, leastChance), new Set()).size ===
  transitions.length;

/** A chain's longest time scale in steps: its longest stay in a phase, or in a set of phases. */
export function switchingTime(transitions: Rows): number {
  const stays = transitions.map((row, phase) => 1 / total(row.filter((_, to) => to !== phase)));
  let crossing = 1;
  while (crossing < 2 ** 50 && !joinsUp(transitions, 1 / crossing)) crossing *= 2;
  return Math.max(crossing < 2 ** 50 ? crossing : 1, ...stays.filter(Number.isFinite));
}
