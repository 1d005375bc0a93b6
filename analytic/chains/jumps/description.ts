// From the keys of a checked `qbd` scenario to a chain in discrete time.

import { asList, type OneOrMore } from "../../../scenario/blocks.js";
import type { Rows } from "../../../scenario/fields.js";
import type { QbdScenario } from "../../../scenario/models/chains.js";
import { type MarkedBlock, markBlock } from "../marks.js";
import type { JumpChain, Jumps } from "./chain.js";

type Given = Pick<QbdScenario, "up" | "local" | "down">;

export interface UserChain extends JumpChain {
  /** In continuous time: the rate of the Poisson stream of steps that the chain has been uniformised to. */
  stepRate?: number;
}

/**
 * Twice the largest rate of events in any state, the marked ones that change nothing included. So at least every second
 * step changes nothing, which makes the chain smooth from step to step, as a `Clock` needs it.
 */
function stepRateOf({ local, boundary, marks }: QbdScenario): number {
  const largest = (rows: Rows, marked?: Rows): number =>
    rows.reduce((most, row, i) => Math.max(most, (marked?.[i][i] ?? 0) - row[i]), 0);
  return 2 * Math.max(largest(local, marks?.local), largest(boundary.local, marks?.boundary?.local)) || 1;
}

export function userChain(scenario: QbdScenario): UserChain {
  const { marks, initial } = scenario;
  const stepRate = scenario.time === "continuous" ? stepRateOf(scenario) : undefined;
  const perStep = (rows: Rows, diagonal = 0): Rows =>
    stepRate === undefined
      ? rows
      : rows.map((row, i) => row.map((rate, j) => rate / stepRate + (i === j ? diagonal : 0)));
  const list = (blocks: OneOrMore, parts: OneOrMore | undefined, diagonal = 0): MarkedBlock[] =>
    asList(blocks).map((rows, k) => {
      const part = asList(parts).at(k);
      return markBlock(perStep(rows, diagonal), part && perStep(part), marks !== undefined);
    });
  const jumps = (given: Given, parts?: Partial<Given>): Jumps<MarkedBlock> => ({
    up: list(given.up, parts?.up),
    local: list(given.local, parts?.local, 1)[0],
    down: list(given.down, parts?.down),
  });
  return {
    ...jumps(scenario, marks),
    boundary: jumps(scenario.boundary, marks?.boundary),
    initial: Float64Array.from(initial ?? scenario.boundary.local.map((_, phase) => Number(phase === 0))),
    stepRate,
  };
}
