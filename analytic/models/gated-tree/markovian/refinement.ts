// The steady state under gated access and arrivals with phases, at each level of refinement.

import { memoize, once } from "../../../../scenario/once.js";
import type { ArrivalProcess } from "../../../chains/arrivals.js";
import { addMultiple } from "../../../linalg/vector.js";
import type { ReportProgress } from "../../../numerics/work.js";
import { budgetFor } from "../budget.js";
import { lengthWorkGivenCount, likelyLengths, successPmfsGivenCount } from "../interval/distributions.js";
import { edgesForMoments, Panels } from "../poisson/panels.js";
import { channelOf, type TreeRules } from "../rules.js";
import {
  continuousTail,
  type Distributed,
  type GatedTreeSteadyState,
  type Refinement,
  tableOf,
} from "../steady-state.js";
import { countBasis, countsOf, poissonBasis } from "./bases.js";
import { CountGrid, nodeCounts } from "./count-grid.js";
import { cutoffs, lengthOfCount } from "./cutoff.js";
import { movesOf, poissonMovesOf, recurrentTraffic, type Traffic } from "./moves.js";
import { PhaseChain } from "./phase-chain.js";
import {
  type Cut,
  chainWork,
  LEVEL_COUNT,
  MOST_CONTENDERS,
  MOST_STATES,
  planCuts,
  type Request,
  refusal,
  shapeOf,
} from "./plan.js";
import { contendersPmf, delayPmf, rivalsWork } from "./rivals.js";

const FOR_MOMENTS = { subject: "a mean or sd", advice: "a lower load, shorter bursts or fewer phases" };
const FOR_PMFS = { subject: "a pmf, tail or quantile", advice: "a mean or sd, a lower load or fewer phases" };

/** What all levels share. */
interface Setting {
  rules: TreeRules;
  traffic: Traffic;
  range: Pick<Request, "phases" | "least" | "capFor">;
  progress: ReportProgress;
}

function settingOf(rules: TreeRules, process: ArrivalProcess, progress: ReportProgress): Setting {
  const phases = process.stationary.filter((weight) => weight > 0).length;
  // The chain must reach past the counts that collide, however rare they are.
  const colliding = Math.min(channelOf(rules).reception, process.likelyBatch(1e-22));
  const least = Math.max(16, 14 + 2 * colliding, Math.ceil(1.25 * process.likelyBatch(1e-12)));
  // The table of moves may be huge, and is not built if not even the smallest chain would fit.
  if (least > MOST_CONTENDERS || Math.min(least, 30) * phases > MOST_STATES)
    throw refusal({ ...FOR_MOMENTS, subject: "the steady state", phases }, least);
  const traffic = recurrentTraffic(process, movesOf(process));
  return {
    rules,
    traffic,
    range: { phases, least, capFor: cutoffs(rules, traffic, least, MOST_CONTENDERS) },
    progress,
  };
}

function countChainWork({ rules, traffic }: Setting, cut: Cut, purpose: "moments" | "pmfs"): number {
  const nodes = nodeCounts(shapeOf(rules, cut, purpose));
  const lengths = lengthWorkGivenCount(rules, nodes.all, cut.cap, lengthOfCount(rules, cut.cap));
  return lengths + chainWork(rules, traffic, nodes, cut.cap);
}

function countChain({ rules, traffic, progress }: Setting, cut: Cut, purpose: "moments" | "pmfs"): PhaseChain {
  return new PhaseChain(countBasis(rules, traffic, new CountGrid(shapeOf(rules, cut, purpose)), progress), progress);
}

/** Gives the chain for the moments at each level. */
function byCounts(setting: Setting): (level: number) => PhaseChain {
  const { range } = setting;
  const workFor = (cut: Cut): number => countChainWork(setting, cut, "moments");
  const cuts = planCuts({ ...FOR_MOMENTS, ...range, workFor });
  return (level) => countChain(setting, cuts(level), "moments");
}

function byPoissonMeans({ rules, range, progress }: Setting, traffic: Traffic): (level: number) => PhaseChain {
  const panelsOf = ({ cap, level }: Cut): Panels =>
    new Panels(edgesForMoments(1, cap, channelOf(rules).reception), 10 + 3 * level);
  const workFor = (cut: Cut): number => chainWork(rules, traffic, countsOf(panelsOf(cut)), cut.cap);
  const cuts = planCuts({ ...FOR_MOMENTS, ...range, workFor, isPoisson: true });
  return (level) =>
    new PhaseChain(
      poissonBasis(rules, traffic, panelsOf(cuts(level)), budgetFor(FOR_MOMENTS.subject, rules)),
      progress,
    );
}

type Distributions = Omit<GatedTreeSteadyState, "moments">;

/** The three distributions share a chain. Where two of them need much more work after it, they are cut off earlier. */
function distributions(setting: Setting): (level: number) => Distributions {
  const { rules, traffic, range, progress } = setting;
  const plan = (workFor: (cut: Cut) => number) => planCuts({ ...FOR_PMFS, ...range, workFor });
  const longestAt = ({ cap }: Cut): number => likelyLengths(rules, lengthOfCount(rules, cap)).longest;
  const workAfter = (cut: Cut) =>
    rivalsWork(rules, traffic, nodeCounts(shapeOf(rules, cut, "pmfs")).all, cut.cap, longestAt(cut));
  const cuts = {
    criLength: plan((cut) => countChainWork(setting, cut, "pmfs")),
    contenders: plan((cut) => workAfter(cut).contenders),
    delay: plan((cut) => workAfter(cut).delay),
  };
  const lengthsAt = memoize((level: number) => countChain(setting, cuts.criLength(level), "pmfs").lengthsByPhase);
  const lengthsUpTo = (cut: Cut) => lengthsAt(cut.level).map((pmf) => pmf.subarray(0, longestAt(cut) + 1));
  const gridAt = memoize((level: number) => new CountGrid(shapeOf(rules, cuts.delay(level), "pmfs")));

  // One recursion serves the first two levels, since its cost is that of the largest count.
  const slotsUpTo = memoize((level: number) => {
    const counts = new Set([...gridAt(level).values, ...(level === 1 ? gridAt(0).values : [])]);
    const rivals = [...counts].sort((a, b) => a - b);
    const pmfs = successPmfsGivenCount(rules, rivals, longestAt(cuts.delay(level)), (extent) =>
      progress("the slot of success", extent),
    );
    return (count: number) => pmfs[rivals.indexOf(count)];
  });

  const tables = (quantity: Distributed, pmfOf: (cut: Cut) => Float64Array) =>
    memoize((level: number) => tableOf(pmfOf(cuts[quantity](level))));
  const criLength = tables("criLength", ({ level }) =>
    lengthsAt(level).reduce((sum, pmf) => addMultiple(sum, pmf), new Float64Array(lengthsAt(level)[0].length)),
  );
  const contenders = tables("contenders", (cut) => contendersPmf(traffic, lengthsUpTo(cut), cut.cap));
  const delay = tables("delay", (cut) =>
    delayPmf(traffic, lengthsUpTo(cut), gridAt(cut.level), slotsUpTo(Math.max(cut.level, 1)), progress),
  );
  return (level) => ({
    criLength: () => criLength(level),
    contenders: () => contenders(level),
    delayTail: (time) => continuousTail(delay(level))(time),
    neglected(quantity) {
      // An interval past the cut holds about `rarity` times as many packets as a usual long one.
      const rarity = Math.min(cuts.criLength(level).rarity, cuts[quantity](level).rarity);
      return rarity * Math.exp(-rarity);
    },
  });
}

/** From this many contenders on, nodes in their Poisson mean are much the cheaper, and lose no digits to light traffic. */
const LONG_BURST = 500;

/** `longBurst` is there for tests of one basis against the other. */
export function phaseRefinement(
  rules: TreeRules,
  process: ArrivalProcess,
  progress: ReportProgress,
  longBurst = LONG_BURST,
): Refinement {
  const setting = once(() => settingOf(rules, process, progress));
  const chains = once(() => {
    const { poissonRates, transitions } = process;
    if (!poissonRates || channelOf(rules).capture > 0 || setting().range.capFor(30) < longBurst)
      return byCounts(setting());
    return byPoissonMeans(setting(), recurrentTraffic(process, poissonMovesOf(poissonRates, transitions)));
  });
  const tables = once(() => distributions(setting()));
  return {
    level: (level) => ({ moments: once(() => chains()(level).moments()), ...tables()(level) }),
    levels: LEVEL_COUNT,
    tolerance: 1e-8,
  };
}
