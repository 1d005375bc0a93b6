import { createReadStream } from "node:fs";
import type { TraceArrivals } from "../arrivals.js";
import { formatCount, formatValue, refuse, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { type DecimalMark, readNumber } from "../number-text.js";
import type { TraceReading } from "../results.js";
import {
  type Delimiter,
  detectDelimiter,
  endsInQuotes,
  isBlank,
  isComment,
  type Line,
  type Row,
  splitRows,
} from "./table.js";
import { Decoder, displayPath, unreadable } from "./text.js";
import { Clock } from "./timestamps.js";
import { findLayout, type Layout } from "./trace-layout.js";

/** The lines that the layout is judged from. */
const SAMPLE_LINES = 1000;
const SUMMARY = /^(?:grand )?(?:totals?|sum|mean|average):?$/i;

/** The lines of a file that are not blank, a batch at a time. */
async function* readLines(file: string): AsyncGenerator<Line[]> {
  const decoder = new Decoder();
  let [rest, count] = ["", 0];
  const cut = (text: string): Line[] => {
    const texts = (rest + text).split("\n");
    rest = texts.pop() as string;
    if (rest.length > LIMITS.lineLength) {
      throw new ScenarioError({
        line: count + texts.length + 1,
        ...pastLimit("lineLength", "Put each value on a line of its own."),
      });
    }
    return texts.map((text) => ({ text, line: ++count })).filter(({ text }) => !isBlank(text));
  };
  for await (const piece of createReadStream(file)) yield cut(decoder.decode(piece, false));
  yield cut(`${decoder.decode(new Uint8Array(), true)}\n`);
}

/** Joins the lines of a row that has a line end within a quoted cell. */
class RowJoiner {
  open: Line | undefined;

  constructor(private readonly delimiter: Delimiter) {}

  join(lines: readonly Line[]): Line[] {
    const whole: Line[] = [];
    for (const next of lines) {
      const { open } = this;
      const line = open ? { text: `${open.text} ${next.text}`, line: open.line } : next;
      const goesOn = open
        ? endsInQuotes(`"${next.text}`, this.delimiter)
        : !isComment(next.text) && endsInQuotes(next.text, this.delimiter);
      this.open = goesOn ? line : undefined;
      if (!goesOn) whole.push(line);
      else if (line.text.length > LIMITS.lineLength) this.finish();
    }
    return whole;
  }

  finish(): void {
    if (!this.open) return;
    throw new ScenarioError({
      line: this.open.line,
      problem: "a quote opens here and is never closed",
      fix: "Close it, or remove it.",
    });
  }
}

function readCount(cell: string, mark?: DecimalMark): number {
  if (/^\d{1,6}$/.test(cell)) return Number(cell);
  const asTimestamps = "If these are timestamps, set arrivals.slotLength.";
  if (/\d[:-]\d/.test(cell)) refuse("", `${formatValue(cell)} is not a count of packets`, asTimestamps);
  if (mark === undefined && /^[1-9]\d{0,2}[.,]\d{3}$/.test(cell)) {
    refuse(
      "",
      `the count ${cell} is ambiguous: its mark may part decimals or thousands`,
      `Write counts as plain digits. ${asTimestamps}`,
    );
  }
  const count = readNumber(cell, "", mark);
  if (count < 0) refuse("", `the count ${cell} is negative`, "Give the packets that arrive in each slot.");
  if (count > LIMITS.count) throw new ScenarioError(pastLimit("count", asTimestamps));
  if (!Number.isInteger(count)) refuse("", `the count ${cell} is not a whole number`, asTimestamps);
  return count;
}

function cellsToRead({ cells }: Row, { column, width, delimiter }: Layout): string[] {
  if (column === undefined) return cells.filter(Boolean);
  if (column >= cells.length) {
    refuse(
      "",
      `this row has ${formatCount(cells.length, "column")}, so there is no column ${column + 1}`,
      "Check the row, and arrivals.column.",
    );
  }
  if (delimiter === "," && cells.findLastIndex(Boolean) >= width) {
    refuse(
      "",
      `this row has ${cells.length} cells, where ${width} are expected`,
      "Write decimals with a point, and put text with commas in quotes.",
    );
  }
  if (SUMMARY.test(cells[0])) refuse("", `this row is a summary, ${formatValue(cells[0])}, not data`, "Remove it.");
  return [cells[column]];
}

/** Turns the rows of a trace into its values. */
class Values {
  private readonly read: (cell: string) => number;
  private lastLine: number;
  /** The first line that holds no row, between two that do. */
  gap: number | undefined;

  constructor(
    private readonly layout: Layout,
    slotLength: number | undefined,
  ) {
    const clock = slotLength === undefined ? undefined : new Clock(slotLength, layout.mark);
    this.read = clock ? (cell) => clock.instant(cell) : (cell) => readCount(cell, layout.mark);
    this.lastLine = layout.start;
  }

  of(lines: readonly Line[]): number[] {
    const data = lines.filter(({ text, line }) => line >= this.layout.start && !isComment(text));
    const values: number[] = [];
    for (const { line } of lines) {
      if (line > this.lastLine + 1) this.gap ??= this.lastLine + 1;
      this.lastLine = Math.max(line, this.lastLine);
    }
    for (const row of splitRows(data, this.layout.delimiter)) {
      try {
        for (const cell of cellsToRead(row, this.layout)) values.push(this.read(cell));
      } catch (error) {
        throw error instanceof ScenarioError ? new ScenarioError({ ...error.complaint, line: row.line }) : error;
      }
    }
    return values;
  }
}

async function* readValues(
  arrivals: TraceArrivals,
  warn: (problem: string, line?: number) => void,
): AsyncGenerator<number[]> {
  const batches = readLines(arrivals.file);
  try {
    let head: Line[] = [];
    while (head.length < SAMPLE_LINES) {
      const batch = await batches.next();
      if (batch.done) break;
      head = head.concat(batch.value);
    }
    const joiner = new RowJoiner(detectDelimiter(head.slice(0, SAMPLE_LINES)));
    head = joiner.join(head);
    const layout = findLayout(head.slice(0, SAMPLE_LINES), arrivals, warn);
    if (!layout) {
      joiner.finish();
      refuse("", "this trace is empty: it holds no numbers", "Give one count or one timestamp on each line.");
    }
    const values = new Values(layout, arrivals.slotLength === undefined ? undefined : Number(arrivals.slotLength));
    yield values.of(head);
    for await (const lines of batches) yield values.of(joiner.join(lines));
    joiner.finish();
    if (values.gap !== undefined && arrivals.slotLength === undefined && layout.width === 1) {
      warn("empty rows are passed over; write 0 for a slot with no arrivals", values.gap);
    }
  } finally {
    await batches.return(undefined);
  }
}

/**
 * Reads a trace in constant memory, in chunks that are never empty: the counts of successive slots or, with
 * `slotLength`, the arrival instants in slots, non-decreasing and shifted by whole slots so that the first lies in
 * [0, 1), which is slot 1. `warn` gets whole messages. A fault is a ScenarioError with the file and the line.
 */
export async function* readTrace(arrivals: TraceArrivals, warn: (message: string) => void): AsyncGenerator<number[]> {
  const file = displayPath(arrivals.file);
  try {
    const chunks = readValues(arrivals, (problem, line) => warn(`${file}${line ? `:${line}` : ""}: ${problem}.`));
    for await (const chunk of chunks) if (chunk.length > 0) yield chunk;
  } catch (error) {
    if (error instanceof ScenarioError) throw new ScenarioError({ ...error.complaint, file });
    throw error instanceof Error && "syscall" in error
      ? new ScenarioError({ ...unreadable(arrivals.file, error), file })
      : error;
  }
}

/** Gives `take` the packets of a trace in order, with instants in slots from 0. */
export async function scanTrace(
  arrivals: TraceArrivals,
  take: (instant: number, count: number) => void,
  warn: (message: string) => void,
): Promise<TraceReading> {
  const timestamps = arrivals.slotLength !== undefined;
  let [packets, slots] = [0, 0];
  for await (const chunk of readTrace(arrivals, warn)) {
    for (const value of chunk) {
      const [instant, count] = timestamps ? [value, 1] : [slots, value];
      take(instant, count);
      packets += count;
      slots = Math.floor(instant) + 1;
    }
  }
  const file = displayPath(arrivals.file);
  const summary = `${file}: read ${formatCount(packets, "packet")} over ${formatCount(slots, "slot")}`;
  return { file, packets, slots, timestamps, summary };
}
