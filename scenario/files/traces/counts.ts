// A trace whose rows are the counts of successive slots.
import { formatValue, refuse, ScenarioError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { type DecimalMark, readNumber } from "../../number-text.js";
import type { Row } from "../table.js";
import { Clock } from "./clock.js";
import { type Columns, isNamed } from "./columns.js";
import type { Take } from "./order.js";
import type { Request, RowReader } from "./source.js";
import { dateStyleOf } from "./timestamps.js";

const AS_TIMESTAMPS = "If these are timestamps, set arrivals.slotLength.";
const SLOT_NUMBER = /^slot(?:[ _]?(?:no|number|index|id))?$/i;
const RUNNING_SUM = /total|sum|cum|bytes/i;
/** Counts that rise over this many rows and never fall are hardly a coincidence. */
const TELLING_ROWS = 8;

export function readCount(cell: string, mark: DecimalMark | undefined, advice = AS_TIMESTAMPS): number {
  if (/^\d{1,6}$/.test(cell)) return Number(cell);
  if (/\d[:-]\d/.test(cell)) refuse("", `${formatValue(cell)} is not a count of packets`, advice);
  if (mark === undefined && /^[1-9]\d{0,2}[.,]\d{3}$/.test(cell)) {
    const problem = `the count ${cell} is ambiguous: its separator may mark decimals or thousands`;
    refuse("", problem, `Write counts as plain digits. ${advice}`);
  }
  const count = readNumber(cell, "", mark);
  if (count < 0) refuse("", `the count ${cell} is negative`, "Give the packets that arrive in each slot.");
  if (count > LIMITS.count) throw new ScenarioError(pastLimit("count", advice));
  if (!Number.isInteger(count)) refuse("", `the count ${cell} is not an integer`, advice);
  return count;
}

/** Whole timestamps would pass for counts. */
function checkNotTimes(columns: Columns, column: number, { warn }: Request): void {
  const values = columns.cellsOf(column).map(Number);
  const name = columns.names[column] ?? "";
  const rises = values.filter((value, i) => value > values[i - 1]).length;
  const neverFalls = !values.some((value, i) => value < values[i - 1]);
  // The difference of a counter is a count.
  const isGaps = isNamed(name, "gaps") && !/delta/i.test(name);
  const isTimes = isNamed(name, "times") || SLOT_NUMBER.test(name);
  const kind = isGaps ? "gaps" : isTimes && neverFalls && rises > 0 ? "times" : undefined;
  if (kind && !isNamed(name, "counts")) {
    throw new ScenarioError({
      problem: `this trace is ambiguous: ${columns.label(column)} seems to hold ${kind}, but would be read as counts per slot`,
      fix: `Set arrivals.slotLength${kind === "gaps" ? " and holds: gaps" : ""}. If these are counts, set arrivals.holds to counts.`,
    });
  }
  if (neverFalls && rises >= TELLING_ROWS)
    warn("the first counts never decrease; if they are timestamps, set arrivals.slotLength, and if not, holds: counts");
}

/** Where no count is 0, the empty slots may have been left out. Rising whole numbers beside the counts are then the slots. */
function unnamedSlots(columns: Columns, counts: number, others: readonly number[]): number[] {
  if (others.length > 2 || columns.sample.length < 3 || columns.cellsOf(counts).includes("0")) return [];
  const rises = (cell: string, i: number, cells: string[]): boolean =>
    /^\d+$/.test(cell) && (i === 0 || Number(cell) > Number(cells[i - 1]));
  return others
    .filter((one) => !RUNNING_SUM.test(columns.names[one] ?? "") && columns.cellsOf(one).every(rises))
    .slice(-1);
}

/** Watches a column of slot numbers or times, and warns once if its steps are uneven: a missing row is not an empty slot. */
function stepWatch(
  columns: Columns,
  counts: number,
  mark: DecimalMark | undefined,
  { warn }: Request,
): (row: Row) => void {
  const isIndex = (column: number): boolean => {
    const name = columns.names[column];
    if (name)
      return (
        isNamed(name, "times") ||
        /slot|^bin|interval|^(?:sec|second|minute|hour|tick|step)$/i.test(name) ||
        columns.shapeOf(column) !== undefined
      );
    const values = columns.cellsOf(column).map(Number);
    return column === 0 && values.length > 2 && !values.some((value, i) => value <= values[i - 1]);
  };
  const others = columns.choices().filter((one) => one !== counts);
  const named = others.filter(isIndex);
  const found = named.length > 0 ? named : unnamedSlots(columns, counts, others);
  // Several slots may share a date.
  const isDaily = (one: number): boolean => new Set(columns.cellsOf(one)).size === columns.sample.length;
  let column = found.find((one) => columns.shapeOf(one) !== "date") ?? found.find(isDaily);
  if (column === undefined) return () => {};
  const clock = new Clock(1, { mark, ...dateStyleOf(columns.cellsOf(column)) });
  let previous: { time: bigint; text: string } | undefined;
  let firstStep: { from: string; to: string; line: number } | undefined;
  let usual = SLOT_NUMBER.test(columns.names[column] ?? "") ? clock.slot : undefined;
  return ({ cells, line }) => {
    if (column === undefined) return;
    const text = cells[column] ?? "";
    let time: bigint;
    try {
      time = clock.next(text);
    } catch (error) {
      if (!(error instanceof ScenarioError)) throw error;
      if (previous)
        warn(
          `this row has ${formatValue(text)} in ${columns.label(column)}, and is still read as a slot; if it is a summary, remove it`,
          line,
        );
      column = undefined;
      return;
    }
    const step = previous && time - previous.time;
    usual ??= step;
    if (previous) firstStep ??= { from: previous.text, to: text, line };
    if (
      previous &&
      step !== undefined &&
      usual !== undefined &&
      (step <= 0n || 2n * step > 3n * usual || 3n * step < 2n * usual)
    ) {
      // A shorter step shows that the first was too long.
      const odd = (step > 0n && step < usual && firstStep) || { from: previous.text, to: text, line };
      warn(
        `${columns.label(column)} skips or repeats values: ${odd.from} is followed by ${odd.to}. Each row is still read as the next slot; ` +
          `to fill missing slots with 0, set column: ${columns.spelling(column)}, counts: ${columns.spelling(counts)} and slotLength`,
        odd.line,
      );
      column = undefined;
    }
    previous = { time, text };
  };
}

export function countReader(
  columns: Columns,
  column: number,
  mark: DecimalMark | undefined,
  request: Request,
  take: Take,
): RowReader {
  if (request.holds === undefined) checkNotTimes(columns, column, request);
  const watch = stepWatch(columns, column, mark, request);
  let slot = 0;
  return {
    read(row) {
      take(slot++, readCount(row.cells[column], mark));
      watch(row);
    },
    finish: () => [],
  };
}
