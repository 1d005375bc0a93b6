import { type Experiment, type Replication, Runner } from "./replication.js";
import type { Simulator } from "./simulator.js";
import { SplittingRunner } from "./splitting/runner.js";

export type OpenReplication = Pick<Runner, "process" | "run">;

export const openReplication = (
  simulator: Simulator,
  experiment: Experiment,
  replication: Replication,
  checked = false,
): OpenReplication =>
  experiment.unit === "turn" && experiment.splitting
    ? new SplittingRunner(simulator, experiment, experiment.splitting, replication, checked)
    : new Runner(simulator, experiment, replication, checked);
