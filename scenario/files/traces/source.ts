// What every kind of trace file is turned into: rows of text cells.
import type { TraceArrivals } from "../../arrivals.js";
import type { DecimalMark } from "../../number-text.js";
import type { Row } from "../table.js";

/** The rows or lines that the layout and the columns are judged from. */
export const SAMPLE_SIZE = 1000;

export interface Request extends TraceArrivals {
  /** Whether the trace is taken for times or gaps, and not for counts per slot. */
  isTimed: boolean;
  warn(problem: string, line?: number): void;
}

export interface TraceTable {
  header?: Row;
  /** A row of units under the header. */
  units?: Row;
  /** If the header does not match the rows: how many of its first names still surely stand above their columns. */
  trustedNames?: number;
  /** The first rows of data, and then the others in batches. */
  head: Row[];
  rest: AsyncIterable<Row[]> | Iterable<Row[]>;
  /** Where the format decides it. */
  mark?: DecimalMark;
  timeColumn?: number;
  /** Whether commas part the cells. */
  hasCommas?: boolean;
  /** Refuses a row in which the cell of this column may have slipped. */
  checkRow?(row: Row, column: number): void;
  /** The format or the part of the file, for the user: `sheet "Log"`. */
  origin?: string;
  /** Choices to tell the user of. */
  remarks?: string[];
}

/** The first batches joined, until they hold `size` items. The others stay in `batches`. */
export async function takeHead<Item>(batches: AsyncIterator<Item[]>, size = SAMPLE_SIZE): Promise<Item[]> {
  let head: Item[] = [];
  while (head.length < size) {
    const batch = await batches.next();
    if (batch.done) break;
    head = head.concat(batch.value);
  }
  return head;
}

export async function* mapBatches<From, To>(
  batches: AsyncIterable<From> | Iterable<From>,
  change: (batch: From) => To,
): AsyncGenerator<To> {
  for await (const batch of batches) yield change(batch);
}

/** Turns rows into packets. */
export interface RowReader {
  read(row: Row): void;
  /** Gets the rows that the filter leaves out. */
  pass?(row: Row): void;
  /** Gives the choices to tell the user of. */
  finish(): string[];
}

export async function* inBatches(rows: Iterable<Row>): AsyncGenerator<Row[]> {
  let batch: Row[] = [];
  for (const row of rows) {
    if (batch.push(row) < SAMPLE_SIZE) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}
