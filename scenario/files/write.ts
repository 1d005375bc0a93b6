// Every byte that contend writes, to a file or to a stream, goes through writeAll.
import { writeSync } from "node:fs";
import { ScenarioError } from "../errors.js";

const MILLISECONDS_FOR_A_READER = 1;

/** Writes all of `data` to an open file, or throws. One call of write(2) may take only a part, and still succeed. */
export function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      // A pipe is full, until its reader has caught up.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, MILLISECONDS_FOR_A_READER);
    }
  }
}

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? "";

const NO_ROOM: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the limit on the size of a file (ulimit -f) is reached",
};

const CAUSES: Record<string, string> = {
  ...NO_ROOM,
  ENOENT: "its folder does not exist",
  ENOTDIR: "a part of its path is a file, not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "its name is too long",
  EBADF: "it is not open for writing",
  EPIPE: "the program that was reading it has ended",
};

/** Why a write failed, in words. */
export const causeOf = (error: unknown): string => CAUSES[codeOf(error)] ?? (error as Error).message;

export function cannotWrite(file: string, error: unknown): ScenarioError {
  const fix = codeOf(error) in NO_ROOM ? "Free some disk space, or write to another place." : "Give another path.";
  return new ScenarioError({ file, problem: `this cannot be written: ${causeOf(error)}`, fix });
}
