import { accessSync, constants, existsSync, mkdtempSync, rmdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { ScenarioError } from "../scenario/errors.js";

function cannotWrite(file: string, error: unknown): ScenarioError {
  const causes: Record<string, string> = {
    ENOENT: "its folder does not exist",
    ENOTDIR: "a part of its path is a file, not a folder",
    EISDIR: "it is a folder",
    EACCES: "permission is denied",
    EROFS: "the file system is read-only",
    ENOSPC: "the disk is full",
  };
  const { code = "", message } = error as NodeJS.ErrnoException;
  return new ScenarioError({
    file,
    problem: `this cannot be written: ${causes[code] ?? message}`,
    fix: "Give another path.",
  });
}

/** A device or a pipe, such as /dev/stdout, is written to and never replaced. */
const isStream = (file: string): boolean =>
  existsSync(file) && !statSync(file).isFile() && !statSync(file).isDirectory();

/** Refuses, before any work is done, output paths that cannot be written or that would overwrite an input or each other. */
export function requireWritable(outputs: readonly string[], inputs: readonly string[]): void {
  const taken = inputs.map((file) => resolve(file));
  for (const file of outputs.filter((file) => !isStream(file))) {
    if (taken.includes(resolve(file))) {
      throw new ScenarioError({
        file,
        problem: "the run already uses this file, and would overwrite it",
        fix: "Give another path.",
      });
    }
    taken.push(resolve(file));
    try {
      if (file.endsWith("/") || statSync(file, { throwIfNoEntry: false })?.isDirectory()) throw { code: "EISDIR" };
      if (existsSync(file)) accessSync(file, constants.W_OK);
      // Only making a file shows that one can be made: permissions do not tell of quotas or of special file systems.
      rmdirSync(mkdtempSync(resolve(dirname(file), ".contend-")));
    } catch (error) {
      throw cannotWrite(file, error);
    }
  }
}

/** Readers see the old file or the new one, never a part of it. */
export async function replaceFile(file: string, text: string): Promise<void> {
  try {
    const { default: writeAtomically } = await import("write-file-atomic");
    if (isStream(file)) writeFileSync(file, text);
    else await writeAtomically(file, text);
  } catch (error) {
    throw cannotWrite(file, error);
  }
}
