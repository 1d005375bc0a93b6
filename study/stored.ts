import { readFileSync } from "node:fs";
import * as z from "zod";
import { ScenarioError } from "../scenario/errors.js";
import { decodeText, unreadable } from "../scenario/files/text.js";
import { RESULTS_FORMAT, type Results } from "../scenario/results.js";
import { upgradeResults } from "../scenario/upgrade.js";

const number = z.number().optional();
const measure = z.looseObject({
  ...{ exact: number.nullable(), estimate: number.nullable() },
  ...{ exactError: number, low: number, high: number, standardError: number },
});
const stored = z.looseObject({
  format: z.int().min(1),
  results: z.array(
    z.looseObject({ scenario: z.looseObject({ model: z.string() }), measures: z.record(z.string(), measure) }),
  ),
  traces: z.array(z.looseObject({ summary: z.string() })).optional(),
  shard: z
    .looseObject({
      ...{ index: z.int(), count: z.int(), total: z.int(), study: z.string(), places: z.array(z.int()) },
      parts: z.array(z.object({ place: z.int(), work: z.string() })),
    })
    .optional(),
});

const NOT_RESULTS = "Give a file that contend wrote with --format json.";

/** Checks that data are results of this release or an earlier one. */
export function checkResults(data: unknown, file: string): Results {
  const format = (data as Partial<Results> | null)?.format;
  if (typeof format === "number" && format > RESULTS_FORMAT) {
    const problem = `these results have format ${format}, and this release reads up to ${RESULTS_FORMAT}`;
    throw new ScenarioError({ file, problem, fix: "Install a later release of contend." });
  }
  const [issue] = stored.safeParse(data).error?.issues ?? [];
  if (issue)
    throw new ScenarioError({
      file,
      path: issue.path.join("."),
      problem: `these are not results (${issue.message})`,
      fix: NOT_RESULTS,
    });
  return upgradeResults(data as Results);
}

export function readResults(file: string): Results {
  let data: unknown;
  try {
    data = JSON.parse(decodeText(readFileSync(file)));
  } catch (error) {
    if (error instanceof SyntaxError)
      throw new ScenarioError({ file, problem: "this is not JSON, or is truncated", fix: NOT_RESULTS });
    throw new ScenarioError({ ...(error instanceof ScenarioError ? error.complaint : unreadable(file, error)), file });
  }
  return checkResults(data, file);
}
