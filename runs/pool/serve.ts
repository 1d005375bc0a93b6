// What a worker thread runs: it answers one request after another.
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { receiveMessageOnPort, workerData } from "node:worker_threads";
import type { Exposed, ThreadSetup, WorkerMessage, WorkerRequest } from "./messages.js";

type Exports = Record<string, Exposed<unknown, unknown>>;

const { port, sent, preload }: ThreadSetup = workerData;
const send = (message: WorkerMessage): void => port.postMessage(message);
const modules = new Map<string, Exports>();

/** The bundles are CommonJS, so a thread that runs only those never has to set up the loader of ES modules. */
async function load(file: string): Promise<Exports> {
  const exports =
    modules.get(file) ??
    (basename(dirname(file)) === "bundles" ? createRequire(file)(file) : await import(pathToFileURL(file).href));
  modules.set(file, exports);
  return exports;
}

async function serve(): Promise<never> {
  if (preload) await load(preload);
  for (let served = 0; ; served = (served + 1) | 0) {
    // The whole thread sleeps, so no timer of a user's protocol can run between calls, where nothing would watch it.
    while (Atomics.load(sent, 0) === served) Atomics.wait(sent, 0, served);
    const { file, name, input } = (receiveMessageOnPort(port) as { message: WorkerRequest }).message;
    try {
      send({ response: await (await load(file))[name](input, (note) => send({ note })) });
    } catch (error) {
      send({ error });
    }
  }
}

// A protocol that awaits for ever is reported as a hang, so the thread must not end for want of events.
port.ref();
void serve();
