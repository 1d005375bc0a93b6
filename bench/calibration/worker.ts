import { errand } from "../../runs/errand.js";
import type { Findings, Request } from "../../runs/job.js";
import { Simulation } from "../../runs/simulation.js";
import { runTask } from "../../runs/task.js";

/** One whole simulation under the real stopping rule, on this thread alone, so that seeds can run side by side. */
export const simulate = errand(async (request: Request): Promise<Findings> => {
  const lane = { run: runTask, share: () => 1, workers: () => 1 };
  const simulation = new Simulation(request, lane, { maxTime: Infinity, giveUpEarly: false });
  while (!simulation.ended()) await simulation.step();
  return simulation.findings();
});
