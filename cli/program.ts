import { availableParallelism } from "node:os";
import { Command, Option } from "commander";
import { Pool } from "../runs/pool/pool.js";
import type { Command as StudyCommand } from "../scenario/results.js";
import { VERSION } from "../scenario/version.js";
import type { Options } from "../study/options.js";
import { ADVANCE, SOLVE } from "../study/worker-functions.js";

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const FLAGS = {
  set: ["--set <key=value>", "change a key of every scenario; may repeat", repeatable],
  measure: ["--measure <measure>", "ask for this in place of the scenario's measures; may repeat", repeatable],
  method: ["--method <name>", "the solver: best, or the papers' own, published (default: best)"],
  seed: ["--seed <text>", "the same seed gives the same digits (default: 1)"],
  precision: ["--precision <x>", "stop once each half-width is at most x times its estimate (default: 0.01)"],
  confidence: ["--confidence <x>", "simulate: of each interval; validate: of the whole run (default: 0.99)"],
  slots: ["--slots <n>", "measure n slots in all, with no stopping rule; 1e9 is fine"],
  maxTime: ["--max-time <seconds>", "of simulation, for each scenario (default: 60; none with --slots)"],
  threads: ["--threads <n>", "never changes a result (default: all cores)"],
  format: ["--format <name>", "table, json, csv or junit (default: table)"],
  output: ["--output <file>", "write the results here, not to standard output"],
  report: ["--report <file.html>", "also write a page with plots"],
  baseline: ["--baseline <file>", "compare with earlier JSON results"],
  journal: ["--journal <file>", "keep work as it is done, and go on from it"],
  shard: ["--shard <i/n>", "do one share of the work, for contend merge"],
  on: ["--on <scheduler>", "slurm: run the shares as a job array, wait, and merge them"],
  shards: ["--shards <n>", "with --on: the number of tasks (default: one for each scenario, up to 100)"],
  sbatch: ["--sbatch <option>", "with --on: an option for sbatch, such as --sbatch=--time=30; may repeat", repeatable],
  workDir: ["--work-dir <folder>", "with --on: where shares are kept (default: contend-slurm)"],
} as const;

type Flag = keyof typeof FLAGS;

const SIMULATING: Flag[] = ["seed", "precision", "confidence", "slots", "maxTime"];
const SOURCES = "a file, - for standard input, a built-in run, or a model's name";

function addFlags(command: Command, flags: readonly Flag[], hidden: readonly Flag[] = []): Command {
  for (const flag of flags) {
    const [spelling, meaning, collect] = FLAGS[flag];
    const option = new Option(spelling, meaning).hideHelp(hidden.includes(flag));
    command.addOption(collect ? option.argParser(collect) : option);
  }
  return command;
}

const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  contend ${line}`).join("\n")}`;

const EARLY_THREADS = 8;

const actions = (): Promise<typeof import("./actions.js")> => import("./actions.js");

/** A thread takes as long to start as the rest of the program to load, so the two happen side by side. */
async function study(command: StudyCommand, sources: string[], flags: Options): Promise<number> {
  const early = command === "simulate" ? { threads: EARLY_THREADS, work: ADVANCE } : { threads: 1, work: SOLVE };
  const threads = Number(flags.threads ?? availableParallelism());
  // A bad --threads is refused later, with the other flags.
  const pool = Number.isInteger(threads) && threads >= 1 ? new Pool(threads, early) : undefined;
  try {
    return await (await actions()).study(command, sources, flags, pool);
  } finally {
    await pool?.close();
  }
}

/** The command line. Each action hands its exit code to `finish`. */
export function createProgram(finish: (code: number) => void): Command {
  const program = new Command("contend")
    .description("Simulate random-access protocols and queues, solve them exactly, and check that the two agree.")
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError("Add --help for the flags and some examples.")
    .addHelpText("after", examples("validate tour", "solve ctm --set arrivals.rate=0.3 --measure delay", "list ctm"))
    .addHelpText("after", "\nExit codes: 0 done; 1 something disagrees; 2 bad input; 3 undecided; 130 interrupted.");

  // All three take every flag, so that a script can change the verb alone. Help shows those that matter.
  const addStudy = (name: StudyCommand, summary: string, idle: Flag[], ...lines: string[]): Command =>
    addFlags(program.command(name), Object.keys(FLAGS) as Flag[], idle)
      .description(summary)
      .argument("<source...>", SOURCES)
      .addHelpText("after", examples(...lines.map((line) => `${name} ${line}`)))
      .action(async (sources, flags) => finish(await study(name, sources, flags)));
  addStudy(
    "solve",
    "exact values, each with an error estimate",
    SIMULATING,
    "ctm --measure delay --measure capacity",
    "study.yaml --format csv --output exact.csv",
  );
  addStudy(
    "simulate",
    "estimates with confidence intervals",
    ["method"],
    "sicta --set arrivals.rate=0.6 --precision 0.005",
    "study.yaml --slots 1e9 --seed 7",
  );
  addStudy(
    "validate",
    "both, and the claims, with a verdict on each measure",
    [],
    "ctm --set arrivals.rate=0.3 --measure delay",
    "papers --report papers.html",
    "study.yaml --journal study.journal",
  );

  program
    .command("list")
    .description("the models and built-in runs, or one model's keys and quantities")
    .argument("[model]")
    .addHelpText("after", examples("list", "list gated-tandem"))
    .action(async (name) => void process.stdout.write((await import("./list.js")).list(name)));

  addFlags(program.command("timeline"), ["set", "seed"])
    .description("the first slots, one a line, with the state that each leaves")
    .argument("<source>", SOURCES)
    .option("--slots <n>", "how many slots to show (default: 20)")
    .option("--from <n>", "the first slot to show (default: 1)")
    .option("--replication <n>", "the replication to follow (default: 1)")
    .option("--steady", "start as steady-state runs do, without initial and initialCollision")
    .option("--max-time <seconds>", "stop a protocol that hangs (default: 60)")
    .option("--format <name>", "table, json or csv (default: table)")
    .addHelpText(
      "after",
      examples("timeline ctm --set initialCollision=4", "timeline ./my-protocol.ts --from 1000 --slots 50"),
    )
    .action(async (source, flags) => finish(await (await actions()).timeline(source, flags)));

  addFlags(program.command("merge"), ["format", "output", "report", "baseline", "confidence"])
    .description("join the results of shards into those of the plain run")
    .argument("<file...>", "one file from --shard for each share")
    .addHelpText("after", examples("merge share-1.json share-2.json --report study.html"))
    .action(async (files, flags) => finish(await (await actions()).merge(files, flags)));
  return program;
}
