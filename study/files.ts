import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { isatty } from "node:tty";
import { ScenarioError } from "../scenario/errors.js";
import { cannotWrite, codeOf, writeAll } from "../scenario/files/write.js";

/** A path, or a descriptor that this process has open. */
export type Target = string | number;
export const [STDIN, STDOUT, STDERR] = [0, 1, 2];

const STREAM_NAMES = ["standard input", "standard output", "standard error"];
const nameOf = (target: Target): string => (typeof target === "number" ? STREAM_NAMES[target] : target);

const MOST_LINKS = 40;
const DESCRIPTOR_FOLDER = new RegExp(`^/(dev|proc/${process.pid}(/task/\\d+)?)/fd$`);

/** Where a path's links end, even if nothing is there yet. /dev/stdout and its like end at a descriptor. */
function follow(target: Target): Target {
  if (typeof target === "number") return target;
  let path = target;
  for (let links = 0; links < MOST_LINKS; links++) {
    if (path === "" || path.endsWith("/")) throw { code: "EISDIR" };
    const [folder, name] = [fs.realpathSync.native(dirname(path)), basename(path)];
    if (DESCRIPTOR_FOLDER.test(folder) && /^\d+$/.test(name)) return Number(name);
    path = join(folder, name);
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
    const link = fs.readlinkSync(path);
    // Not join(), which would cancel a ".." against a folder that is itself a link.
    path = isAbsolute(link) ? link : folder + sep + link;
  }
  throw { code: "ELOOP" };
}

const statsOf = (place: Target): fs.BigIntStats | undefined =>
  typeof place === "number"
    ? fs.fstatSync(place, { bigint: true })
    : fs.statSync(place, { bigint: true, throwIfNoEntry: false });

/** The same for all names of one regular file, be it there or still to be made. Devices and pipes have none. */
function identityOf(place: Target): string | undefined {
  const stats = statsOf(place);
  if (!stats) return String(place);
  return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

const temporaryBeside = (path: string): string => join(dirname(path), `.contend-${randomUUID()}`);

function probe(place: Target): void {
  const stats = statsOf(place);
  if (stats?.isDirectory()) throw { code: "EISDIR" };
  if (typeof place === "number") return;
  if (stats) fs.accessSync(place, fs.constants.W_OK);
  if (stats && !stats.isFile()) return;
  // Only making a file shows that one can be made: permissions do not tell of quotas or of special file systems.
  const trial = temporaryBeside(place);
  fs.closeSync(fs.openSync(trial, "wx"));
  fs.rmSync(trial);
}

/** Runs a step of writing to `target`, and gives its failure the target's name and the cause. */
function writing<Result>(target: Target, step: (place: Target) => Result): Result {
  try {
    return step(follow(target));
  } catch (error) {
    throw cannotWrite(nameOf(target), error);
  }
}

/** Refuses, before any work is done, outputs that cannot be written or that would overwrite an input or each other. */
export function requireWritable(outputs: readonly Target[], inputs: readonly Target[]): void {
  if (outputs.length === 0) return;
  /** For each file in use: whether it is a stream, to which others may add. */
  const taken = new Map<string | undefined, boolean>();
  for (const input of inputs)
    if (typeof input === "number" || fs.existsSync(input)) taken.set(identityOf(input), false);
  for (const output of outputs) {
    const [identity, isStream] = writing(output, (place) => [identityOf(place), typeof place === "number"] as const);
    if (identity !== undefined && taken.has(identity) && !(isStream && taken.get(identity))) {
      const problem = "the run already uses this file, and would overwrite it";
      throw new ScenarioError({ file: nameOf(output), problem, fix: "Give another path." });
    }
    taken.set(identity, isStream);
    writing(output, probe);
  }
}

function withOpen(path: string, flags: string | number, use: (descriptor: number) => void): void {
  const descriptor = fs.openSync(path, flags);
  try {
    use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function keepAccess(descriptor: number, { uid, gid, mode }: fs.BigIntStats): void {
  const changes = [
    () => fs.fchownSync(descriptor, -1, Number(gid)),
    () => fs.fchmodSync(descriptor, Number(mode) & 0o777),
    () => fs.fchownSync(descriptor, Number(uid), -1),
  ];
  for (const change of changes) {
    try {
      change();
    } catch {
      // Only root may give a file away, and some file systems have no owners or modes.
    }
  }
}

function replace(path: string, text: string, old?: fs.BigIntStats): void {
  const temporary = temporaryBeside(path);
  try {
    withOpen(temporary, "wx", (descriptor) => {
      if (old) keepAccess(descriptor, old);
      writeAll(descriptor, text);
      // A network file system may tell of a full disk only now.
      fs.fsyncSync(descriptor);
    });
    fs.renameSync(temporary, path);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

function addToStream(descriptor: number, text: string): void {
  try {
    // Node knows how to give text to a Windows console.
    if (descriptor === STDOUT && isatty(STDOUT)) process.stdout.write(text);
    else writeAll(descriptor, text);
  } catch (error) {
    // A reader such as head may close the pipe early, which is no fault.
    if (descriptor !== STDOUT || codeOf(error) !== "EPIPE") throw error;
  }
}

/**
 * Writes all of a text, or throws a ScenarioError with the cause. A regular file is replaced in one step, so that readers
 * see the old one or the new one, and a failure leaves the old. A stream, a device or a pipe is written to as it is.
 */
export function writeText(target: Target, text: string): void {
  writing(target, (place) => {
    if (typeof place === "number") return addToStream(place, text);
    const old = statsOf(place);
    if (!old || old.isFile()) return replace(place, text, old);
    withOpen(place, fs.constants.O_WRONLY, (descriptor) => writeAll(descriptor, text));
  });
}
