import { createRequire } from "node:module";
import { MessageChannel, Worker } from "node:worker_threads";
import type { ThreadSetup, WorkerMessage, WorkerRequest, WorkerResponse } from "./messages.js";

const files = new Map<string, string>();

/** The file of a module of the build, by its package import. */
export function fileOf(module: string): string {
  const file = files.get(module) ?? createRequire(import.meta.url).resolve(module);
  files.set(module, file);
  return file;
}

interface Call {
  resolve(response: WorkerResponse<unknown>): void;
  reject(error: unknown): void;
  onNote?: (text: string) => void;
}

/** One worker thread, which runs one call at a time. It keeps the process alive only during a call. */
export class Thread {
  alive = true;
  private readonly worker: Worker;
  private readonly channel = new MessageChannel();
  private readonly sent = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private call: Call | undefined;

  constructor(preload?: string) {
    const { port1, port2 } = this.channel;
    this.worker = new Worker(fileOf("#built/bundles/serve.js"), {
      workerData: { port: port2, sent: this.sent, preload } satisfies ThreadSetup,
      transferList: [port2],
      // Flags such as --input-type belong to the caller's own script, and would stop a worker from starting.
      execArgv: [],
      // Little is allocated, so a small nursery costs no time and keeps the memory level.
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    })
      .on("error", (error) => void this.stop(error))
      .on("exit", (code) => void this.stop(new Error(`worker exited with code: ${code}`)));
    port1.on("message", (message: WorkerMessage) => {
      if ("note" in message) this.call?.onNote?.(message.note);
      else if ("response" in message) this.endCall()?.resolve(message.response);
      else this.endCall()?.reject(message.error);
    });
    port1.unref();
    this.worker.unref();
  }

  run(request: WorkerRequest, onNote?: Call["onNote"]): Promise<WorkerResponse<unknown>> {
    return new Promise((resolve, reject) => {
      if (!this.alive) throw new Error("the thread has ended");
      this.channel.port1.postMessage(request);
      this.call = { resolve, reject, onNote };
      this.worker.ref();
      Atomics.add(this.sent, 0, 1);
      Atomics.notify(this.sent, 0);
    });
  }

  /** Ends the thread, whatever it is doing. A call in progress fails with the reason. */
  async stop(reason?: unknown): Promise<void> {
    this.alive = false;
    this.endCall()?.reject(reason);
    this.channel.port1.close();
    await this.worker.terminate();
  }

  private endCall(): Call | undefined {
    const { call } = this;
    this.call = undefined;
    if (call) this.worker.unref();
    return call;
  }
}
