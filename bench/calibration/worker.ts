import type { Request } from "../../runs/jobs/job.js";
import { exposeToPool } from "../../runs/pool/messages.js";
import { Simulation } from "../../runs/simulation.js";
import type { SimulationResult } from "../../runs/statistics/result.js";
import { runTask } from "../../runs/task.js";

/** One whole simulation under the real stopping rule, on this thread alone, so that seeds can run side by side. */
export async function simulateHere(request: Request): Promise<SimulationResult> {
  const threads = { run: runTask, share: () => 1, workers: () => 1 };
  const simulation = new Simulation(request, threads, { maxTime: Infinity, giveUpEarly: false });
  while (!simulation.ended()) await simulation.step();
  return simulation.result();
}

export const simulate = exposeToPool(simulateHere);
