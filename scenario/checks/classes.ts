/** Whether one step can lead from one state to another. */
export type CanMove = (from: number, to: number) => boolean;

/** Flags, in `reaches`, every state not yet flagged from which `target` can be reached through such states. */
export function flagAncestors(target: number, moves: CanMove, reaches: Uint8Array): void {
  reaches[target] = 1;
  const found = [target];
  for (const to of found) {
    for (let from = 0; from < reaches.length; from++) {
      if (reaches[from] || !moves(from, to)) continue;
      reaches[from] = 1;
      found.push(from);
    }
  }
}

/** Searches backwards from each state not yet flagged. The last search starts in a class that nothing leaves. */
function recurrentState(moves: CanMove, flagged: Uint8Array): number {
  let last = -1;
  for (let state = 0; state < flagged.length; state++) {
    if (flagged[state]) continue;
    flagAncestors(state, moves, flagged);
    last = state;
  }
  return last;
}

/** Two states in different recurrent classes, or undefined if there is only one such class. Cost: O(states²). */
export function separateClasses(states: number, moves: CanMove): [number, number] | undefined {
  const one = recurrentState(moves, new Uint8Array(states));
  const reachesIt = new Uint8Array(states);
  flagAncestors(one, moves, reachesIt);
  const other = recurrentState(moves, reachesIt);
  return other < 0 ? undefined : [Math.min(one, other), Math.max(one, other)];
}
