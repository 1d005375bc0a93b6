import { surplusesOf } from "../arrivals/moments.js";
import { total } from "../arrivals/phases.js";
import type { Controls } from "./controls.js";

/** The ways that a step can go, from one phase of one kind of node. */
export interface Outcomes {
  chances: readonly number[];
  rise: Int32Array;
  phase: Int32Array;
}

interface Luck {
  /** By outcome: the new height, less its mean. */
  height: Float64Array;
  variance: number;
}

const meanOver = ({ chances }: Outcomes, value: (outcome: number) => number): number =>
  total(chances.map((chance, outcome) => chance * value(outcome))) / total(chances);

/** The controls of a walk on a user's chain. Its height is its level, and the surplus of rises that its phase promises. */
export class WalkControls {
  private readonly surpluses: readonly number[];
  private readonly luck: Luck[][];

  /** By kind of node and by phase. The last kind is typical of the high levels. */
  constructor(steps: readonly (readonly Outcomes[])[]) {
    const typical = steps[steps.length - 1];
    const transitions = typical.map(({ chances, phase }) => {
      const row = typical.map(() => 0);
      for (const [outcome, chance] of chances.entries()) row[phase[outcome]] += chance;
      return row;
    });
    const rises = typical.map((from) => meanOver(from, (outcome) => from.rise[outcome]));
    const surpluses = surplusesOf(transitions, rises);
    // Level 0 may have more phases than the others.
    this.surpluses = Array.from({ length: Math.max(steps[0].length, typical.length) }, (_, i) => surpluses[i] ?? 0);
    this.luck = steps.map((node) => node.map((from) => this.luckFrom(from)));
  }

  private luckFrom(from: Outcomes): Luck {
    const heights = Float64Array.from(from.rise, (rise, outcome) => rise + this.surpluses[from.phase[outcome]]);
    const mean = meanOver(from, (outcome) => heights[outcome]);
    const height = heights.map((one) => one - mean);
    return { height, variance: meanOver(from, (outcome) => height[outcome] ** 2) };
  }

  note(controls: Controls, node: number, level: number, phase: number, outcome: number): void {
    const { height, variance } = this.luck[node][phase];
    const luck = height[outcome];
    controls.begin(level + this.surpluses[phase]);
    controls.addWithSquare(0, luck, variance);
    if (level === 0) controls.add(2, luck);
  }
}
