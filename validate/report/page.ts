import type { Results } from "../../model/results.js";
import { formatTable } from "../formats/table.js";

export interface ReportContext {
  /** The command that made the results, if a command did. */
  commandLine?: string;
  /** Solves further scenarios, for marks and curves that the results lack. */
  solve(scenarios: unknown): Promise<Results>;
}

/** One self-contained page for the results. */
export async function renderReport(results: Results, _context: ReportContext): Promise<string> {
  const table = formatTable(results).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<!doctype html><meta charset="utf-8"><title>contend</title><pre>${table}</pre>\n`;
}
