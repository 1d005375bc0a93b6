import type { TraceArrivals } from "../arrivals.js";
import { formatCount, refuse, ScenarioError } from "../errors.js";
import type { TraceReading } from "../results.js";
import { containerTable, isContainer, refusePart } from "./containers/index.js";
import { displayPath, unreadable } from "./text.js";
import { type Bytes, wholeFile, withBytes } from "./traces/bytes.js";
import { captureTable, isCapture } from "./traces/capture.js";
import { delimitedTable } from "./traces/delimited.js";
import { jsonKind, jsonTable } from "./traces/json-table.js";
import { cellTable } from "./traces/layout.js";
import { isOctave, octaveTable } from "./traces/octave.js";
import type { Take } from "./traces/order.js";
import { readRows } from "./traces/rows.js";
import type { Request, TraceTable } from "./traces/source.js";

function checkKeys({ holds, slotLength, counts, sort, isTimed }: Request): void {
  if (holds !== undefined && holds !== "counts" && slotLength === undefined)
    refuse(
      "arrivals.holds",
      `${holds} need the length of a slot`,
      "Set arrivals.slotLength. Use 1 if they are in slots.",
    );
  const key = counts !== undefined ? "counts" : sort ? "sort" : undefined;
  if (isTimed || key === undefined) return;
  const fix = "Set arrivals.slotLength, and arrivals.column to the times or the numbers of the slots.";
  refuse(`arrivals.${key}`, "this key needs times, but the trace is read as counts per slot", fix);
}

/** The kind of a file is told from its content, never from its name. */
async function tableOf(bytes: Bytes, request: Request): Promise<TraceTable> {
  const { variable, sheet } = request;
  if (isContainer(bytes.head)) return cellTable(containerTable(await wholeFile(bytes), { variable, sheet }), request);
  if (!isCapture(bytes.head) && isOctave(bytes.head)) return octaveTable(bytes, request);
  const isJson = !isCapture(bytes.head) && jsonKind(bytes.head) !== undefined;
  refusePart(isJson ? { sheet } : { variable, sheet });
  return (isJson ? jsonTable : isCapture(bytes.head) ? captureTable : delimitedTable)(bytes, request);
}

/**
 * Gives `take` the packets of a trace in order, and says what was read. Instants are in slots, shifted by whole slots so
 * that the first lies in [0, 1). Text and captures are read in constant memory, unless they are to be sorted. `warn`
 * gets whole messages. A fault is a ScenarioError with the file and the line.
 */
export async function scanTrace(
  arrivals: TraceArrivals,
  take: Take,
  warn: (message: string) => void,
): Promise<TraceReading> {
  const file = displayPath(arrivals.file);
  const request: Request = {
    ...arrivals,
    isTimed: arrivals.slotLength !== undefined && arrivals.holds !== "counts",
    warn: (problem, line) => warn(`${file}${line ? `:${line}` : ""}: ${problem}.`),
  };
  let [packets, last] = [0, 0];
  const tally: Take = (instant, count) => {
    packets += count;
    last = instant;
    take(instant, count);
  };
  try {
    checkKeys(request);
    const how = await withBytes(arrivals.file, async (bytes) =>
      readRows(await tableOf(bytes, request), request, tally),
    );
    const slots = Math.floor(last) + 1;
    const summary = `${file}: read ${formatCount(packets, "packet")} over ${formatCount(slots, "slot")}, ${how}`;
    return { file, packets, slots, timestamps: request.isTimed, summary };
  } catch (error) {
    if (error instanceof ScenarioError) throw new ScenarioError({ file, ...error.complaint });
    throw error instanceof Error && "syscall" in error
      ? new ScenarioError({ ...unreadable(arrivals.file, error), file })
      : error;
  }
}
