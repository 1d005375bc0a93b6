import type { Solution } from "../analytic/solve.js";
import type { ThreadShare } from "../runs/ensemble.js";
import type { Checkpoint, Request, Shard } from "../runs/jobs/job.js";
import type { Pool } from "../runs/pool/pool.js";
import type { Simulation } from "../runs/simulation.js";
import type { TraceSpool } from "../runs/spool.js";
import { COMMANDS } from "../scenario/commands.js";
import type { Scenario } from "../scenario/definition.js";
import { ScenarioError } from "../scenario/errors.js";
import type { Plan, StudyPlan } from "../scenario/plan.js";
import type { Work } from "../validate/work.js";
import { scenarioDigests, traceOf } from "./identity.js";
import { digestOf, type Journal } from "./journal.js";
import type { Progress } from "./progress.js";
import { type ActiveScenario, ProgressMeter } from "./progress.js";
import { protocolTasks } from "./protocols.js";
import { ADVANCE, SOLVE } from "./worker-functions.js";

/** One scenario to work on: all of it, or one shard of its replications. */
export interface Assignment {
  plan: Plan;
  shard?: Shard;
  /** Set for a second run that checks a first, and needs no solving. */
  outnumber?: Request["outnumber"];
  /** How far to simulate, in place of the stopping rule, and the work of the look before, to go on from. */
  look?: Request["look"];
  after?: Pick<AssignedWork, "checkpoint" | "seconds">;
}

/** The work on one assignment. */
export interface AssignedWork extends Work {
  /** What was simulated and how far, for `merge` to go on from. */
  request?: Request;
  checkpoint?: Checkpoint;
  /** What this look and those before it have used of `maxTime`. */
  seconds?: number;
  /** The error itself, for a library user whose only scenario has failed. */
  cause?: unknown;
}

export interface RunResources {
  pool: Pool;
  spool: TraceSpool;
  journal?: Journal;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** A simulation as the journal keeps it. */
interface JournalledSimulation {
  checkpoint: Checkpoint;
  confidence: number;
  /** If the simulation had ended under a clock: the time that it was allowed. */
  endedWithin?: number;
  giveUpEarly: boolean;
}

/** The clock that revision 1 ran under, unless it was given a time or a length. */
const FORMER_MAX_TIME = 60;

/** A simulation in progress is journalled whenever it has run a tenth longer, within these bounds in seconds. */
const CHECKPOINT_INTERVAL = { least: 1, most: 60 };

/** Solves and simulates scenarios. As many are under way as there are threads, and they share the threads evenly. */
export class StudyExecutor {
  private readonly meter: ProgressMeter;
  private readonly threads: ThreadShare;

  constructor(
    private readonly study: Pick<StudyPlan, "command" | "method" | "protocols">,
    private readonly resources: RunResources,
  ) {
    const { pool, onProgress } = resources;
    this.meter = new ProgressMeter(onProgress);
    this.threads = {
      run: (task) => pool.call(ADVANCE, task),
      share: () => 1 / this.meter.active.size,
      workers: () => Math.ceil(pool.threads / this.meter.active.size),
    };
  }

  /**
   * One round: the work for each assignment, in order. One that fails or is interrupted costs the others nothing.
   * What a round finds may decide the next.
   */
  async run(assignments: readonly Assignment[]): Promise<AssignedWork[]> {
    const { pool, signal } = this.resources;
    const done: AssignedWork[] = assignments.map(() => ({ partial: true }));
    this.meter.expect(assignments.length);
    let next = 0;
    const takeAssignments = async (): Promise<void> => {
      while (next < done.length && !signal?.aborted) {
        const place = next++;
        done[place] = await this.workOn(assignments[place]);
      }
    };
    await Promise.all(Array.from({ length: Math.min(pool.threads, done.length) }, takeAssignments));
    return done;
  }

  private async workOn(assignment: Assignment): Promise<AssignedWork> {
    const { plan, shard, outnumber } = assignment;
    const { solves, simulates } = COMMANDS[this.study.command];
    const work: AssignedWork = {};
    const active = this.meter.begin(plan.name ?? plan.typed.model);
    try {
      if (solves && !outnumber && (shard?.index ?? 1) === 1) work.solution = await this.solve(plan, active);
      if (simulates) await this.simulate(assignment, work, active);
    } catch (cause) {
      const input = cause instanceof ScenarioError;
      // A deadline waits for the slot under way, so a protocol's hang may be found only after it.
      if (this.resources.signal?.aborted && (!input || this.resources.pool.closed)) return { ...work, partial: true };
      const message = input ? cause.message : `contend itself failed on this scenario: ${(cause as Error).message}`;
      return { solution: work.solution, error: { message, input }, cause };
    } finally {
      this.meter.end(active);
    }
    return work;
  }

  /** The key that this work is journalled under, what the journal holds of it, and what earlier revisions left there. */
  private async recall<Kept>(
    scenario: Scenario,
    asked: object,
    askedEarlier = asked,
  ): Promise<{ key: string; own?: Kept; earlier: Kept[] }> {
    const { journal, spool } = this.resources;
    if (!journal) return { key: "", earlier: [] };
    const { current, earlier } = await scenarioDigests(scenario, spool, this.study.protocols);
    const key = digestOf({ ...asked, scenario: current });
    const earlierKeys = earlier.map((digest) => digestOf({ ...askedEarlier, scenario: digest }));
    return {
      key,
      own: journal.recall<Kept>(key),
      earlier: earlierKeys.flatMap((one) => journal.recall<Kept>(one) ?? []),
    };
  }

  private async solve(plan: Plan, active: ActiveScenario): Promise<Solution> {
    const { pool, journal } = this.resources;
    const { scenario, measures } = plan.reduction ?? plan;
    const problem = { scenario, measures, method: this.study.method };
    const { key, own, earlier } = await this.recall<Solution>(scenario, problem);
    // For a user's protocol there is only a note to keep, and that of revision 1 holds an absolute path.
    const usable = this.study.protocols?.[scenario.model] ? [] : earlier;
    const kept = own ?? usable.find(({ measures }) => !Object.values(measures).some(({ undecided }) => undecided));
    if (kept) return kept;
    this.meter.update(active, { stage: "solving" });
    const solution = await pool.call(SOLVE, problem, { onNote: (stage) => this.meter.update(active, { stage }) });
    journal?.keep(key, solution);
    return solution;
  }

  /** Fills in `work` even if it is interrupted. */
  private async simulate(
    { plan, shard, outnumber, look, after }: Assignment,
    work: AssignedWork,
    active: ActiveScenario,
  ): Promise<void> {
    const { spool, journal, signal } = this.resources;
    const { scenario, quantities, measures, settings } = plan;
    const { seed, precision, confidence, slots, maxTime, workLimit, estimator } = settings;
    const asked = {
      measures,
      seed,
      precision,
      slots,
      workLimit,
      shard,
      outnumber,
      look,
      watchStability: plan.stabilityClaim !== undefined,
    };
    const request: Request = { ...asked, scenario, trace: await traceOf(scenario, spool), quantities, confidence };
    const giveUpEarly = COMMANDS[this.study.command].judges && slots === undefined;
    // Revision 1 knew only the plain estimator.
    const keyed = { ...asked, ...(estimator && { estimator }) };
    const { key, own, earlier } = await this.recall<JournalledSimulation>(
      scenario,
      keyed,
      estimator === "splitting" ? keyed : asked,
    );
    const { Simulation } = await import("../runs/simulation.js");

    // A run passes through every state of one with a lower confidence, so a grown sweep goes on from those.
    const serves = (kept: JournalledSimulation): boolean => kept.confidence <= confidence || slots !== undefined;
    const snapshot = this.study.protocols?.[scenario.model];
    const threads = snapshot
      ? { ...this.threads, run: protocolTasks(this.resources.pool, snapshot, maxTime ?? Infinity) }
      : this.threads;
    const resume = (request: Request, kept?: JournalledSimulation, allowed = maxTime): Simulation => {
      const isAlike = kept?.confidence === confidence && kept.giveUpEarly === giveUpEarly;
      const hasEnded = isAlike && (kept.endedWithin ?? 0) >= (allowed ?? Infinity);
      const timeLeft = maxTime && Math.max(0, maxTime - (after?.seconds ?? 0));
      const checkpoint = (kept ?? after)?.checkpoint;
      return new Simulation(request, threads, { maxTime: hasEnded ? 0 : timeLeft, giveUpEarly }, checkpoint);
    };
    const finishedEarlier = earlier
      .filter(serves)
      .map((kept) => resume(request, kept, maxTime ?? (slots === undefined ? FORMER_MAX_TIME : Infinity)))
      .find((simulation) => simulation.ended());
    const current = own && serves(own) ? own : undefined;
    if (finishedEarlier && !current) work.isFromEarlierRelease = true;
    else Object.assign(request, { watchRegimes: true, estimator: estimator ?? "auto" } satisfies Partial<Request>);
    const simulation = (!current && finishedEarlier) || resume(request, current);
    const keep = (endedWithin?: number): void =>
      journal?.keep(key, { checkpoint: simulation.checkpoint(), confidence, endedWithin, giveUpEarly });
    try {
      if (simulation.ended()) return;
      await this.runToEnd(simulation, active, keep);
      keep(maxTime);
    } catch (error) {
      if (signal?.aborted) keep();
      throw error;
    } finally {
      if (shard) Object.assign(work, { request, checkpoint: simulation.checkpoint() });
      else work.simulated = simulation.result();
      const seconds = (after?.seconds ?? 0) + simulation.timing().spent;
      if (look) Object.assign(work, { checkpoint: simulation.checkpoint(), seconds });
    }
  }

  private async runToEnd(simulation: Simulation, active: ActiveScenario, keep: () => void): Promise<void> {
    const { least, most } = CHECKPOINT_INTERVAL;
    const start = performance.now();
    for (let due = least; !simulation.ended(); ) {
      this.resources.signal?.throwIfAborted();
      await simulation.step();
      this.meter.update(active, { stage: "simulating", ...simulation.timing() });
      const seconds = (performance.now() - start) / 1000;
      if (seconds < due) continue;
      keep();
      due = seconds + Math.min(most, Math.max(least, seconds / 10));
    }
  }
}
