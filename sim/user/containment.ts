import { Console } from "node:console";
import { Writable } from "node:stream";
import { isMainThread } from "node:worker_threads";
import { writeAll } from "../../scenario/files/write.js";
import { excused } from "./pulse.js";

const STANDARD_ERROR = 2;
let contained = isMainThread;

/** A worker's own streams pass on a line only when its event loop turns, which it never does in a protocol that hangs. */
function printAtOnce(bytes: Uint8Array): void {
  try {
    excused(() => writeAll(STANDARD_ERROR, bytes));
  } catch {
    // There is nowhere left to say anything.
  }
}

/** Readies this worker for a user's code: what that prints goes to standard error, and an exit becomes an exception. */
export function containThisThread(): void {
  if (contained) return;
  contained = true;
  const stream = Object.assign(new Writable(), {
    fd: STANDARD_ERROR,
    // A stream's own write would keep a callback for each line until the protocol returns.
    write(chunk: string | Uint8Array, ...rest: unknown[]): boolean {
      const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : undefined;
      printAtOnce(typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
      (rest.find((argument) => typeof argument === "function") as (() => void) | undefined)?.();
      return true;
    },
  });
  // Node goes on answering the main thread through process.stdout, by a method that is keyed by a private symbol.
  for (const key of Object.getOwnPropertySymbols(Object.getPrototypeOf(process.stdout)))
    if (!(key in stream)) Reflect.set(stream, key, () => {});
  for (const name of ["stdout", "stderr"]) Object.defineProperty(process, name, { value: stream });
  Object.assign(console, new Console({ stdout: stream, ignoreErrors: false }));
  const { exit } = process;
  process.exit = (code) => {
    // Node itself ends a worker this way, after an exception that nothing caught.
    if ((process as { _exiting?: boolean })._exiting) exit(code);
    throw new Error(`the protocol called process.exit(${code ?? ""})`);
  };
}
