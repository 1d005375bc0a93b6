import { randomUUID } from "node:crypto";
import { createRequire } from "node:module";
import { Piscina } from "piscina";
import { ScenarioError } from "../../scenario/errors.js";
import type { ProgressMessage, WorkerRequest, WorkerResponse } from "./messages.js";

/** A function that a worker can run: a module of the build, by its package import, and one of its exports. */
export interface WorkerFunction<Input, Output> {
  module: string;
  name: string;
  /** Never set: it carries the types. */
  signature?: (input: Input) => Output;
}

export interface CallOptions {
  /** Ends the call, and the thread that runs it. */
  signal?: AbortSignal;
  onNote?: (text: string) => void;
}

const { resolve } = createRequire(import.meta.url);

/** The worker threads of one run. One starts at once, and the rest when they are needed. */
export class Pool {
  closed = false;
  private readonly piscina: Piscina;
  private readonly listeners = new Map<string, CallOptions["onNote"]>();

  /** `early` says how many threads to start at once, and what they should load meanwhile. */
  constructor(
    readonly threads: number,
    early?: { threads: number; work: WorkerFunction<never, unknown> },
  ) {
    this.piscina = new Piscina({
      ...(early && { filename: resolve(early.work.module), name: early.work.name }),
      minThreads: Math.min(threads, early?.threads ?? 1),
      maxThreads: threads,
      idleTimeout: 2 ** 30,
      recordTiming: false,
      // Flags such as --input-type belong to the caller's own script, and would stop a worker from starting.
      execArgv: [],
      // Little is allocated, so a small nursery costs no time and keeps the memory level.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    })
      .on("message", ({ id, text }: ProgressMessage) => this.listeners.get(id)?.(text))
      .on("error", () => {}); // The call that was running fails with the same error.
  }

  async call<Input, Output>(
    target: WorkerFunction<Input, Output>,
    input: Input,
    options: CallOptions = {},
  ): Promise<Output> {
    const request: WorkerRequest<Input> = { id: randomUUID(), input };
    this.listeners.set(request.id, options.onNote);
    try {
      const destination = { filename: resolve(target.module), name: target.name, signal: options.signal };
      const response: WorkerResponse<Output> = await this.piscina.run(request, destination);
      if ("complaint" in response) throw new ScenarioError(response.complaint);
      return response.output;
    } finally {
      this.listeners.delete(request.id);
    }
  }

  /** Stops every thread, whatever it is doing. Calls in progress fail. */
  async close(): Promise<void> {
    this.closed = true;
    await this.piscina.destroy();
  }
}
