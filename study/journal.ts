import { createHash } from "node:crypto";
import { closeSync, fdatasyncSync, fstatSync, openSync, readSync } from "node:fs";
import { open } from "node:fs/promises";
import { devNull } from "node:os";
import { deserialize, serialize } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import { canonical } from "../scenario/describe.js";
import { ScenarioError } from "../scenario/errors.js";
import { displayPath } from "../scenario/files/text.js";
import { cannotWrite, causeOf, writeAll } from "../scenario/files/write.js";
import type { Results } from "../scenario/results.js";

const HEADER_START = '{"contendJournal":';
const JOURNAL_FORMAT = 1;
const HEADER = `${HEADER_START}${JOURNAL_FORMAT}}\n`;

/** Any plain data as text, typed arrays and maps included. Zlib's checksum finds a text that was cut or changed. */
export const pack = (data: unknown): string => deflateSync(serialize(data), { level: 1 }).toString("base64");
export const unpack = <Data>(text: string): Data => deserialize(inflateSync(Buffer.from(text, "base64")));

export const digestOf = (data: unknown): string =>
  createHash("sha256").update(canonical(data)).digest("hex").slice(0, 32);

/**
 * Work kept in a file that is only ever appended to, a JSON line at a time. A line's key is a digest of everything
 * that decided the work, so work for anything else is never found. A line that was cut short is ignored.
 * Once it is open, a write that fails does not stop the work: `warning` tells of it.
 */
export class Journal {
  private readonly entries = new Map<string, string>();
  /** Whether the file held work when it was opened, and whether any of it has served. */
  heldWork = false;
  served = false;
  warning: string | undefined;
  private mayEndMidLine = false;

  private constructor(
    private readonly path: string,
    private readonly file: number,
  ) {}

  static async open(path: string): Promise<Journal> {
    let file: number | undefined;
    try {
      file = openSync(path, "a+");
      const journal = new Journal(path, file);
      await journal.read();
      return journal;
    } catch (error) {
      if (file !== undefined) closeSync(file);
      throw error instanceof ScenarioError ? error : cannotWrite(path, error);
    }
  }

  private refuse(problem: string): never {
    throw new ScenarioError({ file: this.path, problem, fix: "Give --journal another path. The file is unchanged." });
  }

  private async read(): Promise<void> {
    const stats = fstatSync(this.file);
    if (!stats.isFile()) this.refuse("a journal must be a regular file, so that it can be read again");
    const { size } = stats;
    const textAt = (position: number, length: number): string => {
      const bytes = Buffer.alloc(length);
      return bytes.toString("utf8", 0, readSync(this.file, bytes, 0, length, position));
    };
    const start = textAt(0, HEADER.length);
    if (!HEADER.startsWith(start)) {
      const isLater = start.startsWith(HEADER_START);
      this.refuse(isLater ? "this journal is from a later release of contend" : "this file is not a journal");
    }
    if (size <= HEADER.length) return writeAll(this.file, HEADER.slice(size));
    const reader = await open(this.path);
    for await (const line of reader.readLines({ start: HEADER.length })) this.remember(line);
    this.heldWork = this.entries.size > 0;
    this.mayEndMidLine = textAt(size - 1, 1) !== "\n";
  }

  private remember(line: string): void {
    try {
      const { key, work } = JSON.parse(line);
      unpack(work);
      this.entries.set(key, work);
    } catch {
      // The writer was killed in the middle of this line. Its work is done again.
    }
  }

  recall<Work>(key: string): Work | undefined {
    const work = this.entries.get(key);
    this.served ||= work !== undefined;
    return work === undefined ? undefined : unpack<Work>(work);
  }

  keep(key: string, work: unknown): void {
    const line = `${this.mayEndMidLine ? "\n" : ""}${JSON.stringify({ key, work: pack(work) })}\n`;
    this.mayEndMidLine = !this.attempt(() => writeAll(this.file, line));
  }

  private attempt(write: () => void): boolean {
    try {
      write();
      return true;
    } catch (error) {
      this.warning ??= `the journal ${displayPath(this.path)} lacks some of this run's work: ${causeOf(error)}`;
      return false;
    }
  }

  close(): void {
    this.attempt(() => fdatasyncSync(this.file));
    this.attempt(() => closeSync(this.file));
  }
}

/** Lends the journal at `path`, if there is one, to `work`. The results tell if it could not be kept. */
export async function withJournal(
  path: string | undefined,
  work: (journal?: Journal) => Promise<Results>,
): Promise<Results> {
  if (path === undefined || path === devNull) return work();
  const journal = await Journal.open(path);
  const results = await work(journal).finally(() => journal.close());
  return journal.warning ? { ...results, warnings: [...(results.warnings ?? []), journal.warning] } : results;
}
