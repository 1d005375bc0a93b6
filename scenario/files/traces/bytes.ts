// A trace file as a stream of bytes or of lines, unpacked if it is gzipped.
import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { refuse, ScenarioError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import type { Line } from "../table.js";
import { checkFileSize, Decoder } from "../text.js";

/** Enough to tell the kind of a file, and its encoding. */
const HEAD_BYTES = 1024;

/** The rows of a small piece are gone before the garbage collector has to move them. */
const PIECE_BYTES = 1 << 14;

export interface Bytes {
  head: Buffer;
  /** The whole content, from its start. */
  pieces: AsyncIterable<Buffer>;
}

/** Looks at the start of a stream without losing it, since a pipe cannot be read twice. */
async function peek(source: AsyncIterable<Buffer>): Promise<Bytes> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* pieces(): AsyncGenerator<Buffer> {
    yield head;
    for (let next = await iterator.next(); !next.done; next = await iterator.next()) yield next.value;
  }
  return { head, pieces: pieces() };
}

async function* unpacked(stream: AsyncIterable<Buffer>, most: number): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const piece of stream) {
      size += piece.length;
      if (size > most) throw new ScenarioError(pastLimit("unpackedBytes", "Unpack it: a plain trace has no limit."));
      yield piece;
    }
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (!code.startsWith("Z_")) throw error;
    refuse("", `this gzip file is ${code === "Z_BUF_ERROR" ? "truncated" : "damaged"}`, "Copy or compress it again.");
  }
}

/** Lends the content of a file to `read`, and closes the file afterwards. */
export async function withBytes<Result>(
  file: string,
  read: (bytes: Bytes) => Promise<Result>,
  mostUnpacked: number = LIMITS.unpackedBytes,
): Promise<Result> {
  const streams: Readable[] = [createReadStream(file, { highWaterMark: PIECE_BYTES })];
  try {
    const bytes = await peek(streams[0]);
    if (bytes.head.toString("hex", 0, 2) !== "1f8b") return await read(bytes);
    // An error of the pipeline also ends the iteration over its last stream.
    streams.push(pipeline(Readable.from(bytes.pieces), createGunzip({ chunkSize: PIECE_BYTES }), () => {}));
    return await read(await peek(unpacked(streams[1], mostUnpacked)));
  } finally {
    for (const stream of streams) stream.destroy();
  }
}

/** For the formats that cannot be read piece by piece. */
export async function wholeFile({ pieces }: Bytes): Promise<Buffer> {
  const all: Buffer[] = [];
  let size = 0;
  for await (const piece of pieces) {
    size += piece.length;
    checkFileSize(size);
    all.push(piece);
  }
  return Buffer.concat(all);
}

export async function* textPieces({ pieces }: Bytes): AsyncGenerator<string> {
  const decoder = new Decoder();
  for await (const piece of pieces) yield decoder.decode(piece, false);
  yield `${decoder.decode(new Uint8Array(), true)}\n`;
}

/** The lines of a file that `isKept` accepts, a batch at a time. */
export async function* readLines(bytes: Bytes, isKept: (text: string) => boolean): AsyncGenerator<Line[]> {
  let [rest, count] = ["", 0];
  for await (const piece of textPieces(bytes)) {
    const texts = (rest + piece).split("\n");
    rest = texts.pop() as string;
    const lines: Line[] = [];
    for (const text of texts) {
      count++;
      if (text !== "" && isKept(text)) lines.push({ text, line: count });
    }
    if (rest.length > LIMITS.lineLength)
      throw new ScenarioError({ line: count + 1, ...pastLimit("lineLength", "Put each value on a line of its own.") });
    yield lines;
  }
}
