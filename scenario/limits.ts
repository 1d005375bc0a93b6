import { formatCount, type InputProblem } from "./errors.js";

/** What one run may hold. Each limit lies well above real use, and input past one is refused before any work. */
export const LIMITS = {
  /** YAML takes about a hundred times its size in memory while it is parsed, so its limit is the lower. */
  yamlBytes: 10_000_000,
  fileBytes: 256_000_000,
  lineLength: 1_000_000,
  /** A gzipped trace streams, so this bounds only the time that a small file can take. */
  unpackedBytes: 1_000_000_000,
  jsonValueLength: 50_000_000,
  sortedPackets: 20_000_000,
  aliases: 10_000,
  nesting: 64,
  entries: 1_000_000,
  matrixOrder: 4000,
  /** Some formats give each entry a line. */
  matrixLines: 2_500_000,
  phases: 10_000,
  /** Packets in a slot, stations, slots in a frame and the like. */
  count: 1_000_000,
  /** Saturated stations. */
  stations: 100_000,
  points: 100_000,
  tableColumns: 1000,
  tableCells: 1_000_000,
  measures: 100_000,
  /** The n of `@n`. */
  index: 1e12,
  /** Numbers in all the scenarios of a run, once their sweeps are expanded. */
  numbers: 100_000_000,
  /** A million take most of a minute and over a gigabyte, however cheap each is. */
  results: 1_000_000,
  formulaLength: 4000,
  terms: 100_000,
  /** A step is one operation in double precision. With more digits an operation counts as several. */
  formulaSteps: 10_000_000,
  formulaStepsInRun: 200_000_000,
} as const;

const UNITS: Record<keyof typeof LIMITS, string> = {
  yamlBytes: "bytes in a YAML file",
  fileBytes: "bytes in a file",
  lineLength: "characters in a line",
  unpackedBytes: "bytes in a gzipped trace, once unpacked",
  jsonValueLength: "characters in one section of a JSON trace",
  sortedPackets: "packets in a trace that is sorted",
  aliases: "YAML aliases, counting those within others",
  nesting: "levels of nesting",
  entries: "entries in a list",
  matrixOrder: "rows or columns in a matrix",
  matrixLines: "lines in a file of matrices",
  phases: "phases",
  count: "packets in a slot",
  stations: "saturated stations",
  points: "sweep points and cases in a run",
  tableColumns: "columns in a table of cases",
  tableCells: "cells in a table of cases",
  measures: "measures in a scenario",
  index: "for the n of @n",
  numbers: "numbers in all the scenarios of a run",
  results: "measures in all the scenarios of a run",
  formulaLength: "characters in a formula",
  terms: "terms in a sum or product",
  formulaSteps: "operations for one value of a formula",
  formulaStepsInRun: "operations for all the formulas of a run",
};

/** The problem with input that passes a limit. */
export function pastLimit(limit: keyof typeof LIMITS, fix: string): InputProblem {
  return { problem: `this exceeds the limit of ${formatCount(LIMITS[limit], "", "")} ${UNITS[limit]}`, fix };
}
