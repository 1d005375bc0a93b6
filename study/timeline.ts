import type { Timeline, TimelineRow } from "../runs/timeline.js";
import type { Source } from "../scenario/loading/load.js";
import type { Results } from "../scenario/results.js";
import { traceOf } from "./identity.js";
import { type Scenarios, sourcesOf } from "./library.js";
import { checkOptions, type Options, wholeOption } from "./options.js";
import { planStudy } from "./plan.js";
import { protocolTimeline } from "./protocols.js";
import { withResources } from "./study.js";
import { TIMELINE } from "./worker-functions.js";

export type { TimelineRow };

export interface TimelineOptions extends Pick<Options, "seed" | "set" | "slots" | "maxTime" | "signal"> {
  /** The first slot to show, and the replication to follow. Both count from 1. */
  from?: number;
  replication?: number;
  /** Start in the stationary phase and with no `initialCollision`, as the steady-state replications do. */
  steady?: boolean;
}

const DEFAULT_SLOTS = 20;
const MOST_SLOTS = 1_000_000;

export async function timelineOf(
  sources: readonly Source[],
  given: TimelineOptions,
  nameOf = (key: string): string => key,
): Promise<Timeline & { seed: string; warnings: string[] } & Pick<Results, "traces">> {
  const { from: first = 1, replication: number = 1, steady, ...rest } = given;
  const options = checkOptions({ ...rest, threads: 1 }, nameOf);
  const count = (key: string, typed: unknown, most: number): number => wholeOption(nameOf(key), typed, most);
  const from = count("from", first, 1e15);
  const to = from - 1 + count("slots", options.run.slots ?? DEFAULT_SLOTS, MOST_SLOTS);
  const replication = count("replication", number, 1024);
  return withResources(options, async ({ pool, spool }, warnings) => {
    const study = await planStudy("simulate", sources, options, pool);
    const [{ scenario, settings }] = study.plans;
    if (study.plans.length > 1)
      warnings.push(`the source holds ${study.plans.length} scenarios, and this is the first`);
    const trace = await traceOf(scenario, spool);
    const { seed } = settings;
    const seconds = options.run.maxTime ?? settings.maxTime ?? 60;
    const request = { scenario, trace, seed, replication, from, to, transient: !steady, seconds };
    const snapshot = study.protocols?.[scenario.model];
    const found = await (snapshot ? protocolTimeline(pool, snapshot, request) : pool.call(TIMELINE, request));
    return { ...found, seed, warnings: [...study.warnings, ...warnings], ...(trace && { traces: spool.readings }) };
  });
}

/** The first slots of one replication, for debugging. `fault` says why they end early, if they do. */
export const timeline = async (scenarios: Scenarios, options: TimelineOptions = {}): Promise<Timeline> =>
  timelineOf(sourcesOf(scenarios), options);
