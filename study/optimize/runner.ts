// The work on the settings of one problem.
import type { Solution } from "../../analytic/solve.js";
import { WORK_LIMIT } from "../../runs/statistics/result.js";
import { ScenarioError } from "../../scenario/errors.js";
import type { Measure } from "../../scenario/measure.js";
import type { Plan, Settings } from "../../scenario/plan.js";
import type { AssignedWork } from "../executor.js";
import type { Setting } from "./axis.js";
import { describeSetting, withSetting } from "./keys.js";
import { exactValue, isOpen, observe } from "./observe.js";
import type { Problem } from "./problem.js";
import { checkReduction, type ReductionCheck } from "./reduction.js";
import type { Effort, Observation, Run, Trial } from "./trials.js";
import type { Workers } from "./workers.js";

/** The first rung's precision and work limit. Each rung halves the one and trebles the other. */
const ROUGHEST = { precision: 0.08, workLimit: 2e7 };
/** Rungs beyond the finest precision only allow more work. A clock replaces the work limit, so it has many of them. */
const LEAST_RUNGS = { byWork: 5, byClock: 16 };
/** The search makes many choices, so it does not take a lower confidence from the user. */
const LEAST_CONFIDENCE = 0.99;
/** The part of `maxTime` that is kept for the fresh run. */
const TIME_TO_CONFIRM = 0.2;
/** A false alarm costs a whole search by simulation, so it is made rare. */
const REDUCTION_CHECK = { confidence: 0.9999, workLimit: 2e8 };

function effortFor({ precision, slots, maxTime }: Settings): Effort {
  const halvings = Math.ceil(Math.log2(ROUGHEST.precision / (precision / 2)));
  const rungs = Math.max(LEAST_RUNGS[maxTime === undefined ? "byWork" : "byClock"], 1 + halvings);
  const ladder = Array.from({ length: rungs }, (_, rung) => Math.max(precision / 2, ROUGHEST.precision / 2 ** rung));
  return {
    precision,
    ladder: slots === undefined ? ladder : [precision],
    mostWaste: maxTime === undefined ? WORK_LIMIT / 2 : Infinity,
  };
}

/** Solves the settings of one problem where it can, and simulates the rest, all on the same random streams. */
export class Runner {
  readonly effort: Effort;
  /** The work that broke off the search, because it failed or had no more time. */
  broken?: AssignedWork;
  /** The solved model that a user's protocol has named for some setting. */
  reducedTo?: string;
  private readonly solutions = new Map<string, Solution | undefined>();
  private secondsLeft?: number;

  constructor(
    private readonly problem: Problem,
    private readonly workers: Workers,
    private readonly usesSolver = true,
  ) {
    const { settings } = problem.plan;
    this.effort = effortFor(settings);
    this.secondsLeft = settings.maxTime && (1 - TIME_TO_CONFIRM) * settings.maxTime;
  }

  /** Throws a ScenarioError if the keys do not go together. */
  planAt(setting: Setting, measures: Measure[]): Plan {
    const { model, plan, keys } = this.problem;
    const changed = withSetting(model, plan, keys, setting);
    return { ...plan, ...changed, measures, claims: {}, stabilityClaim: undefined, reduction: undefined };
  }

  private async solve(plans: readonly Plan[]): Promise<AssignedWork[]> {
    const works = this.usesSolver ? await this.workers.solve(plans) : plans.map(() => ({}));
    this.reducedTo ??= plans.find(({ reduction }) => reduction)?.reduction?.scenario.model;
    return works;
  }

  /** Whether a piece of work came to its end. If not, it is kept as `broken`. */
  private isWhole(work: AssignedWork, setting: Setting): boolean {
    const { error, partial, cause } = work;
    if (!error && !partial) return true;
    if (this.broken?.error) return false;
    const addition = `\nThe search was trying ${describeSetting(this.problem.keys, setting)}.`;
    if (error && cause instanceof Error) cause.message += addition;
    this.broken = error ? { error: { ...error, message: error.message + addition }, cause } : { partial };
    return false;
  }

  /** The plan for what the solver has left open, if anything. */
  private remainder(plan: Plan, solution: Solution | undefined, settings: Partial<Settings>): Plan | undefined {
    const { needsStability } = this.problem;
    const measures = plan.measures.filter(
      (measure) => exactValue(solution, measure) === undefined && !solution?.infinite?.includes(measure.key),
    );
    const watches = needsStability && solution?.stable === undefined;
    if ((needsStability && solution?.stable === false) || (measures.length === 0 && !watches)) return undefined;
    const stabilityClaim = watches ? { stable: true } : undefined;
    return { ...plan, measures, stabilityClaim, settings: { ...plan.settings, ...settings } };
  }

  private settingsOn(rung: number): Partial<Settings> {
    const { confidence, maxTime } = this.problem.plan.settings;
    return {
      precision: this.effort.ladder[rung],
      confidence: Math.max(LEAST_CONFIDENCE, confidence),
      workLimit: Math.min(maxTime === undefined ? WORK_LIMIT : Infinity, ROUGHEST.workLimit * 3 ** rung),
    };
  }

  /** `onFinished` is told how many of the simulations have ended. */
  async evaluate(runs: readonly Run[], onFinished: (count: number) => void): Promise<(Observation | undefined)[]> {
    const { problem, solutions, workers } = this;
    const seen: (Observation | undefined)[] = runs.map(() => undefined);
    const valid = runs.flatMap(({ setting, rung, earlier }, place) => {
      const values = earlier?.fault ? undefined : earlier?.values;
      const measures = problem.measures.filter((measure) => !values || isOpen(problem, measure, values));
      try {
        return { place, setting, rung, values, plan: this.planAt(setting, measures) };
      } catch (error) {
        if (!(error instanceof ScenarioError)) throw error;
        const note = [error.complaint.path, error.complaint.problem].filter(Boolean).join(": ");
        seen[place] = observe(problem, setting, {}, { fault: { kind: "invalid", note } });
        return [];
      }
    });

    const unsolved = valid.filter(({ setting }) => !solutions.has(`${setting}`));
    for (const [i, work] of (await this.solve(unsolved.map(({ plan }) => plan))).entries())
      if (this.isWhole(work, unsolved[i].setting)) solutions.set(`${unsolved[i].setting}`, work.solution);

    const open = valid.flatMap((run) => {
      if (!solutions.has(`${run.setting}`)) return [];
      const solution = solutions.get(`${run.setting}`);
      const plan = this.remainder(run.plan, solution, this.settingsOn(run.rung));
      if (!plan) seen[run.place] = observe(problem, run.setting, { solution });
      return plan ? { ...run, solution, plan } : [];
    });
    if (open.length === 0 || this.broken) return seen;
    const start = performance.now();
    const plans = open.map(({ plan }) => plan);
    const works = await workers.simulate(plans, this.secondsLeft, ({ finished }) => onFinished(finished));
    for (const [i, work] of works.entries()) {
      const { place, setting, solution, values, plan } = open[i];
      const context = { earlier: values, workLimit: plan.settings.workLimit };
      if (this.isWhole(work, setting)) seen[place] = observe(problem, setting, { ...work, solution }, context);
    }
    if (this.secondsLeft !== undefined) this.secondsLeft -= (performance.now() - start) / 1000;
    return seen;
  }

  /**
   * Works on the chosen setting once more, on streams that had no part in the choice. The search favours the settings
   * that were lucky, so its own estimate of the best is too good.
   */
  async confirm({ setting, rung }: Trial, attempt: number): Promise<{ plan: Plan; work: AssignedWork }> {
    const { measures, extras, question } = this.problem;
    const { seed, precision, maxTime } = this.problem.plan.settings;
    const plan = this.planAt(setting, [...measures, ...extras]);
    const [solved] = await this.solve([plan]);
    if (!this.isWhole(solved, setting)) return { plan, work: this.broken as AssignedWork };
    // Where only constraints are simulated, they need no more precision than it took to decide them.
    const isPrecise = extras.length > 0 || measures.some(({ key }) => key === question.objective);
    const rest = this.remainder(plan, solved.solution, {
      seed: `${seed}-fresh-${attempt}`,
      precision: isPrecise ? precision : Math.max(precision, this.effort.ladder[rung]),
      maxTime: maxTime && Number((TIME_TO_CONFIRM * maxTime).toPrecision(6)),
    });
    if (!rest) return { plan, work: solved };
    const [work] = await this.workers.simulate([rest]);
    const done = this.isWhole(work, setting) || work.partial ? work : this.broken;
    return { plan: { ...plan, settings: rest.settings }, work: { ...done, solution: solved.solution } };
  }

  /** Simulates a user's protocol in what the solver has given for it. Undefined if that is nothing, or the run broke off. */
  async checkReduction(
    { setting }: Trial,
    plan: Plan,
    { solution }: AssignedWork,
  ): Promise<ReductionCheck | undefined> {
    const { keys, measures, needsStability } = this.problem;
    const solved = measures.filter((measure) => exactValue(solution, measure) !== undefined);
    const watches = needsStability && solution?.stable === true;
    if (!plan.reduction || (solved.length === 0 && !watches)) return undefined;
    const own: Plan = {
      ...plan,
      measures: solved,
      stabilityClaim: watches ? { stable: true } : undefined,
      settings: { ...plan.settings, ...REDUCTION_CHECK },
    };
    const [work] = await this.workers.simulate([own]);
    if (!this.isWhole(work, setting)) return undefined;
    return checkReduction(own, { ...work, solution }, describeSetting(keys, setting, 4));
  }
}
