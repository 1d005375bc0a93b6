import { ScenarioError } from "../../scenario/errors.js";
import type { WorkerResponse } from "./messages.js";
import { withSharedThread } from "./shared-threads.js";
import { fileOf, Thread } from "./thread.js";

/** A function that a worker can run: a module of the build, by its package import, and one of its exports. */
export interface WorkerFunction<Input, Output> {
  module: string;
  name: string;
  /** It runs a user's code, which may leave anything behind. So its thread is new, and ends with the run. */
  isolated?: true;
  /** Never set: it carries the types. */
  signature?: (input: Input) => Output;
}

export interface CallOptions {
  /** Ends the call, and the thread that runs it. */
  signal?: AbortSignal;
  onNote?: (text: string) => void;
}

/** One run's use of worker threads: at most so many calls at once, on threads of its own or on those that all runs share. */
export class Pool {
  closed = false;
  /** The run's own threads, and those of them that are free. */
  private readonly own = new Set<Thread>();
  private readonly free: Thread[] = [];
  /** A way to end each call in progress, and to let each further one begin. */
  private readonly running = new Set<AbortController>();
  private readonly queue: (() => void)[] = [];
  private places: number;

  /** `early` says how many threads to start at once, and what they should load meanwhile. */
  constructor(
    readonly threads: number,
    early?: { threads: number; work: WorkerFunction<never, unknown> },
  ) {
    this.places = threads;
    while (early && this.free.length < Math.min(threads, early.threads))
      this.free.push(this.startThread(fileOf(early.work.module)));
  }

  async call<Input, Output>(
    { module, name, isolated }: WorkerFunction<Input, Output>,
    input: Input,
    { signal, onNote }: CallOptions = {},
  ): Promise<Output> {
    if (this.places > 0) this.places--;
    else await new Promise<void>((begin) => this.queue.push(begin));
    const stopper = new AbortController();
    const stop = (): void => stopper.abort(signal?.reason);
    const runOn = async (thread: Thread): Promise<WorkerResponse<unknown>> => {
      stopper.signal.throwIfAborted();
      stopper.signal.onabort = () => void thread.stop(stopper.signal.reason);
      return thread.run({ file: fileOf(module), name, input }, onNote).finally(() => {
        stopper.signal.onabort = null;
      });
    };
    this.running.add(stopper);
    signal?.addEventListener("abort", stop);
    try {
      if (this.closed) throw new Error("the run has ended");
      signal?.throwIfAborted();
      const own = this.takeFree() ?? (isolated && this.startThread());
      const response = await (own
        ? runOn(own).finally(() => this.free.push(own))
        : withSharedThread(this.threads, stopper.signal, runOn));
      if ("complaint" in response) throw new ScenarioError(response.complaint);
      return response.output as Output;
    } finally {
      signal?.removeEventListener("abort", stop);
      this.running.delete(stopper);
      const next = this.queue.shift();
      if (next) next();
      else this.places++;
    }
  }

  /** Stops its own threads, and any shared one that is at work for it. Calls in progress fail. */
  async close(): Promise<void> {
    this.closed = true;
    for (const stopper of this.running) stopper.abort(new Error("the run has ended"));
    await Promise.all([...this.own].map((thread) => thread.stop()));
  }

  private startThread(preload?: string): Thread {
    const thread = new Thread(preload);
    this.own.add(thread);
    return thread;
  }

  private takeFree(): Thread | undefined {
    const thread = this.free.pop();
    return !thread || thread.alive ? thread : this.takeFree();
  }
}
