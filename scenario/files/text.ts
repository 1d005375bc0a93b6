import { isUtf8 } from "node:buffer";
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, relative, resolve } from "node:path";
import { type InputProblem, refuse, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { matchName, nearestName } from "../names.js";

/** Every file that contend reads is decoded here, so that all of them take the same encodings and line ends. */

const BINARY_FORMS: [start: string, what: string][] = [
  ["PK\x03\x04", "a spreadsheet workbook or a zip archive"],
  ["\xd0\xcf\x11\xe0", "an Excel or Word file"],
  ["MATLAB 5.0", "a MATLAB .mat file"],
  ["MATLAB 7.3", "a MATLAB .mat file"],
  ["\x93NUMPY", "a numpy .npy file"],
  ["\x1f\x8b", "a gzip archive"],
  ["BZh91AY", "a bzip2 archive"],
  ["\xfd7zXZ", "an xz archive"],
  ["\x28\xb5\x2f\xfd", "a zstd archive"],
  ["PAR1", "a Parquet file"],
  ["\xd4\xc3\xb2\xa1", "a packet capture"],
  ["{\\rtf", "a rich text document"],
  ["\xff\xfe\0\0", "UTF-32 text"],
  ["\0\0\xfe\xff", "UTF-32 text"],
];

/** What Windows-1252 has at 0x80 to 0x9f. Node 20 decodes that code page as Latin-1, which has nothing there. */
const WINDOWS_1252 = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";

function refuseBinary(what: string): never {
  return refuse("", `this is ${what}, which cannot be read`, "Save it as plain text or CSV, in UTF-8.");
}

/** UTF-16 shows in its byte-order mark or, without one, in the zero byte beside each ASCII character. */
function wideEncoding(head: Buffer): "utf-16le" | "utf-16be" | undefined {
  const start = head.toString("latin1", 0, 16);
  for (const [magic, what] of BINARY_FORMS) if (start.startsWith(magic)) refuseBinary(what);
  if (head.toString("latin1", 257, 262) === "ustar" && head.includes(0)) refuseBinary("a tar archive");
  if (start.startsWith("\xff\xfe")) return "utf-16le";
  if (start.startsWith("\xfe\xff")) return "utf-16be";
  const sample = head.subarray(0, 1024);
  const zeros = [0, 0];
  for (const [i, byte] of sample.entries()) if (byte === 0) zeros[i % 2]++;
  if (Math.abs(zeros[0] - zeros[1]) > sample.length / 4) return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
  const controls = sample.filter((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a)).length;
  return controls > 2 + sample.length / 20 ? refuseBinary("binary data") : undefined;
}

/** Digits and names are ASCII in every code page, so taking Windows-1252 for what is not UTF-8 changes only labels. */
function decodeNarrow(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString("utf8");
  return bytes.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, "latin1");
    if (isUtf8(runBytes)) return runBytes.toString("utf8");
    return run.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
  });
}

/** Whether a whole file is neither UTF-8 nor UTF-16, so that its letters beyond ASCII are a guess. */
export const isLegacyText = (bytes: Uint8Array): boolean =>
  !isUtf8(bytes) && !wideEncoding(Buffer.from(bytes.subarray(0, 1024)));

/** Makes line ends and spaces plain. It removes invisible characters, and the fences around text pasted from Markdown. */
export function cleanText(text: string): string {
  return text
    .replace(/\r\r?\n|\r/g, "\n")
    .replace(/[\u00a0\u2007\u2009\u202f]/g, " ")
    .replace(/\ufeff|\u200b|\u200e|\u200f|\u2060|\cZ|\0/g, "")
    .replace(/^```\w*$/gm, "");
}

/** Decodes a file piece by piece. It holds back what may be half a character or half a line end. */
export class Decoder {
  private wide: TextDecoder | undefined;
  private started = false;
  private heldBytes: Buffer = Buffer.alloc(0);
  private heldText = "";

  decode(piece: Uint8Array, isLast: boolean): string {
    const bytes =
      this.heldBytes.length === 0 && Buffer.isBuffer(piece) ? piece : Buffer.concat([this.heldBytes, piece]);
    if (!this.started) {
      const encoding = wideEncoding(bytes);
      this.wide = encoding && new TextDecoder(encoding);
      this.started = true;
    }
    let end = bytes.length;
    if (!this.wide && !isLast) {
      while (end > 0 && end > bytes.length - 1024 && bytes[end - 1] >= 0x80) end--;
    }
    this.heldBytes = bytes.subarray(end);
    const text =
      this.heldText + (this.wide?.decode(bytes, { stream: !isLast }) ?? decodeNarrow(bytes.subarray(0, end)));
    this.heldText = !isLast && text.endsWith("\r") ? "\r" : "";
    return cleanText(text.slice(0, text.length - this.heldText.length));
  }
}

/** Clean text from bytes in UTF-8, UTF-16 or a legacy code page. */
export const decodeText = (bytes: Uint8Array): string => new Decoder().decode(bytes, true);

/** A file's path for a message: relative to the working folder, since results hold messages too, and are shared. */
export function displayPath(file: string): string {
  return relative(process.cwd(), file) || ".";
}

/** A path as the user gave it, unless that is absolute. */
export const shownPath = (given: string): string => (isAbsolute(given) ? displayPath(given) : given);

/** In double quotes, YAML and JSON take the `\n` of `data\new.csv` for a line end. These are the letters of such escapes. */
const ESCAPES: Record<string, string> = Object.fromEntries(
  [..."\0\x07\b\t\n\v\f\r\x1b\x85\xa0\u2028\u2029"].map((character, i) => [character, "0abtnvfreN_LP"[i]]),
);

/** The absolute path of a file named in a scenario, which may have been written on Windows. */
export function resolveFile(typed: string, folder: string): string {
  const file = resolve(folder, typed.replace(/^~(?=\/)/, homedir));
  const slashed = typed.replace(/[\\\p{Cc}\xa0\u2028\u2029]/gu, (one) => `/${ESCAPES[one] ?? ""}`);
  const withSlashes = resolve(folder, slashed);
  return existsSync(file) || !existsSync(withSlashes) ? file : withSlashes;
}

function similarFile(file: string): string | undefined {
  try {
    const names = readdirSync(dirname(file)).slice(0, 10_000);
    return matchName(basename(file), names) ?? nearestName(basename(file), names);
  } catch {
    return undefined;
  }
}

/** Why a file could not be opened or read. */
export function unreadable(
  file: string,
  error: unknown,
  subject = "this file",
  advice = "Check the path.",
): InputProblem {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === "EISDIR") return { problem: `${subject} is a folder`, fix: "Name a file in it." };
  if (code !== "ENOENT")
    return { problem: `${subject} cannot be read (${code ?? message})`, fix: "Check its path and its permissions." };
  if (/\p{Cc}/u.test(file)) {
    const fix = "In double quotes a backslash starts an escape. Use single quotes, or write / for each backslash.";
    return { problem: `${subject} does not exist`, fix };
  }
  const similar = similarFile(file);
  return { problem: `${subject} does not exist`, fix: similar ? `Did you mean "${similar}"?` : advice };
}

/** Refuses the key at `path` unless the file that it names is there. */
export function requireFile(file: string, path: string): void {
  try {
    if (statSync(file).isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
  } catch (error) {
    const advice = "Check the path; one in a scenario file is relative to that file.";
    throw new ScenarioError({ path, ...unreadable(file, error, `the file ${displayPath(file)}`, advice) });
  }
}

export function checkFileSize(bytes: number): void {
  if (bytes > LIMITS.fileBytes)
    throw new ScenarioError(pastLimit("fileBytes", "Check that this is the file you meant."));
}

/** A pipe does not tell its size, so it is read piece by piece. */
function readBytes(file: string): Buffer {
  const status = statSync(file);
  checkFileSize(status.size);
  if (status.isFile()) return readFileSync(file);
  const descriptor = openSync(file, "r");
  try {
    const pieces: Buffer[] = [];
    for (let total = 0; ; checkFileSize(total)) {
      const piece = Buffer.allocUnsafe(1 << 16);
      const length = readSync(descriptor, piece);
      if (length === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, length));
      total += length;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The bytes of a whole file. The caller adds the file's name to any ScenarioError. */
export function readFileBytes(file: string): Buffer {
  try {
    return readBytes(file);
  } catch (error) {
    throw error instanceof ScenarioError ? error : new ScenarioError(unreadable(file, error));
  }
}
