// From what a search has found to what the user is told.
import { formatCount, formatNumber } from "../../scenario/errors.js";
import { formatList } from "../../scenario/names.js";
import { formatConstraint, type Optimum, type PointStatus, type TriedPoint } from "../../scenario/optimum.js";
import { describeSetting } from "./keys.js";
import type { End } from "./near-best.js";
import type { Problem } from "./problem.js";
import type { ReductionCheck } from "./reduction.js";
import type { Finding } from "./search.js";
import { isFeasible, isUnjudged, mayBeFeasible, type Observation, overturns, type Trial } from "./trials.js";

export interface Ending {
  /** What ended the search before it was done. */
  cutShort?: keyof typeof CUT_SHORT;
  /** The run at the best setting that had no part in the search. */
  fresh?: Observation;
  /** For a user's protocol that names a solved model. */
  reduction?: ReductionCheck;
}

const CUT_SHORT = {
  interrupted: "The search was interrupted, so this is only the best result so far.",
  failed: "The search failed, so this is only the best result so far.",
  time: "The time limit ended the search, so this is only the best result so far. Set a higher --max-time to search longer.",
};

const INFEASIBLE: Record<Exclude<PointStatus, "feasible">, string> = {
  "misses-constraint": "not shown to meet the constraints",
  unstable: "unstable",
  "two-regimes": "with two regimes",
  unjudged: "run too briefly to be judged",
  invalid: "not valid",
};

const statusOf = (seen: Observation): PointStatus =>
  seen.fault?.kind ?? (isFeasible(seen) ? "feasible" : "misses-constraint");

const byKey = <Value>({ keys }: Problem, values: readonly Value[]): Record<string, Value> =>
  Object.fromEntries(values.map((value, i) => [keys[i].key, value]));

const texts = (notes: readonly unknown[]): string[] => notes.filter((note) => typeof note === "string");

function triedPoint(problem: Problem, trial: Trial): TriedPoint {
  const values = (trial.fault ? [] : problem.measures).map(({ key }) => {
    const bounds = trial.values[key];
    return [key, bounds.low === bounds.high ? { value: bounds.value } : bounds] as const;
  });
  return { keys: byKey(problem, trial.setting), status: statusOf(trial), values: Object.fromEntries(values) };
}

function missedBy({ question }: Problem, { excess, values }: Observation): string {
  const missed = new Set(question.subjectTo.filter((_, i) => excess[i].high > 0).map(({ measure }) => measure));
  const inWords = (measure: string): string => {
    const [value, low, high] = Object.values(values[measure]).map((bound) => formatNumber(bound, 5));
    return `${measure} is ${value}${low === high ? "" : ` [${low}, ${high}]`}`;
  };
  return formatList([...missed].map(inWords), "and");
}

const howToGoFurther = ({ plan }: Problem): string =>
  plan.settings.slots === undefined ? "Set --max-time to search longer." : "Raise --slots.";

function whyInfeasible(problem: Problem, { best, tried }: Finding): string[] {
  if (!best) return [];
  const counts = Object.entries(INFEASIBLE).flatMap(([status, words]) => {
    const count = tried.filter((trial) => statusOf(trial) === status).length;
    return count > 0 ? `${count.toLocaleString("en")} ${words}` : [];
  });
  const example = best.fault ? (tried.find(isUnjudged) ?? best) : best;
  const at = describeSetting(problem.keys, example.setting, 6);
  return [
    `Of the ${formatCount(tried.length, "point")} tried: ${counts.join(", ")}.`,
    example.fault
      ? `At ${at}: ${example.fault.note}.`
      : `The point closest to feasible is ${at}, where ${missedBy(problem, best)}.`,
    ...(tried.some(isUnjudged) ? [howToGoFurther(problem)] : []),
  ];
}

function limitsOn({ question }: Problem, { border }: Finding): string[] {
  const isMissed = (place: number): boolean => border.some(({ fault, excess }) => !fault && excess[place].high > 0);
  return [
    ...question.subjectTo.filter((_, place) => isMissed(place)).map(formatConstraint),
    ...(border.some(({ fault }) => fault && fault.kind !== "invalid") ? ["stability"] : []),
  ];
}

/** What the user should know of where the best point lies. */
function remarks({ keys }: Problem, finding: Finding, limitedBy: readonly string[]): string[] {
  const { best, edges, border, hasGap, ends, tried } = finding;
  const invalid = border.find(({ fault }) => fault?.kind === "invalid");
  const constraints = limitedBy.filter((limit) => limit !== "stability");
  return texts([
    ...keys.map(({ key, low, high, isBounded }, i) => {
      if (edges[i] === 0) return undefined;
      const [end, extreme] = edges[i] < 0 ? ["lower", "lowest"] : ["upper", "highest"];
      const more = isBounded[+(edges[i] > 0)] ? `which is its ${extreme} possible value` : "so try a wider range";
      const isTied = best?.simulated && best.setting[i] !== (edges[i] < 0 ? low : high);
      return `The best ${key} ${isTied ? "cannot be distinguished from" : "is at"} the ${end} edge of its range, ${more}.`;
    }),
    ...keys.map(
      ({ key, low, high }, i) =>
        ends[i][0].inside === low &&
        ends[i][1].inside === high &&
        !hasGap &&
        `Any ${key} in its range is nearly as good.`,
    ),
    constraints.length > 0 && `It is limited by ${formatList(constraints, "and")}.`,
    limitedBy.includes("stability") && "It is at the edge of the stable region, with no safety margin.",
    limitedBy.includes("stability") &&
      tried.some(({ fault }) => fault?.kind === "two-regimes") &&
      "Some settings have two regimes. Near those, rare periods of congestion can matter more than a simulation shows.",
    invalid && `It is next to settings that are not valid: ${invalid.fault?.note}.`,
    hasGap && "Separate settings are nearly as good, with worse ones between them.",
  ]);
}

function objectionTo(problem: Problem, best: Trial, fresh: Observation): string | undefined {
  if (fresh.fault) return fresh.fault.note;
  if (!mayBeFeasible(fresh)) return missedBy(problem, fresh);
  if (!overturns(fresh, best, problem.plan.settings.precision)) return undefined;
  const { objective } = problem.question;
  return `in the search, ${objective} was ${formatNumber(best.values[objective].value, 5)}`;
}

/** The reasons not to stand by the answer. */
function doubts(problem: Problem, { ends, best, unfinished }: Finding, { fresh, cutShort }: Ending): string[] {
  const { precision, slots } = problem.plan.settings;
  const further = howToGoFurther(problem);
  const isWide = ({ inside, outside }: End): boolean => Math.abs(outside - inside) > 2 * precision * Math.abs(inside);
  const unknown = ends.flat().find((end) => end.unjudged && isWide(end))?.unjudged;
  const objection = fresh && best && objectionTo(problem, best, fresh);
  const { value = 0, low = 0, high = 0 } = best?.cost ?? {};
  const isRough = slots === undefined && value !== 0 && high - low > 2 * precision * Math.abs(value);
  return texts([
    objection && `An independent run does not confirm this point: ${objection}.`,
    unfinished && "The search was still improving when it reached its limit on steps.",
    ...(cutShort
      ? []
      : [
          unknown &&
            `A better setting may lie near ${describeSetting(problem.keys, unknown.setting, 6)}, which could not be judged: ${unknown.fault?.note}. ${further}`,
          isRough &&
            `The search could compare settings only to within ${formatNumber((50 * (high - low)) / Math.abs(value), 2)}%, and the range that is nearly as good allows for that. ${further}`,
        ]),
  ]);
}

export function optimumOf(problem: Problem, finding: Finding, ending: Ending): Optimum {
  const { question, plan, keys } = problem;
  const { best, ends, edges, tried } = finding;
  const { cutShort, fresh, reduction } = ending;
  const foundBy = best?.simulated ? "simulation" : "solver";
  const record = { question, precision: plan.settings.precision, tried: tried.map((one) => triedPoint(problem, one)) };
  const opening = cutShort ? [CUT_SHORT[cutShort]] : [];
  if (!best || !isFeasible(best)) {
    const nothing = { keys: {}, value: null, low: null, high: null, nearBest: {}, atEdge: false };
    const notes = texts([...opening, ...whyInfeasible(problem, finding), reduction?.note]);
    return { ...nothing, feasible: false, foundBy, limitedBy: [], undecided: true, notes, ...record };
  }

  // A simulation, or a search that was cut short, brackets an end only roughly. The range then takes in all of the bracket.
  const isSharp = (end: End): boolean => foundBy === "solver" && !cutShort && !end.unjudged;
  const nearBest = ends.map((both) => both.map((end) => (isSharp(end) ? end.inside : end.outside)) as [number, number]);
  const isConfirmed = fresh !== undefined && !fresh.fault;
  const bounds = { ...(isConfirmed ? fresh : best).values[question.objective] };
  const place = keys.findIndex(({ key }) => key === question.objective);
  const side = +(question.goal === "maximize");
  // The best setting stays on the safe side of a border, so the true optimum lies between it and the end of the bracket.
  if (place >= 0 && !isSharp(ends[place][side])) bounds[side ? "high" : "low"] = nearBest[place][side];

  const limitedBy = limitsOn(problem, finding);
  const objections = [...opening, ...doubts(problem, finding, ending)];
  const isBiased = !isConfirmed && place < 0 && bounds.low < bounds.high;
  return {
    keys: byKey(problem, best.setting),
    ...bounds,
    nearBest: byKey(problem, nearBest),
    atEdge: edges.some((edge) => edge !== 0),
    ...{ feasible: true, foundBy, limitedBy },
    ...(objections.length > 0 && { undecided: true }),
    notes: texts([
      ...objections,
      isBiased &&
        "The value is the search's own estimate, which is slightly optimistic because the best of many points was selected.",
      ...remarks(problem, finding, limitedBy),
      reduction?.note,
    ]),
    ...record,
  };
}
