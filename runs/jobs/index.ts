import type { Measure } from "../../scenario/measure.js";
import { capacityJobs } from "./capacity.js";
import type { JobKind, Request } from "./job.js";
import { pathJobs } from "./paths.js";
import { steadyJobs } from "./steady.js";

/** Where two jobs report the same field of a result, the earlier kind wins. */
const JOB_KINDS: readonly JobKind[] = [steadyJobs, pathJobs, capacityJobs];

/** The jobs that a request needs. */
export const jobsFor = (request: Request): { name: string; kind: JobKind; measures: Measure[] }[] =>
  JOB_KINDS.flatMap((kind) =>
    Object.entries(kind.jobsFor(request)).map(([name, measures]) => ({ name, kind, measures })),
  );
