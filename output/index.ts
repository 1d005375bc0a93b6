import type { Results } from "../scenario/results.js";
import { upgradeResults } from "../scenario/upgrade.js";
import { answerFor } from "./answers.js";
import { formatTable } from "./table.js";

const FORMATTERS = {
  table: async (results, colour) => formatTable(results, colour, await answerFor(results)),
  json: (results) => `${JSON.stringify(results, undefined, 2)}\n`,
  csv: async (results) => (await import("./csv.js")).formatCsv(results, await answerFor(results)),
  junit: async (results) => (await import("./junit.js")).formatJunit(results, await answerFor(results)),
} satisfies Record<string, (results: Results, colour: boolean) => string | Promise<string>>;

export type Format = keyof typeof FORMATTERS;
export const FORMATS = Object.keys(FORMATTERS) as readonly Format[];

/** Results as text. `colour` is for a table on a terminal. */
export async function formatResults(results: Results, format: Format = "table", colour = false): Promise<string> {
  return FORMATTERS[format](format === "json" ? results : upgradeResults(results), colour);
}
