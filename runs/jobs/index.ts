import type { Measure } from "../../scenario/measure.js";
import { capacityJobs } from "./capacity.js";
import type { Checkpoint, JobKind, Request } from "./job.js";
import { pathJobs } from "./paths.js";
import { regimesJobs } from "./regimes.js";
import { splittingJobs } from "./splitting.js";
import { steadyJobs } from "./steady.js";

/** In the order in which they add to the result. */
const JOB_KINDS: readonly JobKind[] = [steadyJobs, pathJobs, splittingJobs, regimesJobs, capacityJobs];

/** The jobs that a request needs, given how far they have come. */
export const jobsFor = (
  request: Request,
  checkpoint: Checkpoint,
): { name: string; kind: JobKind; measures: Measure[] }[] =>
  JOB_KINDS.flatMap((kind) =>
    Object.entries(kind.jobsFor(request, checkpoint)).map(([name, measures]) => ({ name, kind, measures })),
  );
