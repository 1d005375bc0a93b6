import { createHash } from "node:crypto";
import { closeSync, mkdtempSync, openSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TraceArrivals } from "../scenario/arrivals.js";
import { ScenarioError } from "../scenario/errors.js";
import { causeOf, codeOf, writeAll } from "../scenario/files/write.js";
import type { TraceReading } from "../scenario/results.js";
import type { SpooledTrace } from "../sim/simulator.js";

const PAGE = 2 ** 14;

export interface Spooled extends SpooledTrace {
  /** Tells one content from another, for journals and shards. */
  digest: string;
}

/** Reads each trace once into a temporary file that the workers page through, so memory does not grow with its length. */
export class TraceSpool {
  /** What has been read so far. */
  readonly readings: TraceReading[] = [];
  private folder: string | undefined;
  private readonly traces = new Map<string, Promise<Spooled>>();

  constructor(private readonly warn: (warning: string) => void) {}

  of(arrivals: TraceArrivals): Promise<Spooled> {
    const key = JSON.stringify(arrivals);
    const trace = this.traces.get(key) ?? this.write(arrivals, `${this.traces.size}.f64`);
    this.traces.set(key, trace);
    return trace;
  }

  async close(): Promise<void> {
    // A folder that cannot be removed is no reason to lose the results.
    if (this.folder) await rm(this.folder, { recursive: true, force: true }).catch(() => {});
  }

  private async write(arrivals: TraceArrivals, name: string): Promise<Spooled> {
    const { scanTrace } = await import("../scenario/files/trace.js");
    this.folder ??= spooling(() => mkdtempSync(join(tmpdir(), "contend-")));
    const path = join(this.folder, name);
    const file = spooling(() => openSync(path, "w"));
    const hash = createHash("sha256");
    const page = new Float64Array(PAGE);
    let packets = 0;
    let repeats = 0;
    const flush = (length: number): void => {
      const bytes = new Uint8Array(page.buffer, 0, length * page.BYTES_PER_ELEMENT);
      hash.update(bytes);
      spooling(() => writeAll(file, bytes));
    };
    const take = (instant: number, count: number): void => {
      for (let i = 0; i < count; i++) {
        if (packets > 0 && instant === page[(packets - 1) % PAGE]) repeats++;
        page[packets++ % PAGE] = instant;
        if (packets % PAGE === 0) flush(PAGE);
      }
    };
    try {
      const reading = await scanTrace(arrivals, take, this.warn);
      flush(packets % PAGE);
      this.readings.push(reading);
      const { slots, timestamps } = reading;
      const digest = hash.update(`${slots} ${timestamps}`).digest("hex");
      return { path, packets, slots, timestamps, ties: timestamps ? repeats : 0, digest };
    } finally {
      spooling(() => closeSync(file));
    }
  }
}

function spooling<Result>(write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    const cause = codeOf(error) === "ENOENT" ? "it does not exist" : causeOf(error);
    throw new ScenarioError({
      file: tmpdir(),
      problem: `the working copy of a trace cannot be written to this temporary folder: ${cause}`,
      fix: "Set TMPDIR to a folder with room for 8 bytes per packet.",
    });
  }
}
