import { createHash } from "node:crypto";
import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TraceArrivals } from "../scenario/arrivals.js";
import { ScenarioError } from "../scenario/errors.js";
import type { SpooledTrace } from "../sim/simulator.js";

const PAGE = 2 ** 14;
const MOST_PACKETS_A_SLOT = 2 ** 20;

export interface Spooled extends SpooledTrace {
  /** Tells one content from another, for journals and shards. */
  digest: string;
}

/** Reads each trace once into a temporary file that the workers page through, so memory does not grow with its length. */
export class TraceSpool {
  private folder: Promise<string> | undefined;
  private readonly traces = new Map<string, Promise<Spooled>>();

  constructor(private readonly warn: (warning: string) => void) {}

  of(arrivals: TraceArrivals): Promise<Spooled> {
    const key = JSON.stringify(arrivals);
    const trace = this.traces.get(key) ?? this.write(arrivals, `${this.traces.size}.f64`);
    this.traces.set(key, trace);
    return trace;
  }

  async close(): Promise<void> {
    if (this.folder) await rm(await this.folder, { recursive: true, force: true });
  }

  private async write(arrivals: TraceArrivals, name: string): Promise<Spooled> {
    const { readTrace } = await import("../scenario/files/trace.js");
    this.folder ??= mkdtemp(join(tmpdir(), "contend-"));
    const path = join(await this.folder, name);
    const timestamps = arrivals.slotLength !== undefined;
    const file = await open(path, "w");
    const hash = createHash("sha256");
    const page = new Float64Array(PAGE);
    let packets = 0;
    let slots = 0;
    let ties = 0;
    const flush = async (length: number): Promise<void> => {
      const bytes = new Uint8Array(page.buffer, 0, length * page.BYTES_PER_ELEMENT);
      hash.update(bytes);
      await file.appendFile(bytes);
    };
    try {
      for await (const chunk of readTrace(arrivals, this.warn)) {
        for (const value of chunk) {
          const [instant, count] = timestamps ? [value, 1] : [slots, value];
          if (count > MOST_PACKETS_A_SLOT) throw tooDense(arrivals.file, slots + 1, count);
          if (timestamps && packets > 0 && instant === page[(packets - 1) % PAGE]) ties++;
          slots = Math.floor(instant) + 1;
          for (let i = 0; i < count; i++) {
            page[packets++ % PAGE] = instant;
            if (packets % PAGE === 0) await flush(PAGE);
          }
        }
      }
      await flush(packets % PAGE);
    } finally {
      await file.close();
    }
    return { path, packets, slots, timestamps, ties, digest: hash.update(`${slots} ${timestamps}`).digest("hex") };
  }
}

function tooDense(file: string, slot: number, count: number): ScenarioError {
  const problem = `slot ${slot} has ${count} arrivals, and the limit is ${MOST_PACKETS_A_SLOT}`;
  return new ScenarioError({ file, problem, fix: "If the file holds timestamps, give slotLength." });
}
