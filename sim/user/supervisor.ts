import { isDeepStrictEqual } from "node:util";
import { ScenarioError } from "../../scenario/errors.js";
import { displayPath } from "../../scenario/files/text.js";
import { type Experiment, type Replication, Runner, type Stretch } from "../replication.js";
import type { Simulator } from "../simulator.js";
import { protocolFault } from "./load.js";

/** A protocol hangs if its last slots took this long, both in all and each. */
const HUNG = { milliseconds: 900, millisecondsASlot: 0.2 };

/** A short run from empty, on which a protocol's promises are tried. */
const TRIAL: Stretch = { until: 512, sampleAt: Array.from({ length: 32 }, (_, i) => 16 * (i + 1)) };

const PAUSES = TRIAL.sampleAt.filter((slot) => slot % 64 === 0);

/** Runs a user's protocol, and watches for the faults that would otherwise change its results without a word. */
export class Supervisor {
  private runner: Runner | undefined;
  private number = 0;

  constructor(
    private readonly simulator: Simulator,
    private readonly task: Stretch & { experiment: Experiment },
  ) {}

  /** Counting packets after every slot would be slow. They are counted at the end, and a loss is then replayed. */
  advance(replication: Replication): Replication {
    const { experiment } = this.task;
    if (replication.position === 0) this.tryPromises(replication);
    const before = structuredClone(replication);
    const after = this.run(experiment, replication, this.task, false);
    if (after.overflowed || this.runner?.process.holdsEveryPacket?.()) return after;
    return this.run(experiment, before, this.task, true);
  }

  private run(experiment: Experiment, replication: Replication, stretch: Stretch, checked: boolean): Replication {
    this.number = replication.number + 1;
    this.runner = new Runner(this.simulator, experiment, replication, checked);
    return this.runner.run(stretch);
  }

  /** A run that skips slots, and pauses while another replication starts, must equal one that does neither. */
  private tryPromises(replication: Replication): void {
    const trial: Experiment = { ...this.task.experiment, unit: "step", tallySpecs: [] };
    const thorough = this.run(trial, replication, TRIAL, true);
    let paused = replication;
    for (const until of PAUSES) {
      paused = structuredClone(this.run(trial, paused, { ...TRIAL, until }, false));
      this.run(trial, replication, { until: 1, sampleAt: [] }, false);
    }
    const traceOf = ({ samples, streams }: Replication): unknown => [samples, [...(streams?.protocol ?? [])]];
    if (thorough.overflowed || isDeepStrictEqual(traceOf(thorough), traceOf(paused))) return;
    throw new ScenarioError({
      file: displayPath(trial.scenario.model),
      problem: "two runs with one seed came out differently",
      fix:
        "Draw only from slot.random, and keep all that changes in the state. If the protocol has resting() or " +
        "lonePacketsPass, the slots that they skip must neither change the state nor draw a random number.",
    });
  }

  /** After the time limit has struck: throws if the protocol hung, and was not merely slow. */
  requireNoHang(): void {
    if (!this.runner) return;
    const { lastSeen, process } = this.runner;
    const milliseconds = performance.now() - lastSeen.time;
    const slots = (process.step?.() ?? 0) - lastSeen.step;
    if (milliseconds <= Math.max(HUNG.milliseconds, slots * HUNG.millisecondsASlot)) return;
    throw this.fault(
      `the protocol hangs, and was stopped by the time limit after ${Math.round(milliseconds / 1000)} s`,
    );
  }

  fault(error: unknown): ScenarioError {
    if (error instanceof ScenarioError) return error;
    const { scenario, seed, unit, surge } = this.task.experiment;
    const slot = this.runner?.process.step?.() ?? 0;
    const when = `${slot > 0 ? `in slot ${slot}` : "at the start"} of replication ${this.number}, seed ${seed}`;
    const flags = ` with --seed ${seed} --replication ${this.number} --from ${Math.max(1, slot - 10)} --steady`;
    const timeline = `contend timeline${unit === "step" && !surge ? flags : ""} shows what it does slot by slot`;
    const search = surge
      ? ` This was in the search for the capacity, after a spell of overload, with arrivals ${JSON.stringify(scenario.arrivals)}.`
      : "";
    const fix = `Correct the protocol; ${timeline}.${search}`;
    return protocolFault(error, scenario.model, when, fix);
  }
}
