import { formatResults } from "../output/index.js";
import { ScenarioError } from "../scenario/errors.js";
import { hasFinishedFit } from "../scenario/fit.js";
import type { Results } from "../scenario/results.js";
import { requireWritable, writeText } from "./files.js";
import { type CheckedOptions, outputsOf } from "./options.js";

type Output = "output" | "arrivalsFile" | "report";

/** The work is done, but a file that was asked for could not be written. The other files have been. */
export class OutputError extends ScenarioError {
  constructor(
    readonly failures: Partial<Record<Output, ScenarioError>>,
    /** What the call would have returned. */
    readonly results: Results,
  ) {
    const all = Object.values(failures);
    super(all[0].complaint);
    this.message = all.map(({ message }) => message).join("\n");
  }
}

/** What happens to results once they are in: the comparison with a baseline, and the files that were asked for. */
export interface ResultWriter {
  baseline?: Results;
  deliver(results: Results, confidence?: number): Promise<Results>;
}

export interface ReportContext {
  commandLine?: string;
  /** Solves further scenarios, for the curves between the points of a plot. */
  solve(data: unknown, deadline: AbortSignal): Promise<Results>;
}

async function reportOf(results: Results, context: ReportContext): Promise<string> {
  const { renderReport } = await import("../output/html/page.js");
  const { loadScaler } = await import("../analytic/models/capacity.js");
  return renderReport(results, { ...context, loadScaler });
}

/** Checks the output paths and reads the baseline now, so that no work is lost to a slip in them. */
export async function prepareResultWriter(
  options: CheckedOptions,
  inputs: readonly string[],
  context: ReportContext,
): Promise<ResultWriter> {
  const { baseline: given } = options;
  requireWritable(outputsOf(options), typeof given === "string" ? [...inputs, given] : inputs);
  const stored = given === undefined ? undefined : await import("./stored.js");
  const baseline = typeof given === "string" ? stored?.readResults(given) : stored?.checkResults(given, "baseline");

  const deliver: ResultWriter["deliver"] = async (found, confidence = options.run.confidence ?? 0.99) => {
    const judged = baseline
      ? (await import("../validate/baseline.js")).compareWithBaseline(found, baseline, confidence)
      : found;
    const results: Results = options.strict ? { ...judged, strict: true } : judged;
    const failures: OutputError["failures"] = {};
    const attempt = async (output: Output, textOf: () => Promise<string>): Promise<void> => {
      const file = options[output];
      try {
        if (file !== undefined) writeText(file, await textOf());
      } catch (error) {
        const problem = `contend itself failed to make this: ${(error as Error).message}`;
        failures[output] =
          error instanceof ScenarioError ? error : new ScenarioError({ file, problem, fix: "Please report this." });
      }
    };
    await attempt("output", () => formatResults(results, options.format));
    // Other runs will read this file, and would not see that its fit was cut short.
    if (hasFinishedFit(results))
      await attempt("arrivalsFile", async () => (await import("../output/fit/arrivals-file.js")).arrivalsFile(results));
    await attempt("report", () => reportOf(results, context));
    if (Object.keys(failures).length > 0) throw new OutputError(failures, results);
    return results;
  };
  return { baseline, deliver };
}
