import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Spooled, TraceSpool } from "../runs/spool.js";
import type { Arrivals } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import { MODELS } from "../scenario/models/index.js";

import type { StudyPlan } from "../scenario/plan.js";
import { digestOf } from "./journal.js";

/**
 * Raise this with any change to a simulated digit, an exact value or the layout of a checkpoint. What an earlier
 * revision finished is still served from its journal, but what it left unfinished is started again.
 */
const WORK_REVISION = 2;

/** The text of a protocol file and of every file that it imports by a relative path, however indirectly. */
function sourcesOf(file: string, seen = new Set<string>()): string[] {
  if (seen.has(file)) return [];
  seen.add(file);
  const text = readFileSync(file, "utf8");
  const imported = [...text.matchAll(/["'`](\.\.?\/[^"'`\n]+)["'`]/g)].flatMap(([, path]) => {
    const named = resolve(dirname(file), path);
    const spellings = [
      named,
      named.replace(/js$/, "ts"),
      ...[".ts", ".js", "/index.ts", "/index.js"].map((end) => named + end),
    ];
    return spellings.filter((one) => existsSync(one) && statSync(one).isFile());
  });
  return [text, ...imported.flatMap((one) => sourcesOf(one, seen))];
}

export function traceOf({ arrivals }: Scenario, spool: TraceSpool): Promise<Spooled> | undefined {
  const traffic = arrivals as Arrivals | undefined;
  return traffic?.type === "trace" ? spool.of(traffic) : undefined;
}

/**
 * Digests of a scenario in which the contents of its files stand for their paths: the one that new work is filed under,
 * and those of earlier revisions, the latest first.
 */
export async function scenarioDigests(
  scenario: Scenario,
  spool: TraceSpool,
): Promise<{ current: string; earlier: string[] }> {
  const model = MODELS.some(({ name }) => name === scenario.model) ? scenario.model : sourcesOf(scenario.model);
  const arrivals = (await traceOf(scenario, spool))?.digest ?? scenario.arrivals;
  const [current, ...earlier] = Array.from({ length: WORK_REVISION }, (_, age) =>
    digestOf([WORK_REVISION - age, { ...scenario, model, arrivals }]),
  );
  return { current, earlier };
}

/** A digest of a whole run, by which its shards know each other. */
export async function studyDigest({ command, method, plans }: StudyPlan, spool: TraceSpool): Promise<string> {
  const digests: string[] = [];
  for (const plan of plans) {
    const scenario = (await scenarioDigests(plan.scenario, spool)).current;
    // The quantities follow from the model, and their wording may change.
    digests.push(digestOf({ ...plan, scenario, quantities: undefined }));
  }
  return digestOf([command, method, digests]);
}
