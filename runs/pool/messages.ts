import { parentPort } from "node:worker_threads";
import { type InputProblem, ScenarioError } from "../../scenario/errors.js";

/** What passes between the pool and a worker. */
export interface WorkerRequest<Input> {
  id: string;
  input: Input;
}
export type WorkerResponse<Output> = { output: Output } | { complaint: InputProblem };
export interface ProgressMessage {
  id: string;
  text: string;
}

const MILLISECONDS_BETWEEN_NOTES = 100;

/** Makes a function callable through the pool. A ScenarioError would lose its class on the way, so it goes as data. */
export function exposeToPool<Input, Output>(
  work: (input: Input, note: (text: string, isUrgent?: boolean) => void) => Output | Promise<Output>,
): (request: WorkerRequest<Input>) => Promise<WorkerResponse<Output>> {
  return async ({ id, input }) => {
    let lastNote = performance.now();
    const note = (text: string, isUrgent = false): void => {
      if (!isUrgent && performance.now() - lastNote < MILLISECONDS_BETWEEN_NOTES) return;
      lastNote = performance.now();
      parentPort?.postMessage({ id, text } satisfies ProgressMessage);
    };
    try {
      return { output: await work(input, note) };
    } catch (error) {
      if (error instanceof ScenarioError) return { complaint: error.complaint };
      throw error;
    }
  };
}
