// Two kinds of node for the chain of the contenders.

import { memoize } from "../../../../scenario/once.js";
import { bandOf } from "../../../linalg/stationary-weights.js";
import type { Budget, ReportProgress } from "../../../numerics/work.js";
import { intervalCosts } from "../interval/costs.js";
import { lengthPmfsGivenCount, lengthPmfsGivenPoisson } from "../interval/distributions.js";
import { momentsGivenCount } from "../interval/given-count.js";
import { costsGivenPoisson, resolutionGivenPoisson } from "../interval/given-poisson.js";
import { MOMENTS } from "../interval/series.js";
import type { Panels } from "../poisson/panels.js";
import type { TreeRules } from "../rules.js";
import type { CountGrid, NodeCounts } from "./count-grid.js";
import { type Traffic, withChosenPacket } from "./moves.js";
import type { Basis } from "./phase-chain.js";

/** A node is a number of contenders. This suits any arrivals. */
export function countBasis(rules: TreeRules, traffic: Traffic, nodes: CountGrid, progress: ReportProgress): Basis {
  const { excess, success } = momentsGivenCount(rules);
  return {
    nodes,
    traffic,
    ownSlot: withChosenPacket(traffic.moves),
    lengths: lengthPmfsGivenCount(rules, nodes.values, (extent) => progress("the lengths of intervals", extent)),
    outcomeAt: (n) => ({
      excess: excess.upTo(n)[n],
      success: success.upTo(n + 1)[n + 1],
      ...intervalCosts(rules, n),
      contenders: { mean: n, variance: 0 },
    }),
  };
}

export const countsOf = ({ widths, degree }: Panels): NodeCounts => ({ all: widths.length, exact: 0, degree });

/**
 * If each phase has a Poisson rate, the contenders are Poisson given the phases, and a node can be their mean. A slot
 * adds its phase's rate to that, and the size of each move must be that rate. No recursion then goes through every
 * count, so this reaches much longer bursts.
 */
export function poissonBasis(rules: TreeRules, traffic: Traffic, panels: Panels, budget: Budget): Basis {
  const [resolutionOf, costsOf] = [resolutionGivenPoisson(rules, MOMENTS), costsGivenPoisson(rules)];
  const shiftedBy = memoize((rate: number) =>
    Array.from(panels.widths, (mean) => {
      const landed = new Float64Array(panels.widths.length);
      panels.spread(landed, mean + rate, 1);
      return bandOf(landed);
    }),
  );
  return {
    nodes: { values: panels.widths, counts: countsOf(panels), shiftedBy },
    traffic,
    ownSlot: traffic.moves.map((move) => ({ ...move, weight: move.weight * move.size })),
    lengths: lengthPmfsGivenPoisson(rules, panels.contenders(1), budget).map((pmf) => pmf.whole()),
    outcomeAt: (mean) => ({ ...resolutionOf(mean), ...costsOf(mean), contenders: { mean, variance: mean } }),
  };
}
