import { formatNumber } from "../../scenario/errors.js";
import type { Fit } from "../../scenario/fit.js";
import type { Results } from "../../scenario/results.js";
import { printable } from "../words.js";
import { headlineOf, summaryOf } from "./rows.js";

/** YAML 1.1, as PyYAML reads it, takes 1e-7 for text, and 1.0e-7 for a number. */
const numberText = (value: number): string => `${value}`.replace(/^(\d)e/, "$1.0e");

/** A number, a vector on one line, or a list of such with one to a line. */
function valueLines(value: unknown): string[] {
  if (!Array.isArray(value)) return [typeof value === "number" ? numberText(value) : `${value}`];
  if (!Array.isArray(value[0])) return [`[${value.map(numberText).join(", ")}]`];
  return value.flatMap((entry) => valueLines(entry).map((line, i) => `${i === 0 ? "-" : " "} ${line}`));
}

/** The fitted arrivals as YAML, with where they came from in comments. */
export function arrivalsFile(document: Results & Fit): string {
  const { arrivals, traces = [], version, diagnostics } = document;
  const comments = [
    `Written by contend ${version}. ${headlineOf(document)}; ${summaryOf(document)}.`,
    ...traces.map(({ summary }) => `${summary}.`),
    `It is valid for the slot length used to read the trace, and for systems with a capacity near ${formatNumber(diagnostics.capacity, 3)} packets per slot.`,
    ...diagnostics.shortfalls.map(({ note }) => `Warning: ${note}.`),
  ];
  const keys = Object.entries(arrivals).flatMap(([key, value]) => {
    const lines = valueLines(value);
    return lines[0].startsWith("- ") ? [`  ${key}:`, ...lines.map((line) => `    ${line}`)] : [`  ${key}: ${lines[0]}`];
  });
  // Some readers of YAML end a comment at these separators.
  const comment = (text: string): string => `# ${printable(text).replace(/[\u2028\u2029]/g, " ")}`;
  return [...comments.map(comment), "arrivals:", ...keys, ""].join("\n");
}
