import type { Results } from "../scenario/results.js";
import type { Format } from "../study/options.js";
import { formatTable } from "./table.js";

/** Results as text. `colour` is for a table on a terminal. */
export async function formatResults(results: Results, format: Format = "table", colour = false): Promise<string> {
  switch (format) {
    case "table":
      return formatTable(results, colour);
    case "json":
      return `${JSON.stringify(results, undefined, 2)}\n`;
    case "csv":
      return (await import("./csv.js")).formatCsv(results);
    case "junit":
      return (await import("./junit.js")).formatJunit(results);
  }
}
