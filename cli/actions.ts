import { buffer } from "node:stream/consumers";
import { alignColumns } from "../output/columns.js";
import { EXIT, exitCodeOf } from "../output/exit-code.js";
import { toJson } from "../output/index.js";
import { countVerdicts, printable, shellWord } from "../output/words.js";
import type { Pool } from "../runs/pool/pool.js";
import type { Command } from "../scenario/commands.js";
import { ScenarioError } from "../scenario/errors.js";
import { hasFinishedFit } from "../scenario/fit.js";
import type { Source } from "../scenario/loading/load.js";
import type { Results } from "../scenario/results.js";
import { requireWritable, STDIN, STDOUT, writeText } from "../study/files.js";
import { flagOf } from "../study/flags.js";
import { mergeChecked } from "../study/library.js";
import { tell } from "../study/messages.js";
import { type CheckedOptions, checkOptions, type Options, outputsOf } from "../study/options.js";
import { OutputError } from "../study/result-writer.js";
import { sourcesNamed } from "../study/sources.js";
import { runStudy } from "../study/study.js";
import type { TimelineOptions } from "../study/timeline.js";
import { forStandardOutput, printResults } from "./print-results.js";
import { progressBar } from "./progress-bar.js";

const commandLine = (): string => ["contend", ...process.argv.slice(2).map(shellWord)].join(" ");

async function readSources(names: readonly string[]): Promise<Source[]> {
  const text = names.includes("-") ? await buffer(process.stdin) : "";
  return names.flatMap((name) => (name === "-" ? [{ text, label: "standard input" }] : sourcesNamed(name)));
}

/** The first Ctrl-C stops the work and lets the results so far be printed. A second, a while later, ends the process. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  let first = Infinity;
  const interrupt = (): void => {
    // npm passes the terminal's signal on, so one key press can arrive twice.
    if (performance.now() - first > 500) process.exit(EXIT.interrupted);
    first = Math.min(first, performance.now());
    process.exitCode = EXIT.interrupted;
    controller.abort();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return controller.signal;
}

function warn(warnings: readonly string[] = []): void {
  for (const warning of warnings) tell(`warning: ${printable(warning)}`);
}

function tellOf(traces: Results["traces"] = []): void {
  for (const { summary } of traces) tell(printable(`${summary}.`));
}

const fateOfArrivals = (results: Results, file: string): string =>
  hasFinishedFit(results)
    ? `The arrivals are in ${file}. A scenario takes them as arrivals: {file: ${file}}.`
    : `The fit is not finished, so ${file} was not written.`;

async function runAndPrint(
  flags: Options,
  names: readonly string[],
  run: (options: CheckedOptions) => Promise<Results>,
  command?: Command,
): Promise<number> {
  const checked = checkOptions(flags, flagOf, command);
  const { output, arrivalsFile, report, format } = checked;
  // The shell may have joined a standard stream to a file that a flag names.
  requireWritable(
    [...(output === undefined ? [STDOUT] : []), ...outputsOf(checked)],
    names.includes("-") ? [STDIN] : [],
  );
  const bar = progressBar(process.stderr, command === "solve");
  const { results, failures } = await run({ ...checked, signal: interruption(), onProgress: bar?.update })
    .then(
      (results): Pick<OutputError, "results" | "failures"> => ({ results, failures: {} }),
      (error) => (error instanceof OutputError ? error : Promise.reject(error)),
    )
    .finally(bar?.clear);
  warn(results.warnings);
  let delivered = Object.keys(failures).length === 0;
  if (failures.output) tell(failures.output.message);
  if (output === undefined || failures.output) delivered = (await printResults(results, checked)) && delivered;
  else
    tell(
      `${results.verdict && !results.shard ? `Verdict: ${results.verdict} (${countVerdicts(results)}). ` : ""}The results are in ${output}.`,
    );
  for (const message of new Set(results.results.flatMap(({ error }) => error?.message ?? []))) tell(message);
  if (output !== undefined || format !== "table") {
    tellOf(results.traces);
    warn(results.missing);
  }
  if (arrivalsFile !== undefined) tell(failures.arrivalsFile?.message ?? fateOfArrivals(results, arrivalsFile));
  else if (format === "table" && hasFinishedFit(results)) tell("Add --output fit.yaml to write these arrivals.");
  if (report !== undefined) tell(failures.report?.message ?? `The report is in ${report}.`);
  return delivered || results.partial ? exitCodeOf(results) : EXIT.badInput;
}

export async function study(command: Command, names: readonly string[], flags: Options, pool?: Pool): Promise<number> {
  const sources = await readSources(names);
  return runAndPrint(
    flags,
    names,
    (options) => runStudy(command, sources, { ...options, pool }, commandLine()),
    command,
  );
}

export async function fit(name: string, flags: Options): Promise<number> {
  const source = name === "-" ? { piped: await buffer(process.stdin) } : name;
  const { runFit } = await import("../study/fit/source.js");
  return runAndPrint(flags, [name], (options) => runFit(source, options, flagOf, commandLine()), "fit");
}

export function merge(files: readonly string[], flags: Options): Promise<number> {
  return runAndPrint(flags, [], (options) => mergeChecked(files, options, commandLine()));
}

export async function timeline(
  name: string,
  { format = "table", ...flags }: TimelineOptions & { format?: string },
): Promise<number> {
  if (!["table", "json", "csv"].includes(format)) {
    throw new ScenarioError({
      path: "--format",
      problem: `a timeline has no "${format}" form`,
      fix: "Use table, json or csv.",
    });
  }
  const sources = await readSources([name]);
  const { timelineOf } = await import("../study/timeline.js");
  const { rows, fault, seed, warnings, traces } = await timelineOf(
    sources,
    { ...flags, signal: interruption() },
    flagOf,
  );
  warn(warnings);
  tellOf(traces);
  const header = Object.keys(rows[0] ?? {});
  const cells = rows.map((row) => Object.values(row));
  const asText = (row: unknown[]): string[] => row.map((cell) => printable(String(cell)));
  if (format === "json") writeText(STDOUT, toJson({ seed, traces, rows, fault }));
  else if (format === "csv")
    writeText(STDOUT, forStandardOutput((await import("../output/csv.js")).toCsv([header, ...cells]), format));
  else writeText(STDOUT, `${alignColumns(header, cells.map(asText)).join("\n")}\n`);
  tell(fault ?? `seed ${printable(seed)}`);
  return fault ? EXIT.badInput : EXIT.done;
}
