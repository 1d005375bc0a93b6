import type { Results } from "../scenario/results.js";
import type { Figure } from "./html/canvas.js";
import type { Content, Markup } from "./html/markup.js";

export interface TestCase {
  name: string;
  outcome?: "failure" | "error" | "skipped";
  message: string;
}

/** What a command has found across its scenarios, in each format. The scenarios' own results are shown as for any command. */
export interface Answer {
  /** For a command that has chosen keys of its scenarios: how to show their results. A report then leaves their plots to it. */
  scenarios?(results: Results): Results;
  /** Lines that follow the scenarios' tables, already made `printable`. */
  table(results: Results): string[];
  /** A header and rows, in place of the scenarios' own: a CSV file holds one table. */
  csv(results: Results): unknown[][];
  /** Suites that follow the scenarios'. */
  junit(results: Results): { title: string; cases: TestCase[] }[];
  /** The report's headline and the sentence under it, and sections that come first. `figure` numbers and frames a plot. */
  report(
    results: Results,
    figure: (label: string, draw: () => Figure) => Markup,
  ): Promise<{ headline: string; summary: Content; sections: Content }>;
}
