import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Spooled, TraceSpool } from "../runs/spool.js";
import type { Arrivals } from "../scenario/arrivals.js";
import type { Quantity, Scenario } from "../scenario/definition.js";
import { MODELS } from "../scenario/models/index.js";

import type { StudyPlan } from "../scenario/plan.js";
import { digestOf } from "./journal.js";

/**
 * Raise this with any change to a simulated digit, an exact value or the layout of a checkpoint. Work of another
 * revision stays in its journal, and is not mixed in.
 */
const WORK_REVISION = 1;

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

/** A digest of a scenario in which the contents of its files stand for their paths. */
export async function scenarioDigest(scenario: Scenario, spool: TraceSpool): Promise<string> {
  const model = MODELS.some(({ name }) => name === scenario.model) ? scenario.model : sourcesOf(scenario.model);
  const arrivals = (await traceOf(scenario, spool))?.digest ?? scenario.arrivals;
  return digestOf([WORK_REVISION, { ...scenario, model, arrivals }]);
}

/** Quantities with the fields and the wording of format 1, so that its shards and Slurm folders keep their digests. */
function hashedQuantities(quantities: Record<string, Quantity>): Record<string, Quantity> {
  const entries = Object.entries(quantities).map(([name, { meaning, unit, values, steady, transient }]) => {
    const isRate = name === "throughput" || name === "capacity";
    return [name, { meaning, unit: isRate ? unit.replace(" per ", " a ") : unit, values, steady, transient }];
  });
  return Object.fromEntries(entries);
}

/** A digest of a whole run, by which its shards know each other. */
export async function studyDigest({ command, method, plans }: StudyPlan, spool: TraceSpool): Promise<string> {
  const digests: string[] = [];
  for (const plan of plans) {
    const scenario = await scenarioDigest(plan.scenario, spool);
    digests.push(digestOf({ ...plan, scenario, quantities: hashedQuantities(plan.quantities) }));
  }
  return digestOf([command, method, digests]);
}
