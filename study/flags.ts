import { COMMANDS, type Command, type CommandTraits } from "../scenario/commands.js";

export interface Flag {
  /** What --help calls its value, if it takes one, and says of it. */
  value?: string;
  meaning: string;
  repeats?: true;
  /** It matters only to a command that does this. */
  needs?: "solves" | "simulates" | "judges";
  /** It belongs to this command, and the others refuse it. */
  only?: Command;
}

/** The options that only a program can give. */
export const LIBRARY_OPTIONS = ["signal", "onProgress"] as const;

/** Every other option is a flag of the command too. */
export const FLAGS = {
  set: { value: "key=value", meaning: "set a key in every scenario (repeatable)", repeats: true },
  sweep: {
    value: "key=values",
    meaning: "run once for each value of a key: 0.1,0.2,0.3 or 0.1..0.3:0.05 (repeatable)",
    repeats: true,
  },
  measure: {
    value: "measure",
    meaning: "compute this measure instead of the scenario's, such as delay.sd (repeatable)",
    repeats: true,
  },
  by: {
    value: "key",
    meaning: "the swept key whose values are the variants (default: model if it is swept, else the cases)",
    only: "compare",
  },
  vary: {
    value: "key=low..high",
    meaning: "a key to optimize, and its range (repeatable)",
    repeats: true,
    only: "optimize",
  },
  // These two are read as lists, so that a second objective is refused and does not replace the first.
  minimize: { value: "what", meaning: "the measure or varied key to minimize", repeats: true, only: "optimize" },
  maximize: { value: "what", meaning: "the measure or varied key to maximize", repeats: true, only: "optimize" },
  subjectTo: {
    value: "constraint",
    meaning: "a constraint with <= or >=, such as 'delay <= 5' (repeatable)",
    repeats: true,
    only: "optimize",
  },
  column: { value: "name", meaning: "the trace's column, by name or by number from 1", only: "fit" },
  slotLength: {
    value: "time",
    meaning: "the length of a slot, in the unit of the timestamps or with a unit, such as 20us",
    only: "fit",
  },
  holds: {
    value: "what",
    meaning:
      "what the trace holds: counts (per slot), times (of arrivals) or gaps (between arrivals); by default times with --slot-length, else counts",
    only: "fit",
  },
  counts: {
    value: "column",
    meaning: "for a trace of times: the column with the number of packets in each row",
    only: "fit",
  },
  where: {
    value: "column=value",
    meaning: "read only the rows with this value (repeatable)",
    repeats: true,
    only: "fit",
  },
  sort: { meaning: "sort the trace by time", only: "fit" },
  variable: { value: "name", meaning: "the trace's variable in a .mat, .npz or JSON file", only: "fit" },
  sheet: { value: "name", meaning: "the trace's sheet in an .xlsx file", only: "fit" },
  phases: {
    value: "n",
    meaning: "the number of phases of the fit, up to 16 (default: chosen from the trace)",
    only: "fit",
  },
  capacity: {
    value: "x",
    meaning: "the capacity of the system to be studied, in packets per slot (default: the scenario's, or 0.36)",
    only: "fit",
  },
  method: {
    value: "name",
    meaning: "the solver: best, or published for the method of the original paper (default: best)",
    needs: "solves",
  },
  seed: {
    value: "text",
    meaning: "the random seed; the same seed gives the same results (default: 1)",
    needs: "simulates",
  },
  precision: {
    value: "x",
    meaning: "stop when the half-width of each confidence interval is at most x times its estimate (default: 0.01)",
    needs: "simulates",
  },
  confidence: {
    value: "x",
    meaning:
      "the confidence level: of each interval in simulate, and of all checks together in other commands (default: 0.99)",
    needs: "simulates",
  },
  slots: {
    value: "n",
    meaning: "simulate n slots in total after the warm-up, such as 1e9, instead of stopping at --precision",
    needs: "simulates",
  },
  maxTime: {
    value: "seconds",
    meaning: "the time limit for simulating each scenario; it replaces the default work limit",
    needs: "simulates",
  },
  estimator: {
    value: "name",
    meaning:
      "auto: control variates where they help, and splitting for rare tails; splitting: for every tail and quantile; plain: neither (default: auto)",
    needs: "simulates",
  },
  strict: { meaning: "exit with code 3 if anything is unchecked", needs: "judges" },
  threads: { value: "n", meaning: "the number of threads; results do not depend on it (default: all cores)" },
  format: { value: "name", meaning: "table, json, csv or junit (default: table)" },
  output: { value: "file", meaning: "write the results to this file instead of standard output" },
  report: { value: "file.html", meaning: "also write an HTML report with plots" },
  baseline: { value: "file", meaning: "compare with the JSON results of an earlier run" },
  journal: { value: "file", meaning: "save progress in this file, and resume from it" },
  shard: { value: "i/n", meaning: "run part i of n, to be joined by contend merge" },
  on: { value: "scheduler", meaning: "slurm: run the shards as a job array, wait, and merge them" },
  shards: { value: "n", meaning: "with --on: the number of tasks (default: one for each scenario, up to 100)" },
  sbatch: {
    value: "option",
    meaning: "with --on: an option for sbatch, such as --sbatch=--time=30 (repeatable)",
    repeats: true,
  },
  workDir: { value: "folder", meaning: "with --on: where shards are kept (default: contend-slurm)" },
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

/** Why a command does not take a flag, if it does not. */
export function refusalOf(command: Command, name: FlagName): string | undefined {
  const { only = command }: Flag = FLAGS[name];
  const { refuses }: CommandTraits = COMMANDS[command];
  return only === command ? refuses?.[name] : `it is an option of ${only} only`;
}

/** `maxTime` is `--max-time`. */
export const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
