/** What a command does with each scenario. */
export interface CommandTraits {
  solves: boolean;
  simulates: boolean;
  /** It gives verdicts, whose checks share one probability of a false alarm. */
  judges: boolean;
  /** The options that make no sense for it, each with the reason. */
  refuses?: Readonly<Record<string, string>>;
  /** For --help. */
  summary: string;
  /** What its one source is, if it does not take the usual ones, and the flags that have a meaning of their own for it. */
  source?: string;
  meanings?: Readonly<Record<string, string>>;
  examples: readonly string[];
}

const withoutShards = (reason: string): Record<string, string> =>
  Object.fromEntries(["shard", "on", "shards", "sbatch", "workDir"].map((flag) => [flag, reason]));

export const COMMANDS = {
  solve: {
    solves: true,
    simulates: false,
    judges: false,
    summary: "compute exact values, each with an estimate of its numerical error",
    examples: ["ctm --measure delay --measure capacity", "study.yaml --format csv --output exact.csv"],
  },
  simulate: {
    solves: false,
    simulates: true,
    judges: false,
    summary: "estimate measures by simulation, with confidence intervals",
    examples: ["sicta --set arrivals.rate=0.6 --precision 0.005", "study.yaml --slots 1e9 --seed 7"],
  },
  validate: {
    solves: true,
    simulates: true,
    judges: true,
    summary: "check that the exact values, the simulation and your claims agree",
    examples: [
      "ctm --set arrivals.rate=0.3 --measure delay",
      "papers --report papers.html",
      "study.yaml --journal study.journal",
    ],
  },
  compare: {
    solves: true,
    simulates: true,
    judges: false,
    refuses: {
      baseline: "its reference is the first variant",
      strict: "it checks no claims, and anything undecided already gives exit code 3",
      ...withoutShards("its variants are simulated together, on one machine"),
    },
    summary: "find whether each variant is lower or higher than the first, and by how much",
    examples: [
      "ctm sicta --set arrivals.rate=0.3 --measure delay",
      "sta --sweep window=2,3,4 --by window --measure capacity",
      "variants.yaml --report variants.html",
    ],
  },
  optimize: {
    solves: true,
    simulates: true,
    judges: false,
    refuses: {
      baseline: "a search has no fixed scenarios to compare with earlier results",
      strict: "it checks no claims, and anything undecided already gives exit code 3",
      ...withoutShards("each step of a search depends on the last, so it runs on one machine"),
    },
    summary: "find the best values of some keys, and the range that is nearly as good",
    examples: [
      "sta --vary window=1.5..6 --maximize capacity",
      "ctm --vary arrivals.rate=0.01..0.5 --maximize arrivals.rate --subject-to 'delay <= 5'",
      "./my-protocol.ts --vary bias=0.1..0.9 --minimize delay --report best.html",
    ],
  },
  fit: {
    solves: true,
    simulates: true,
    judges: false,
    refuses: {
      baseline: "it compares the fit with the trace, not with earlier results",
      ...withoutShards("a fit runs on one machine"),
    },
    source: "a trace, or a scenario whose arrivals are a trace; - for standard input",
    meanings: {
      output: "write the fitted arrivals to FILE.yaml, for use in a scenario; any other file gets the results",
      strict: "exit with code 3 if there is a warning about the fit",
    },
    summary: "fit a Markovian arrival process to a measured trace, for the exact solvers",
    examples: [
      "packets.csv --column time --slot-length 1ms --output fit.yaml",
      "counts.txt --phases 2 --capacity 0.5 --report fit.html",
      "study.yaml --measure delay --output fit.yaml",
    ],
  },
} satisfies Record<string, CommandTraits>;

export type Command = keyof typeof COMMANDS;
