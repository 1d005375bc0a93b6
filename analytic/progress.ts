import type { Extent, ReportProgress } from "./numerics/work.js";

/** Takes a line for the user. One that starts a stage may be the last for a long time, and must not be dropped. */
export type ProgressListener = (text: string, startsStage: boolean) => void;

const describe = (extent: Extent): string =>
  "done" in extent
    ? `${extent.done}/${extent.total}`
    : `error ${extent.error.toExponential(0)}, target ${extent.target.toExponential(0)}`;

/** Joins what is being solved to the solver's own stage: "delay.sd (2 of 5): inverting the transform, 40/224". */
export class SolveProgress {
  private subject = "";
  private stage = "";

  constructor(private readonly listener: ProgressListener) {}

  begin(subject: string): void {
    this.subject = subject;
    this.stage = "";
    this.listener(subject, true);
  }

  readonly report: ReportProgress = (stage, extent) => {
    const startsStage = stage !== this.stage;
    this.stage = stage;
    this.listener(`${this.subject}: ${stage}${extent ? `, ${describe(extent)}` : ""}`, startsStage);
  };
}
