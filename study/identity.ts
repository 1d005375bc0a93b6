import { realpathSync } from "node:fs";
import type { Spooled, TraceSpool } from "../runs/spool.js";
import { arrivalsOf } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import type { Snapshot, StudyPlan } from "../scenario/plan.js";
import { namedFiles, snapshotDigest, textIn } from "../sim/user/snapshot.js";
import { digestOf } from "./journal.js";

/**
 * Raise this with any change to a simulated digit, an exact value or the layout of a checkpoint. What an earlier
 * revision finished is still served from its journal, but what it left unfinished is started again.
 */
const WORK_REVISION = 2;

/** Revision 1 knew a protocol by the files that its text names. That tells it from others only if they are all that it loads. */
function scannedTexts(snapshot: Snapshot): string[] | undefined {
  try {
    const named = namedFiles(snapshot.file);
    const texts = new Map([...named].map(([file, text]) => [realpathSync(file), text]));
    const coversFiles = Object.keys(snapshot.files).every((file) => texts.get(file) === textIn(snapshot, file));
    return coversFiles && Object.keys(snapshot.packages).length === 0 ? [...named.values()] : undefined;
  } catch {
    return undefined; // The files have gone since they were loaded.
  }
}

const identities = new WeakMap<Snapshot, { digest: string; scanned?: string[] }>();

/** What stands for a protocol in the digests of a revision, if that revision can tell it from others. */
function identityOf(snapshot: Snapshot, revision: number): unknown {
  const identity = identities.get(snapshot) ?? { digest: snapshotDigest(snapshot), scanned: scannedTexts(snapshot) };
  identities.set(snapshot, identity);
  return revision === 1 ? identity.scanned : identity.digest;
}

export function traceOf(scenario: Scenario, spool: TraceSpool): Promise<Spooled> | undefined {
  const traffic = arrivalsOf(scenario);
  return traffic?.type === "trace" ? spool.of(traffic) : undefined;
}

/**
 * Digests of a scenario in which the contents of its files stand for their paths: the one that new work is filed under,
 * and those of earlier revisions, the latest first.
 */
export async function scenarioDigests(
  scenario: Scenario,
  spool: TraceSpool,
  protocols: StudyPlan["protocols"],
): Promise<{ current: string; earlier: string[] }> {
  const snapshot = protocols?.[scenario.model];
  const arrivals = (await traceOf(scenario, spool))?.digest ?? scenario.arrivals;
  const revisions = Array.from({ length: WORK_REVISION }, (_, age) => WORK_REVISION - age);
  const [current, ...earlier] = revisions.flatMap((revision) => {
    const model = snapshot ? identityOf(snapshot, revision) : scenario.model;
    return model === undefined ? [] : digestOf([revision, { ...scenario, model, arrivals }]);
  });
  return { current, earlier };
}

/** A digest of a whole run, by which its shards know each other. */
export async function studyDigest(
  { command, method, plans, protocols }: StudyPlan,
  spool: TraceSpool,
): Promise<string> {
  const digests: string[] = [];
  for (const plan of plans) {
    const scenario = (await scenarioDigests(plan.scenario, spool, protocols)).current;
    // The quantities follow from the model, and their wording may change.
    digests.push(digestOf({ ...plan, scenario, quantities: undefined }));
  }
  return digestOf([command, method, digests]);
}
