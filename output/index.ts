import type { Results } from "../scenario/results.js";
import { upgradeResults } from "../scenario/upgrade.js";
import { answerFor } from "./answers.js";
import { formatTable } from "./table.js";

/** JSON.stringify leaves the control characters from U+007F on as they are, and a terminal obeys some of them. */
export const toJson = (value: unknown): string =>
  `${JSON.stringify(value, undefined, 2).replace(/[\x7f-\x9f]/g, (one) => `\\u00${one.charCodeAt(0).toString(16)}`)}\n`;

const FORMATTERS = {
  table: async (results, colour) => formatTable(results, colour, await answerFor(results)),
  json: toJson,
  csv: async (results) => (await import("./csv.js")).formatCsv(results, await answerFor(results)),
  junit: async (results) => (await import("./junit.js")).formatJunit(results, await answerFor(results)),
} satisfies Record<string, (results: Results, colour: boolean) => string | Promise<string>>;

export type Format = keyof typeof FORMATTERS;
export const FORMATS = Object.keys(FORMATTERS) as readonly Format[];

/** Results as text. `colour` is for a table on a terminal. */
export async function formatResults(results: Results, format: Format = "table", colour = false): Promise<string> {
  return FORMATTERS[format](format === "json" ? results : upgradeResults(results), colour);
}
