// How often `validate` gives a false verdict on scenarios that are made to mislead it.
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import jStat from "jstat";
import seedrandom from "seedrandom";
import { type ScenarioInput, type ScenarioResult, validate } from "../../index.js";
import { alignColumns } from "../../output/columns.js";

const PRECISION = 0.05;
const MOST_FALSE_VERDICTS = 0.01;
/** A value that is this many times the precision from the truth must not agree. */
const WRONG_BY = 2.5;

/** A number between two others, uniform on a logarithmic scale. */
type Draw = (low: number, high: number) => number;

/** Every claim of its own is right, but for one of stability where `isUnstable` is set. */
type Awkward = Record<string, unknown> & { isUnstable?: boolean };

/** A burst lies two to four unlikely steps from the usual phase. One in twenty is too rare for any run to meet. */
function stagedBurst(draw: Draw): Awkward {
  const isOutOfReach = draw(1, 2) > 2 ** 0.95;
  const stages = Math.round(draw(2, 4));
  const step = (isOutOfReach ? draw(3e7, 1e8) : draw(3e3, 1e5)) ** (-1 / stages);
  const leaving = 1 / (isOutOfReach ? 2000 : draw(10, 60));
  const transitions = Array.from({ length: stages + 1 }, (_, from) => {
    const row = new Array<number>(stages + 1).fill(0);
    [row[0], row[Math.min(stages, from + 1)]] = from < stages ? [1 - step, step] : [leaving, 1 - leaving];
    return row;
  });
  const usual = draw(0.02, 0.08);
  const rates = transitions.map((_, phase) => (phase < stages ? usual : 1));
  if (!isOutOfReach && draw(1, 4) < 2)
    return { model: "ctm", arrivals: { type: "mmpp", rates, transitions }, measures: ["delay"] };
  const matrices = [0, 1].map((batch) =>
    transitions.map((row, from) => row.map((move) => move * (batch ? rates[from] : 1 - rates[from]))),
  );
  return {
    model: "dmap-ph-1",
    arrivals: { type: "dbmap", matrices },
    service: { type: "geometric", mean: 3 },
    measures: ["sojourn"],
  };
}

/** One service in thousands is long enough to carry a good part of the mean, in steady state or for an early customer. */
function rareService(draw: Draw): Awkward {
  const isTransient = draw(1, 4) < 2;
  const chance = 1 / draw(500, 1e4);
  const mean = isTransient ? draw(0.2, 2) / chance : draw(1, 3) / Math.sqrt(chance);
  const transitions = [
    [0.5, 0],
    [0, 1 - 1 / mean],
  ];
  return {
    model: "dmap-ph-1",
    arrivals: { type: "bernoulli", rate: draw(0.1, 0.2) },
    service: { type: "phase-type", initial: [1 - chance, chance], transitions },
    measures: [isTransient ? `sojourn@${Math.round(draw(1, 3))}` : "sojourn"],
  };
}

/**
 * With every station busy, ALOHA carries N p (1 − p)^(N − 1). A load above that is unstable, though calm from empty.
 * A fixed backoff window W does the same with p = 2/(W + 1), and has no solver to settle the question for the simulator.
 */
function bistableAloha(draw: Draw): Awkward {
  const stations = Math.round(draw(12, 24));
  const window = Math.round((2 * stations) / draw(4.2, 5) - 1);
  const probability = 2 / (window + 1);
  const capacity = stations * probability * (1 - probability) ** (stations - 1);
  const isUnstable = draw(1, 4) < 2;
  const rate = capacity * (isUnstable ? draw(1.3, 3) : draw(0.4, 0.8));
  const claims = { stable: true, ...(!isUnstable && { throughput: { value: rate, tolerance: 0 } }) };
  const arrivals = { type: "poisson", rate };
  return { model: "exponential-backoff", stations, minWindow: window, maxWindow: window, arrivals, claims, isUnstable };
}

function framedDelivery(draw: Draw): Awkward {
  const [frame, rate] = [Math.round(draw(200, 20_000)), draw(0.05, 0.8)];
  return {
    model: fileURLToPath(new URL("framed-protocol.js", import.meta.url)),
    frame,
    arrivals: { type: "poisson", rate },
    claims: { stable: true, throughput: { value: rate, tolerance: 0 }, delay: { value: frame / 2 + 1, tolerance: 0 } },
  };
}

const KINDS = {
  "staged bursts": stagedBurst,
  "rare long services": rareService,
  "bistable ALOHA": bistableAloha,
  "framed delivery": framedDelivery,
};

/** Whether a run decided everything, accused the truth, or would have let a wrong value agree. */
function outcomeOf(
  { measures, stability }: ScenarioResult,
  isUnstable = false,
): [decided: boolean, falseDisagree: boolean, falseAgree: boolean] {
  const found = Object.values(measures);
  const passesWrongValue = found.some(({ exact, claim, low = Infinity, high = -Infinity, unsettled }) =>
    [-1, 1]
      .map((side) => (exact ?? claim ?? Number.NaN) * (1 + side * WRONG_BY * PRECISION))
      .some((wrong) => !unsettled && low <= wrong && wrong <= high && high - low <= PRECISION * (high + low)),
  );
  const verdicts = [...found, ...(stability ? [stability] : [])].map(({ verdict }) => verdict);
  const [right, wrong] = isUnstable ? (["disagree", "agree"] as const) : (["agree", "disagree"] as const);
  const isWrong = verdicts.includes(wrong);
  return [
    verdicts.every((verdict) => verdict === right),
    isWrong && !isUnstable,
    passesWrongValue || (isWrong && isUnstable),
  ];
}

/** `runs` of each kind, each a scenario of its own. */
export async function measureAwkwardVerdicts(runs: number, falseAlarm: number): Promise<boolean> {
  const rows: string[][] = [];
  let falseVerdicts = 0;
  for (const [kind, make] of Object.entries(KINDS)) {
    const outcomes: boolean[][] = [];
    let next = 0;
    const work = async (): Promise<void> => {
      for (let run = next++; run < runs; run = next++) {
        const seed = `${kind} ${run}`;
        const random = seedrandom(seed);
        const { isUnstable, ...scenario } = make((low, high) => low * (high / low) ** random());
        const [result] = (await validate(scenario as ScenarioInput, { seed, precision: PRECISION, threads: 1 }))
          .results;
        outcomes[run] = outcomeOf(result, isUnstable);
        if (!outcomes[run].slice(1).some(Boolean)) continue;
        falseVerdicts++;
        console.log(`  false verdict: ${JSON.stringify(result)}`);
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, work));
    rows.push([
      kind,
      `${runs}`,
      ...[0, 1, 2].map((column) => `${outcomes.filter((outcome) => outcome[column]).length}`),
    ]);
  }
  console.log(
    alignColumns(["awkward scenarios", "runs", "decided rightly", "false disagree", "false agree"], rows).join("\n"),
  );
  return (
    falseVerdicts === 0 ||
    1 - jStat.binomial.cdf(falseVerdicts - 1, runs * rows.length, MOST_FALSE_VERDICTS) >= falseAlarm
  );
}
