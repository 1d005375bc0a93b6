import { createHash } from "node:crypto";
import { closeSync, fdatasyncSync, fstatSync, openSync, readSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { deserialize, serialize } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import { canonical } from "../scenario/describe.js";
import { ScenarioError } from "../scenario/errors.js";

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
 * that decided the work, so work for anything else is never found. A line that was cut short is passed over.
 */
export class Journal {
  private readonly entries = new Map<string, string>();
  /** Whether the file held work when it was opened, and whether any of it has served. */
  heldWork = false;
  served = false;

  private constructor(
    private readonly path: string,
    private readonly file: number,
  ) {}

  static async open(path: string): Promise<Journal> {
    const journal = new Journal(path, openSync(path, "a+"));
    try {
      await journal.read();
    } catch (error) {
      closeSync(journal.file);
      throw error;
    }
    return journal;
  }

  private async read(): Promise<void> {
    const { size } = fstatSync(this.file);
    const textAt = (position: number, length: number): string => {
      const bytes = Buffer.alloc(length);
      return bytes.toString("utf8", 0, readSync(this.file, bytes, 0, length, position));
    };
    const start = textAt(0, HEADER.length);
    if (!HEADER.startsWith(start)) {
      const problem = start.startsWith(HEADER_START)
        ? "this journal is from a later release of contend"
        : "this file is not a journal";
      throw new ScenarioError({ file: this.path, problem, fix: "Give --journal another path. The file is unchanged." });
    }
    if (size <= HEADER.length) return this.append(HEADER.slice(size));
    const reader = await open(this.path);
    for await (const line of reader.readLines({ start: HEADER.length })) this.remember(line);
    this.heldWork = this.entries.size > 0;
    if (textAt(size - 1, 1) !== "\n") this.append("\n");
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
    this.append(`${JSON.stringify({ key, work: pack(work) })}\n`);
  }

  private append(text: string): void {
    try {
      writeFileSync(this.file, text);
    } catch (error) {
      const problem = `the journal could not be written (${(error as NodeJS.ErrnoException).code})`;
      throw new ScenarioError({ file: this.path, problem, fix: "Make room, and run the same command to go on." });
    }
  }

  close(): void {
    fdatasyncSync(this.file);
    closeSync(this.file);
  }
}
