// What a run on a user's chain may not have met.
import type { Rows } from "../../scenario/fields.js";
import { total } from "../arrivals/phases.js";
import { commonestPhase, phaseFeatures, type RareFeature } from "../features.js";

export const STAY = -1;
export const FALL = -2;

/** One block out of a node. It stays, falls to the parent, or rises to a node of the kind that it names. */
export interface Exit {
  move: number;
  chances: Rows;
}

/** Finding the features costs the cube of this. */
const MOST_STATES = 768;

/** The chain on pairs of a kind of node and a phase, in which a fall leads to each kind of parent alike. */
function foldedChain(nodes: readonly Exit[][]): { transitions: Rows; phases: number[] } {
  const sizes = nodes.map((blocks) => blocks[0].chances.length);
  const starts = sizes.map((_, kind) => total(sizes.slice(0, kind)));
  const transitions = nodes.flatMap((blocks, kind) => {
    const parents = [...nodes.keys()].filter((parent) => nodes[parent].some(({ move }) => move === kind));
    return blocks[0].chances.map((_, from) => {
      const row = new Array<number>(total(sizes)).fill(0);
      for (const { move, chances } of blocks) {
        const targets = move === FALL ? parents : [move === STAY ? kind : move];
        for (const target of targets)
          for (const [to, chance] of chances[from].entries()) row[starts[target] + to] += chance / targets.length;
      }
      return row;
    });
  });
  return { transitions, phases: sizes.flatMap((size) => Array.from({ length: size }, (_, phase) => phase)) };
}

/** The rare phases, at the boundary too unless the chain is large. In each step of a visit the level may rise. */
export function walkFeatures(nodes: readonly Exit[][], phaseMoves: Rows, initial: readonly number[]): RareFeature[] {
  const folds = total(nodes.map((blocks) => blocks[0].chances.length)) <= MOST_STATES;
  if (!folds && phaseMoves.length > MOST_STATES) return [];
  const { transitions, phases } = folds
    ? foldedChain(nodes)
    : { transitions: phaseMoves, phases: [...phaseMoves.keys()] };
  return phaseFeatures({
    transitions,
    home: commonestPhase(transitions),
    initial: folds ? initial : undefined,
    work: () => 1,
    excess: () => 1,
    describe: (state) => ({ name: `phase ${phases[state]} of the chain`, phase: phases[state] }),
  });
}

/** The rises of several levels, as they are when all phases are equally common. `up[k - 1]` rises k levels. */
export function jumpFeatures(up: readonly Rows[], from: string): RareFeature[] {
  const chances = up.map((rows) => total(rows.map(total)) / rows.length);
  const load = total(chances.map((chance, i) => chance * (i + 1)));
  return chances
    .map((rate, i) => ({
      name: `a rise of ${i + 1} levels${from}`,
      rate,
      share: (rate * (i + 1)) / load,
      size: i + 1,
      batch: i + 1,
    }))
    .slice(1);
}
