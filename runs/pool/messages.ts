import type { MessagePort } from "node:worker_threads";
import { type InputProblem, ScenarioError } from "../../scenario/errors.js";

/** A module's file, and one of its exports. */
export interface Destination {
  file: string;
  name: string;
}

/** What a thread is given at its start. */
export interface ThreadSetup {
  port: MessagePort;
  /** Counts the requests that have been sent, so that the thread can sleep until there is one more. */
  sent: Int32Array;
  /** A file to load before the first request. */
  preload?: string;
}

export type WorkerRequest = Destination & { input: unknown };
export type WorkerResponse<Output> = { output: Output } | { complaint: InputProblem };
export type WorkerMessage = { note: string } | { response: WorkerResponse<unknown> } | { error: unknown };

export type Exposed<Input, Output> = (input: Input, note: (text: string) => void) => Promise<WorkerResponse<Output>>;

const MILLISECONDS_BETWEEN_NOTES = 100;

/** Makes a function callable through the pool. A ScenarioError would lose its class on the way, so it goes as data. */
export function exposeToPool<Input, Output>(
  work: (input: Input, note: (text: string, isUrgent?: boolean) => void) => Output | Promise<Output>,
): Exposed<Input, Output> {
  return async (input, send) => {
    let lastNote = performance.now();
    const note = (text: string, isUrgent = false): void => {
      if (!isUrgent && performance.now() - lastNote < MILLISECONDS_BETWEEN_NOTES) return;
      lastNote = performance.now();
      send(text);
    };
    try {
      return { output: await work(input, note) };
    } catch (error) {
      if (error instanceof ScenarioError) return { complaint: error.complaint };
      throw error;
    }
  };
}
