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
  set: { value: "key=value", meaning: "change a key of every scenario; may repeat", repeats: true },
  sweep: { value: "key=values", meaning: "try each of 0.1,0.2,0.3 or 0.1..0.3:0.05; may repeat", repeats: true },
  measure: { value: "measure", meaning: "ask for this in place of the scenario's measures; may repeat", repeats: true },
  by: {
    value: "key",
    meaning: "the swept key whose values are the variants (default: model if it is swept, else the cases)",
    only: "compare",
  },
  vary: {
    value: "key=low..high",
    meaning: "a key to choose, and its range; may repeat",
    repeats: true,
    only: "optimize",
  },
  // These two are read as lists, so that a second objective is refused and does not replace the first.
  minimize: { value: "what", meaning: "the objective: a measure or a varied key", repeats: true, only: "optimize" },
  maximize: { value: "what", meaning: "the same, to be made large", repeats: true, only: "optimize" },
  subjectTo: {
    value: "constraint",
    meaning: "such as 'delay <= 5', or with >=; may repeat",
    repeats: true,
    only: "optimize",
  },
  column: { value: "name", meaning: "the trace's column, by name or by number from 1", only: "fit" },
  slotLength: { value: "time", meaning: "of a slot, in the trace's unit or with one, such as 20us", only: "fit" },
  holds: {
    value: "what",
    meaning: "counts, times or gaps (default: times with --slot-length, else counts)",
    only: "fit",
  },
  counts: { value: "column", meaning: "beside times: how many packets each row stands for", only: "fit" },
  where: {
    value: "column=value",
    meaning: "read only the rows with this value; may repeat",
    repeats: true,
    only: "fit",
  },
  sort: { meaning: "sort the trace by time", only: "fit" },
  variable: { value: "name", meaning: "the trace's variable in a .mat, .npz or JSON file", only: "fit" },
  sheet: { value: "name", meaning: "the trace's sheet in an .xlsx file", only: "fit" },
  phases: { value: "n", meaning: "of the fit, up to 16 (default: chosen)", only: "fit" },
  capacity: {
    value: "x",
    meaning: "packets per slot that the system to be studied can carry (default: the scenario's, or 0.36)",
    only: "fit",
  },
  method: {
    value: "name",
    meaning: "the solver: best, or the papers' own, published (default: best)",
    needs: "solves",
  },
  seed: { value: "text", meaning: "the same seed gives the same digits (default: 1)", needs: "simulates" },
  precision: {
    value: "x",
    meaning: "stop once each half-width is at most x times its estimate (default: 0.01)",
    needs: "simulates",
  },
  confidence: {
    value: "x",
    meaning: "simulate: of each interval; otherwise of the whole run (default: 0.99)",
    needs: "simulates",
  },
  slots: { value: "n", meaning: "measure n slots in all, with no stopping rule; 1e9 is fine", needs: "simulates" },
  maxTime: {
    value: "seconds",
    meaning: "of simulation for each scenario, in place of the default limit on work",
    needs: "simulates",
  },
  estimator: {
    value: "name",
    meaning:
      "plain, splitting for tails and quantiles, or auto: splitting where a plain run cannot reach them (default: auto)",
    needs: "simulates",
  },
  strict: { meaning: "exit with 3 if anything is unchecked", needs: "judges" },
  threads: { value: "n", meaning: "never changes a result (default: all cores)" },
  format: { value: "name", meaning: "table, json, csv or junit (default: table)" },
  output: { value: "file", meaning: "write the results here, not to standard output" },
  report: { value: "file.html", meaning: "also write a page with plots" },
  baseline: { value: "file", meaning: "compare with earlier JSON results" },
  journal: { value: "file", meaning: "keep work as it is done, and go on from it" },
  shard: { value: "i/n", meaning: "do one shard of the work, for contend merge" },
  on: { value: "scheduler", meaning: "slurm: run the shards as a job array, wait, and merge them" },
  shards: { value: "n", meaning: "with --on: the number of tasks (default: one for each scenario, up to 100)" },
  sbatch: {
    value: "option",
    meaning: "with --on: an option for sbatch, such as --sbatch=--time=30; may repeat",
    repeats: true,
  },
  workDir: { value: "folder", meaning: "with --on: where shards are kept (default: contend-slurm)" },
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

/** Why a command does not take a flag, if it does not. */
export function refusalOf(command: Command, name: FlagName): string | undefined {
  const { only = command }: Flag = FLAGS[name];
  const { refuses }: CommandTraits = COMMANDS[command];
  return only === command ? refuses?.[name] : `only ${only} does`;
}

/** `maxTime` is `--max-time`. */
export const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
