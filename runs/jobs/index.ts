import type { Measure } from "../../scenario/measure.js";
import { capacityJobs } from "./capacity.js";
import type { JobKind, Request } from "./job.js";
import { pathJobs } from "./paths.js";
import { regimesJobs } from "./regimes.js";
import { steadyJobs } from "./steady.js";

/** In the order in which they add to the result. */
const JOB_KINDS: readonly JobKind[] = [steadyJobs, regimesJobs, pathJobs, capacityJobs];

/** The jobs that a request needs. */
export const jobsFor = (request: Request): { name: string; kind: JobKind; measures: Measure[] }[] =>
  JOB_KINDS.flatMap((kind) =>
    Object.entries(kind.jobsFor(request)).map(([name, measures]) => ({ name, kind, measures })),
  );
