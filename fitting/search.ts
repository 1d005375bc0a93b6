// The search for arrivals that explain a trace. It ranks models by the likelihood π D_{n₁} D_{n₂} ⋯ 1, and then matches
// the mean work of reference queues. See docs/methods/fitting.md.
import type { Candidate } from "./baum-welch.js";
import { type CountSummary, gapsOf, type SlotCounts } from "./counts.js";
import { type Matched, standingOf, withTraceRate } from "./matching.js";
import type { Family, Model } from "./model.js";
import type { ReferenceQueue } from "./reference-queues.js";
import { ageStart, doubledStart, levelStarts } from "./starts.js";
import type { MatchTask, MaximiseTask } from "./tasks.js";
import type { TokenisedTrace } from "./tokens.js";

/** Whoever does the tasks. They are asked for as soon as they are known, and nothing depends on the order in which they end. */
export interface Workers {
  maximise(task: MaximiseTask): Promise<Candidate>;
  match(task: MatchTask): Promise<Matched>;
}

export interface Search {
  counts: SlotCounts;
  trace: TokenisedTrace;
  queues: readonly ReferenceQueue[];
  /** If it is not to be chosen. */
  phases?: number;
}

const SIZES = [1, 2, 3, 4, 6];
const CYCLES = 25;
const TRIAL_CYCLES = 8;
/** Misses below this are left as they are. */
const CLOSE_ENOUGH = 0.05;
const MOST_MATCHED = 6;
/** So many are matched first. Their result rules out others, whose likelihood can only fall. */
const FIRST_MATCHED = 2;
const MATCHING_CYCLES = 40;

/** A `dbmap` has a matrix for every count up to the largest. */
const LARGEST_LISTED_COUNT = 1000;

const familiesFor = ({ sizes }: CountSummary): Family[] =>
  sizes[sizes.length - 1] > LARGEST_LISTED_COUNT ? ["mmpp"] : ["mmpp", "dbmap"];

/** About what one task costs, and what all of a search do, in one unit. They serve only to show progress. */
export const costOf = (task: MaximiseTask | MatchTask): number =>
  ("cycles" in task ? task.cycles : MATCHING_CYCLES) * (task.start.phases ** 2 + 4);

export function expectedCost({ trace, phases }: Search): number {
  const costs = (phases === undefined ? SIZES : [phases]).map((size) => size ** 2 + 4);
  const cycles = familiesFor(trace).length * (2 * TRIAL_CYCLES + 2.5 * CYCLES);
  return cycles * costs.reduce((sum, cost) => sum + cost) + FIRST_MATCHED * MATCHING_CYCLES * Math.max(...costs);
}

const leastBy = <Item>(items: readonly Item[], score: (item: Item) => number): Item =>
  items.reduce((best, item) => (score(item) < score(best) ? item : best));

const likeliest = (candidates: readonly Candidate[]): Candidate => leastBy(candidates, (one) => -one.logLikelihood);

/** The fits of one family, from every start and for each size that is worth trying. */
async function fitFamily(search: Search, family: Family, workers: Workers): Promise<Candidate[]> {
  const { counts, trace } = search;
  const improve = (start: Model, cycles = CYCLES): Promise<Candidate> => workers.maximise({ trace, start, cycles });
  const fromLevels = async (phases: number): Promise<Candidate> => {
    const trials = await Promise.all(levelStarts(trace, family, phases).map((start) => improve(start, TRIAL_CYCLES)));
    return phases === 1 ? trials[0] : improve(likeliest(trials).model, CYCLES - TRIAL_CYCLES);
  };
  const fromHalf = async (phases: number): Promise<Candidate> =>
    improve(doubledStart(trace, likeliest(await ofSize(phases / 2)).model));
  const known: Promise<Candidate[]>[] = [];
  const ofSize = (phases: number): Promise<Candidate[]> => {
    known[phases] ??= Promise.all([
      fromLevels(phases),
      ...(family === "dbmap" && phases > 1 ? [improve(ageStart(trace, gapsOf(counts), counts.counts, phases))] : []),
      ...(phases % 2 === 0 ? [fromHalf(phases)] : []),
    ]);
    return known[phases];
  };
  if (search.phases !== undefined) return ofSize(search.phases);

  const all: Candidate[] = [];
  for (let next = 0, failures = 0; next < SIZES.length && failures < 2; next++) {
    // Unless the last size failed, the one after this is needed whatever this one gives. Its fault is met when it is awaited.
    if (failures === 0 && next + 1 < SIZES.length) ofSize(SIZES[next + 1]).catch(() => {});
    const found = await ofSize(SIZES[next]);
    failures = found.some(({ criterion }) => all.every((earlier) => criterion < earlier.criterion)) ? 0 : failures + 1;
    all.push(...found);
  }
  return all;
}

/** Two starts often end at one model. */
const isAlike = (one: Candidate, other: Candidate): boolean =>
  one.model.family === other.model.family &&
  one.model.phases === other.model.phases &&
  Math.abs(one.logLikelihood - other.logLikelihood) < 0.5;

/** The best model of a trace: by the information criterion, and then by how well it can be made to match the queues. */
export async function searchModels(search: Search, workers: Workers): Promise<Model> {
  const { trace, queues } = search;
  const ranked = (await Promise.all(familiesFor(trace).map((family) => fitFamily(search, family, workers))))
    .flat()
    .filter(({ criterion }) => Number.isFinite(criterion))
    .sort((a, b) => a.criterion - b.criterion);
  const first = withTraceRate(ranked[0].model, trace);
  const isClose = (): boolean =>
    standingOf(first, trace, queues).misses.every((miss) => Math.abs(miss) <= CLOSE_ENOUGH);
  if (first.phases === 1 || isClose()) return first;

  const finalists = ranked
    .filter((one, place) => one.model.phases > 1 && !ranked.slice(0, place).some((better) => isAlike(one, better)))
    .slice(0, MOST_MATCHED);
  const matchAll = (some: readonly Candidate[]): Promise<Matched[]> =>
    Promise.all(some.map(({ model }) => workers.match({ trace, start: model, queues })));
  const score = ({ criterion, penalty }: Matched): number => criterion + 2 * penalty;
  const leader = leastBy(await matchAll(finalists.slice(0, FIRST_MATCHED)), score);
  const others = await matchAll(finalists.slice(FIRST_MATCHED).filter(({ criterion }) => criterion < score(leader)));
  return leastBy([leader, ...others], score).model;
}
