import { availableParallelism } from "node:os";
import { FORMATS, type Format } from "../output/index.js";
import type { Shard } from "../runs/jobs/job.js";
import type { Pool } from "../runs/pool/pool.js";
import type { TraceArrivals } from "../scenario/arrivals.js";
import type { Command } from "../scenario/commands.js";
import { formatNumber, ScenarioError } from "../scenario/errors.js";
import type { NumberInput } from "../scenario/input-types.js";
import { suggestName, YAML_FILE } from "../scenario/names.js";
import { readNumber } from "../scenario/number-text.js";
import type { RunSettings } from "../scenario/point.js";
import type { Method, Results } from "../scenario/results.js";
import { checkRunSettings } from "../scenario/run-settings.js";
import { FLAGS, type FlagName, LIBRARY_OPTIONS, refusalOf } from "./flags.js";
import type { Progress } from "./progress.js";

type SweptValues = ArrayLike<unknown> | { from: NumberInput; to: NumberInput; step: NumberInput };

/** Named like the command's flags, which the manual describes. */
export interface Options extends Partial<Record<FlagName, unknown>> {
  seed?: string | number;
  precision?: number;
  confidence?: number;
  slots?: number;
  maxTime?: number;
  estimator?: RunSettings["estimator"];
  threads?: number;
  method?: Method;
  /** `["arrivals.rate=0.3"]`, or `{ "arrivals.rate": 0.3 }`. */
  set?: string | readonly string[] | Record<string, unknown>;
  /** `["arrivals.rate=0.1..0.3:0.05"]`, or lists and ranges by key, as in a scenario's `sweep`. */
  sweep?: string | readonly string[] | Record<string, SweptValues>;
  measure?: string | readonly string[];
  /** Anything `unchecked` leaves the run undecided: see `exitCodeOf`. */
  strict?: boolean;
  /** For `compare`: the swept key whose values are the variants. */
  by?: string;
  /** For `optimize`: `["window=1.5..6"]`, or `{ window: [1.5, 6] }`. */
  vary?: string | readonly string[] | Record<string, readonly [number, number]>;
  /** For `optimize`: a measure or a varied key. */
  minimize?: string;
  maximize?: string;
  /** For `optimize`: such as `"delay <= 5"`. */
  subjectTo?: string | readonly string[];
  /** For `fit`: how to read the trace, as the keys of `{type: trace}` say it. `where` may also be `["event=r"]`. */
  column?: string | number;
  slotLength?: NumberInput;
  holds?: "counts" | "times" | "gaps";
  counts?: string | number;
  where?: string | readonly string[] | Record<string, unknown>;
  sort?: boolean;
  variable?: string;
  sheet?: string;
  /** For `fit`: the number of phases, and the packets per slot that the system to be studied can carry. */
  phases?: number;
  capacity?: NumberInput;
  /** A file of earlier JSON results, or the results themselves. */
  baseline?: string | Results;
  journal?: string;
  /** A file for the results, in `format`. For `fit`, one that ends in .yaml gets the arrivals. */
  output?: string;
  format?: Format;
  report?: string;
  /** "I/N". */
  shard?: string;
  on?: "slurm";
  /** With `on`: the tasks of the job array, further options for sbatch, and the folder that keeps the shards. */
  shards?: number;
  sbatch?: readonly string[];
  workDir?: string;
  /** Stops the work. The results so far are given back, marked as partial. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface CheckedOptions
  extends Omit<Options, keyof RunSettings | "set" | "sweep" | "measure" | "shard" | "capacity"> {
  run: RunSettings;
  threads: number;
  method: Method;
  format: Format;
  set: string[];
  sweep: string[];
  measures?: string[];
  capacity?: number;
  shard?: Shard;
  /** For `fit`: a trace that is given without a scenario, and what turns its keys into options in a message. */
  trace?: { arrivals: TraceArrivals; reword(text: string): string };
  /** For `fit`: a YAML file that was given as `output`. */
  arrivalsFile?: string;
  /** Threads that the caller has started ahead. The run closes them. */
  pool?: Pool;
}

const KNOWN = [...Object.keys(FLAGS), ...LIBRARY_OPTIONS];
export const MOST_THREADS = 1024;
const MOST_SHARDS = 10_000;
/** Matching a queue costs the sixth power of the phases. */
const MOST_PHASES = 16;
const LEAST_CAPACITY = 1e-9;

/** An option that counts from 1, which may still be a flag's text. */
export function wholeOption(path: string, typed: unknown, most: number): number {
  const value = Number(typed);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new ScenarioError({
    path,
    problem: `"${typed}" is not an integer from 1 to ${most}`,
    fix: "Give such a number, or leave it out.",
  });
}

/** The values of a swept key as `--sweep` takes them. */
function sweptText(values: SweptValues): string {
  if (typeof values !== "object" || values === null) return String(values);
  if ("length" in values) return JSON.stringify(Array.from(values));
  return `${values.from ?? ""}..${values.to ?? ""}${values.step === undefined ? "" : `:${values.step}`}`;
}

/** Checks options, whose values may still be a flag's text. `nameOf` gives the name that a message calls one by. */
export function checkOptions(
  options: Options,
  nameOf: (key: string) => string = (key) => key,
  command?: Command,
): CheckedOptions {
  const refuse = (key: string, problem: string, fix: string): never => {
    throw new ScenarioError({ path: nameOf(key), problem, fix });
  };
  const count = (key: "threads" | "shards" | "phases", most: number): number | undefined =>
    options[key] === undefined ? undefined : wholeOption(nameOf(key), options[key], most);
  const choice = <Choice extends string>(
    key: "method" | "format" | "on",
    choices: readonly Choice[],
  ): Choice | undefined => {
    const typed = options[key];
    if (typed === undefined) return undefined;
    return (
      choices.find((one) => one === `${typed}`.toLowerCase()) ??
      refuse(key, `"${typed}" is not one of its values`, suggestName(`${typed}`, choices))
    );
  };
  const readShard = (typed: string): Shard => {
    const [index, total] = /^(\d+)\/(\d+)$/.exec(`${typed}`.trim())?.slice(1).map(Number) ?? [0, 0];
    if (index >= 1 && index <= total && total <= MOST_SHARDS) return { index, count: total };
    return refuse(
      "shard",
      `"${typed}" is not a shard`,
      `Write I/N, such as 2/8, with I from 1 to N, and N at most ${MOST_SHARDS}.`,
    );
  };

  for (const key of Object.keys(options))
    if (!KNOWN.includes(key)) refuse(key, "there is no such option", suggestName(key, KNOWN));
  for (const key of Object.keys(FLAGS) as FlagName[]) {
    const refusal = command && options[key] !== undefined && refusalOf(command, key);
    if (refusal) refuse(key, `${command} does not take it: ${refusal}`, "Leave it out.");
  }
  if (typeof (options.strict ?? false) !== "boolean")
    refuse("strict", `"${options.strict}" is neither true nor false`, "Give true, or leave it out.");
  const { set = [], sweep = [], measure, shard } = options;
  const asList = (value: string | readonly string[]): string[] => (typeof value === "string" ? [value] : [...value]);
  const checked: CheckedOptions = {
    ...options,
    capacity: undefined,
    run: checkRunSettings(options, nameOf),
    threads: count("threads", MOST_THREADS) ?? availableParallelism(),
    shards: count("shards", MOST_SHARDS),
    phases: count("phases", MOST_PHASES),
    method: choice("method", ["best", "published"]) ?? "best",
    format: choice("format", FORMATS) ?? (shard === undefined ? "table" : "json"),
    on: choice("on", ["slurm"]),
    set:
      typeof set === "string" || Array.isArray(set)
        ? asList(set)
        : Object.entries(set).map(([key, value]) => `${key}=${JSON.stringify(value)}`),
    sweep:
      typeof sweep === "string" || Array.isArray(sweep)
        ? asList(sweep)
        : Object.entries(sweep).map(([key, values]) => `${key}=${sweptText(values)}`),
    measures: measure === undefined ? undefined : asList(measure),
    shard: shard === undefined ? undefined : readShard(shard),
  };
  if (options.capacity !== undefined) {
    checked.capacity = readNumber(options.capacity, nameOf("capacity"));
    if (!(checked.capacity >= LEAST_CAPACITY))
      refuse(
        "capacity",
        `${options.capacity} is not a capacity`,
        `Give packets per slot, at least ${formatNumber(LEAST_CAPACITY)}.`,
      );
  }
  if (command === "fit" && YAML_FILE.test(checked.output ?? ""))
    [checked.arrivalsFile, checked.output] = [checked.output, undefined];
  if (checked.shard) {
    if (checked.on)
      refuse(
        "on",
        `it cannot go with ${nameOf("shard")}`,
        `Leave ${nameOf("shard")} out: the job array runs every shard.`,
      );
    if (checked.format !== "json")
      refuse("format", "a shard must be JSON, to be merged", "Leave it out here, and give it to merge.");
    for (const key of ["report", "baseline"] as const) {
      if (checked[key]) refuse(key, "it needs the whole run, not a shard", "Leave it out here, and give it to merge.");
    }
  }
  if (checked.on && checked.journal)
    refuse("journal", "each task of a job array keeps its own journal", `Use ${nameOf("workDir")} to say where.`);
  for (const key of ["shards", "sbatch", "workDir"] as const) {
    if (!checked.on && checked[key] !== undefined)
      refuse(key, "it is for a job array", `Add ${nameOf("on")} slurm, or leave it out.`);
  }
  return checked;
}

export const outputsOf = ({ output, arrivalsFile, report, journal }: CheckedOptions): string[] =>
  [output, arrivalsFile, report, journal].flatMap((file) => file ?? []);
