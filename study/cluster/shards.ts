import type { Checkpoint, Request, Shard } from "../../runs/jobs/job.js";
import { joinShards } from "../../runs/simulation.js";
import { COMMANDS } from "../../scenario/commands.js";
import { ScenarioError } from "../../scenario/errors.js";
import { formatList } from "../../scenario/names.js";
import type { Plan, StudyPlan } from "../../scenario/plan.js";
import type { Results, ScenarioResult, ShardRecord } from "../../scenario/results.js";
import { withDiagnoses } from "../../validate/diagnosis.js";
import { resultsDocument, scenarioResult, withTraces } from "../../validate/result.js";
import type { Work } from "../../validate/work.js";
import { runAndConfirm } from "../confirmation.js";
import { type Assignment, type RunResources, StudyExecutor } from "../executor.js";
import { studyDigest } from "../identity.js";
import { pack, unpack } from "../journal.js";

/** One shard's work on a scenario whose replications are shared out. */
interface Part extends Pick<StudyPlan, "command" | "method"> {
  plan: Plan;
  work: Work & { share?: { request: Request; checkpoint: Checkpoint } };
}

/** Scenarios are dealt out in turn. If they are too few to go round, those with a fixed length share their replications. */
const isDivided = ({ command, plans }: StudyPlan, plan: Plan, count: number): boolean =>
  COMMANDS[command].simulates && plans.length < count && plan.settings.slots !== undefined;

export async function runShard(
  study: StudyPlan,
  shard: Shard,
  resources: RunResources,
  warnings: readonly string[],
): Promise<Results> {
  const { command, method, plans } = study;
  const assignments = plans.flatMap((plan, place): (Assignment & { place: number })[] => {
    if (isDivided(study, plan, shard.count)) return [{ plan, place, shard }];
    return place % shard.count === shard.index - 1 ? [{ plan, place }] : [];
  });
  const record: ShardRecord = {
    ...shard,
    study: await studyDigest(study, resources.spool),
    total: plans.length,
    places: [],
    parts: [],
  };
  const done = await runAndConfirm(new StudyExecutor(study, resources), study, assignments);
  const results: ScenarioResult[] = [];
  for (const [i, { plan, place, shard: divided }] of assignments.entries()) {
    const { solution, request, checkpoint, partial, error, isFromEarlierRelease } = done[i];
    const work = {
      solution,
      share: request && checkpoint && { request, checkpoint },
      partial,
      error,
      isFromEarlierRelease,
    };
    if (divided) record.parts.push({ place, work: pack({ command, method, plan, work } satisfies Part) });
    else {
      record.places.push(place);
      results.push(scenarioResult(plan, done[i], study));
    }
  }
  const partial = done.some(({ partial }) => partial) && { partial: true as const };
  return { ...resultsDocument(command, results, [...study.warnings, ...warnings]), ...partial, shard: record };
}

/** Whether any scenario of a shard ended in an error. Throws if the shard is damaged. */
export const holdsFailure = ({ results, shard }: Results): boolean =>
  results.some(({ error }) => error) || (shard?.parts ?? []).some(({ work }) => unpack<Part>(work).work.error);

export interface ShardResults {
  /** What messages call it: its file. */
  label: string;
  results: Results;
}

type CheckedShard = ShardResults & { record: ShardRecord };

/** The run that most of the shards belong to, and all that is wrong with the set. */
function checkShards(shards: readonly ShardResults[]): CheckedShard[] {
  const runOf = ({ results }: ShardResults): string =>
    `${results.shard?.study} ${results.shard?.count} ${results.version}`;
  const sharded = shards.filter(({ results }) => results.shard);
  const votes = new Map<string, number>();
  for (const shard of sharded) votes.set(runOf(shard), (votes.get(runOf(shard)) ?? 0) + 1);
  const [winner] = [...votes].reduce((best, other) => (other[1] > best[1] ? other : best), ["", 0]);
  const own = sharded
    .filter((shard) => runOf(shard) === winner)
    .map((shard) => ({ ...shard, record: shard.results.shard as ShardRecord }));

  const faults = shards.flatMap((shard) => {
    const { label, results } = shard;
    if (!results.shard) return `${label} is not a shard: it was not written by --shard`;
    if (runOf(shard) !== winner)
      return `${label} is from another run: its scenarios, options, number of shards or release differ from those of ${own[0].label}`;
    return results.partial
      ? `${label} is unfinished: shard ${results.shard.index}/${results.shard.count} was interrupted`
      : [];
  });
  const count = own[0]?.record.count ?? 0;
  const holders = Array.from({ length: count }, (_, i) =>
    own.filter(({ record }) => record.index === i + 1).map(({ label }) => label),
  );
  const missing = holders.flatMap((labels, i) => (labels.length === 0 ? `${i + 1}/${count}` : []));
  if (missing.length > 0)
    faults.push(
      `${missing.length > 1 ? "shards" : "shard"} ${formatList(missing, "and")} ${missing.length > 1 ? "are" : "is"} missing`,
    );
  for (const [i, labels] of holders.entries()) {
    if (labels.length > 1)
      faults.push(`shard ${i + 1}/${count} is given more than once, in ${formatList(labels, "and")}`);
  }
  if (faults.length > 0 || own.length === 0) {
    throw new ScenarioError({
      problem: faults.join(".\n") || "there is nothing to merge",
      fix: "Give each shard of one run exactly once.",
    });
  }
  return own.sort((a, b) => a.record.index - b.record.index);
}

function joinParts(parts: readonly Part[]): ScenarioResult {
  const [{ plan, work, ...study }] = parts;
  const failed = parts.find((part) => part.work.error);
  if (failed || !work.share) return scenarioResult(plan, { solution: work.solution, error: failed?.work.error }, study);
  const stale = parts.findIndex((part) => part.work.isFromEarlierRelease);
  if (stale >= 0 && parts.some((part) => !part.work.isFromEarlierRelease)) {
    const problem = `shard ${stale + 1}/${parts.length} was read from the journal of an earlier release, and others were not`;
    throw new ScenarioError({ problem, fix: "Run it again with a new journal." });
  }
  const checkpoints = parts.map((part) => part.work.share?.checkpoint ?? {});
  const simulated = joinShards({ ...work.share.request, shard: undefined }, checkpoints);
  return scenarioResult(plan, { ...work, simulated }, study);
}

/** Joins the shards of a run into the results that the plain run gives. */
export function mergeShards(given: readonly ShardResults[]): Results {
  const shards = checkShards(given);
  const results: ScenarioResult[] = [];
  const parts = new Map<number, Part[]>();
  for (const { label, record, results: document } of shards) {
    for (const [i, place] of record.places.entries()) results[place] = document.results[i];
    try {
      for (const { place, work } of record.parts) parts.set(place, [...(parts.get(place) ?? []), unpack<Part>(work)]);
    } catch {
      throw new ScenarioError({
        file: label,
        problem: "this shard is damaged",
        fix: `Run shard ${record.index}/${record.count} again.`,
      });
    }
  }
  for (const [place, divided] of parts) results[place] = joinParts(divided);
  if (results.filter(Boolean).length !== shards[0].record.total) {
    throw new ScenarioError({
      problem: "results have been removed from these shards",
      fix: "Give the files as --shard wrote them.",
    });
  }
  const warnings = shards.flatMap(({ results }) => results.warnings ?? []);
  const traces = shards.flatMap(({ results }) => results.traces ?? []);
  return withTraces(withDiagnoses(resultsDocument(shards[0].results.command, results, warnings)), traces);
}
