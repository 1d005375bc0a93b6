import { availableParallelism } from "node:os";
import { Command, Option } from "commander";
import { Pool } from "../runs/pool/pool.js";
import type { CommandTraits, Command as StudyCommand } from "../scenario/commands.js";
import { COMMANDS } from "../scenario/commands.js";
import { VERSION } from "../scenario/version.js";
import { STDOUT, writeText } from "../study/files.js";
import { FLAGS, type Flag, type FlagName, flagOf, refusalOf } from "../study/flags.js";
import { tell } from "../study/messages.js";
import type { Options } from "../study/options.js";
import { ADVANCE, SOLVE } from "../study/worker-functions.js";

const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

const SOURCES = "a scenario file, - for standard input, a built-in run, or a model's name";

const traitsOf = (verb: StudyCommand): CommandTraits => COMMANDS[verb];

function addFlags(command: Command, names: readonly FlagName[], verb?: StudyCommand): Command {
  for (const name of names) {
    const { value, meaning, repeats, needs }: Flag = FLAGS[name];
    const own = verb && traitsOf(verb).meanings?.[name];
    const option = new Option(value ? `${flagOf(name)} <${value}>` : flagOf(name), own ?? meaning).hideHelp(
      !!verb && !own && (!!refusalOf(verb, name) || (!!needs && !COMMANDS[verb][needs])),
    );
    command.addOption(repeats ? option.argParser(repeatable) : option);
  }
  return command;
}

const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  contend ${line}`).join("\n")}`;

const EARLY_THREADS = 8;

const actions = (): Promise<typeof import("./actions.js")> => import("./actions.js");

/** A thread takes as long to start as the rest of the program to load, so the two happen side by side. */
async function study(command: StudyCommand, sources: string[], flags: Options): Promise<number> {
  const early = COMMANDS[command].solves ? { threads: 1, work: SOLVE } : { threads: EARLY_THREADS, work: ADVANCE };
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
    .configureOutput({ writeOut: (text) => writeText(STDOUT, text), writeErr: (text) => tell(text.replace(/\n$/, "")) })
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError("Use --help to see the options and examples.")
    .addHelpText("after", examples("validate tour", "solve ctm --set arrivals.rate=0.3 --measure delay", "list ctm"))
    .addHelpText("after", "\nExit codes: 0 success; 1 a check disagrees; 2 bad input; 3 undecided; 130 interrupted.");

  // Each knows every flag, so that a script can change the verb alone, or be told why not. Help shows those that matter.
  for (const [name, traits] of Object.entries<CommandTraits>(COMMANDS)) {
    addFlags(program.command(name), Object.keys(FLAGS) as FlagName[], name as StudyCommand)
      .description(traits.summary)
      .argument(traits.source ? "<source>" : "<source...>", traits.source ?? SOURCES)
      .addHelpText("after", examples(...traits.examples.map((line) => `${name} ${line}`)))
      .action(async (sources, flags) =>
        finish(
          name === "fit"
            ? await (await actions()).fit(sources, flags)
            : await study(name as StudyCommand, sources, flags),
        ),
      );
  }

  program
    .command("list")
    .description("list the models and built-in runs, or describe one of them")
    .argument("[name]", "a model's name, a protocol file, or a built-in run")
    .addHelpText("after", examples("list", "list gated-tandem"))
    .action(async (name) => writeText(STDOUT, await (await import("./list.js")).listModelOrFile(name)));

  addFlags(program.command("timeline"), ["set", "seed"])
    .description("show a simulation slot by slot, with the state after each slot")
    .argument("<source>", SOURCES)
    .option("--slots <n>", "how many slots to show (default: 20)")
    .option("--from <n>", "the first slot to show (default: 1)")
    .option("--replication <n>", "the replication to follow (default: 1)")
    .option("--steady", "start like a steady-state run: ignore initial and initialCollision")
    .option("--max-time <seconds>", "time limit, which stops a protocol that hangs (default: 60)")
    .option("--format <name>", "table, json or csv (default: table)")
    .addHelpText(
      "after",
      examples("timeline ctm --set initialCollision=4", "timeline ./my-protocol.ts --from 1000 --slots 50"),
    )
    .action(async (source, flags) => finish(await (await actions()).timeline(source, flags)));

  addFlags(program.command("merge"), ["format", "output", "report", "baseline", "confidence", "strict"])
    .description("merge the shards of a run into one set of results")
    .argument("<file...>", "the files that --shard wrote, one per shard")
    .addHelpText("after", examples("merge shard-1.json shard-2.json --report study.html"))
    .action(async (files, flags) => finish(await (await actions()).merge(files, flags)));
  return program;
}
