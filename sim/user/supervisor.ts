import { isDeepStrictEqual } from "node:util";
import { ScenarioError } from "../../scenario/errors.js";
import { displayPath } from "../../scenario/files/text.js";
import { type OpenReplication, openReplication } from "../open.js";
import type { Experiment, Replication, Stretch } from "../replication.js";
import type { Simulator } from "../simulator.js";
import { runFault } from "./faults.js";
import { loadedProtocol } from "./load.js";
import { beat, PULSE, thisThread } from "./pulse.js";

/** A short run from empty, on which a protocol's promises are tried. */
const TRIAL_SLOTS = 512;
const SAMPLES = 32;
const PAUSES = 8;

const evenly = (count: number, last: number): number[] =>
  Array.from({ length: count }, (_, i) => ((i + 1) * last) / count);

/** Runs a user's protocol, and watches for the faults that would otherwise change its results without a word. */
export class Supervisor {
  private runner: OpenReplication | undefined;

  constructor(
    private readonly simulator: Simulator,
    private readonly task: Stretch & { experiment: Experiment },
  ) {
    // The loading is over, and start() may be called for the profile before any replication runs.
    thisThread.pulse[PULSE.replication] = 1;
  }

  /** Counting packets after every slot would be slow. They are counted at the end, and a loss is then replayed. */
  advance(replication: Replication): Replication {
    const { experiment } = this.task;
    if (replication.position === 0) this.tryPromises(replication);
    const before = structuredClone(replication);
    const after = this.run(experiment, replication, this.task, false);
    if ((after.overflowed && !after.stalled) || this.runner?.process.holdsEveryPacket?.()) return after;
    this.run(experiment, before, this.task, true);
    throw new Error("a packet was lost or copied in this slot or one shortly before");
  }

  private run(experiment: Experiment, replication: Replication, stretch: Stretch, checked: boolean): Replication {
    thisThread.pulse[PULSE.replication] = replication.number + 1;
    beat();
    this.runner = openReplication(this.simulator, experiment, replication, checked);
    return this.runner.run(stretch);
  }

  /** A run that skips slots, and pauses while another replication starts, must equal one that does neither. */
  private tryPromises(replication: Replication): void {
    const trial: Experiment = { ...this.task.experiment, unit: "step", tallySpecs: [] };
    // Where a step does the work of many, fewer and shorter trials see as much.
    const pace = this.simulator.pace?.() ?? 1;
    if (replication.number % pace > 0) return;
    const stretch = { until: TRIAL_SLOTS / pace, sampleAt: evenly(SAMPLES, TRIAL_SLOTS / pace) };
    const thorough = this.run(trial, replication, stretch, true);
    let paused = replication;
    for (const until of evenly(PAUSES, stretch.until)) {
      paused = structuredClone(this.run(trial, paused, { ...stretch, until }, false));
      this.run(trial, replication, { until: 1, sampleAt: [] }, false);
    }
    const traceOf = ({ samples, streams }: Replication): unknown => [samples, [...(streams?.protocol ?? [])]];
    if (thorough.overflowed || isDeepStrictEqual(traceOf(thorough), traceOf(paused))) return;
    throw new ScenarioError({
      file: displayPath(trial.scenario.model),
      problem: "two runs with the same seed gave different results",
      fix:
        "Draw only from slot.random, and keep everything that changes in the state. If the protocol has resting(), " +
        "nextBusySlot() or lonePacketsPass, the slots that they skip must neither change the state nor draw a random number.",
    });
  }

  fault(error: unknown): ScenarioError {
    if (error instanceof ScenarioError) return error;
    const { experiment } = this.task;
    return runFault(error, loadedProtocol(experiment.scenario.model).snapshot, experiment, thisThread.pulse);
  }
}
