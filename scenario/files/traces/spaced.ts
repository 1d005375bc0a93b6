// Tables whose cells are parted by spaces, in which a name or a timestamp may have spaces too.
import { formatCount, formatValue } from "../../errors.js";
import { filledWidth, isValue, isWord, mostCommon, type Row } from "../table.js";
import { isNamed, isRowCounter } from "./columns.js";
import { type Request, SAMPLE_SIZE, type TraceTable } from "./source.js";
import { isZone, timestampShape } from "./timestamps.js";

/** dmesg pads its times: `[    9.200000]`. */
const WORD = /^\[ +\d+\.\d+\]|"(?:[^"]|"")*"(?!\S)|\S+/g;
const DATE = /^[[(]?\d+(?:[-./]\d+[-./]|[-/])\d+$/;
/** But not a MAC address. */
const TIME = /^\d\d?:\d\d(?!:\w\w:\w)/;
const SUFFIX = /^(?:[AP]M|UTC|GMT|%)$/;
/** "Thu Apr 2 09:42:24 CEST 2020" and "Thu, 02 Apr 2020 09:42:24 +0200". */
const MOST_WORDS = 7;

const unquoted = (word: string): string =>
  /^(["']).*\1$/s.test(word) ? word.slice(1, -1).replaceAll('""', '"').trim() : word;

/** With `joinsDates`, a date and its time are one cell, and so are a number or a time and a suffix such as % or PM. */
export function splitSpaced(text: string, joinsDates: boolean): string[] {
  const cells: string[] = [];
  for (const word of text.match(WORD) ?? []) {
    const goesOn =
      joinsDates && cells.length > 0 && (SUFFIX.test(word) || (TIME.test(word) && DATE.test(cells[cells.length - 1])));
    if (goesOn) cells[cells.length - 1] += ` ${word}`;
    else cells.push(unquoted(word));
  }
  return cells;
}

/** Cells from `from` up to, but without, `to`. */
export interface Span {
  from: number;
  to: number;
}

function longestTimestamp({ cells }: Row): Span | undefined {
  for (let from = 0; from < Math.min(cells.length, 20); from++) {
    for (let to = Math.min(cells.length, from + MOST_WORDS); to > from + 1; to--) {
      const last = cells[to - 1];
      // What follows a time may be a signal's level or a protocol's name, and only look like a zone.
      const endsWell = /:\d\d|^(?:19|20)\d\d\]?$|^[AP]M$/.test(last) || isZone(last);
      const shape = endsWell ? timestampShape(cells.slice(from, to).join(" ")) : undefined;
      if (shape === "both" || shape === "time") return { from, to };
    }
  }
  return undefined;
}

/** The cells that together are a timestamp in most rows. A date and a time alone are left to be two columns. */
export function findSpan(rows: readonly Row[]): Span | undefined {
  const sample = rows.slice(-20);
  const spans = sample.map(longestTimestamp);
  const isLike = (one?: Span) => (other?: Span) => one?.from === other?.from && one?.to === other?.to;
  const row = spans.findIndex((span) => span && 2 * spans.filter(isLike(span)).length > spans.length);
  const span = spans[row];
  return span && !(span.to === span.from + 2 && timestampShape(sample[row].cells[span.from]) === "date")
    ? span
    : undefined;
}

/** Puts the whole timestamp into each of its cells, so that the columns keep their numbers. */
export function joinSpan(cells: string[], { from, to }: Span): string[] {
  const text = cells.slice(from, to).join(" ");
  return timestampShape(text) ? cells.fill(text, from, to) : cells;
}

/** The ways to cut a header into names, the plainest first. */
function headerReadings(cells: string[], text: string, span?: Span): string[][] {
  const withUnits = text.match(/\S+(?: (?:\([^)]{0,40}\)|\[[^\]]{0,40}\]))?/g) ?? [];
  const readings = [cells, text.trim().split(/\s{2,}|\t/), withUnits];
  if (!span) return readings;
  const blanks = Array<string>(span.to - span.from - 1).fill("");
  return [
    ...readings,
    ...readings.map((names) => [...names.slice(0, span.from + 1), ...blanks, ...names.slice(span.from + 1)]),
  ];
}

/** Whether a line is a header with a word for each of `cells`, and so with one for their date and one for their time. */
export function namesDateAndTime(text: string, cells: readonly string[]): boolean {
  const names = splitSpaced(text, false);
  const date = cells.findIndex((cell, i) => DATE.test(cell) && TIME.test(cells[i + 1] ?? ""));
  if (date < 0 || names.length !== cells.length || names.some((name) => isValue(name) || /^[([]/.test(name)))
    return false;
  // Single spaces beside wider ones show a name of several words.
  const isUneven = /\S \S/.test(text) && /\S {2,}\S/.test(text);
  return !isUneven && (/dat|day|^d$/i.test(names[date]) || /time|clock/i.test(names[date + 1]));
}

/** Whether the first cells are names of rows, as R and pandas write them under a header that has no cell for them. */
export function hasRowNames(rows: readonly Row[], names: readonly string[], areQuoted: boolean): boolean {
  if (!rows.every(({ cells }) => cells.length === names.length + 1) || rows.every(({ cells }) => !cells.at(-1)))
    return false;
  const firsts = rows.map(({ cells }) => cells[0]);
  if (areQuoted) return new Set(firsts).size === firsts.length && !firsts.some((cell) => /\d[.,:-]\d/.test(cell));
  // The times themselves may be 0, 1, 2, with a remark at the end of each row.
  const falls = rows.some(({ cells }, i) => i > 0 && Number(cells[1]) < Number(rows[i - 1].cells[1]));
  return isRowCounter(firsts) && !(isNamed(names[0], "times") && falls && isWord(rows[0].cells[names.length]));
}

export interface Alignment {
  /** The ways to cut the header into names. */
  readings: string[][];
  /** The one of them that has a name above each cell. */
  names?: string[];
  /** Without such a one: how many of the first names are still surely in place, if not all. */
  trusted?: number;
}

export function alignHeader(header: Row, text: string, rows: readonly Row[], span?: Span): Alignment {
  const widths = rows.map(filledWidth);
  const width = mostCommon(widths);
  const readings = headerReadings(header.cells, text, span);
  const { length } = header.cells;
  const fitting = readings.filter((names) => names.length === width);
  // A name in brackets is a unit, though a row may happen to have a cell for it.
  const names = fitting.find((one) => !one.some((name) => /^[([]/.test(name)));
  if (names) return { readings, names };
  // A first name such as "slot" or "time" is a whole name, so the next word starts the second.
  const startsWithAxis = isNamed(header.cells[0], "index") || isNamed(header.cells[0], "times");
  if (length > width) return { readings, trusted: widths.includes(length) ? undefined : startsWithAxis ? 2 : 1 };
  // The extra cells are a remark at the end, unless a label with a space has pushed values there.
  const { cells } = rows.find((row) => filledWidth(row) === width) as Row;
  const firstWord = cells.findIndex(isWord);
  if (!isValue(cells[width - 1])) return { readings };
  const firsts = rows.map((row) => Number(row.cells[0]));
  const mayBeRowNames =
    width === length + 1 &&
    !isNamed(header.cells[0], "index") &&
    firsts.every((one, i) => Number.isInteger(one) && !(one <= firsts[i - 1]));
  return { readings, trusted: mayBeRowNames ? 0 : firstWord < 0 ? undefined : firstWord + 1 };
}

/** The first cell after `column` that is not a value, or the end of the row. */
function endOfValues(cells: readonly string[], column: number): number {
  const end = cells.findIndex((cell, i) => i > column && !isValue(cell));
  return end < 0 ? cells.length : end;
}

/**
 * Spaces leave no sign of an empty cell, or of a label of two words. Either moves the values of its row to other
 * columns. A remark of any length at the end of a row does not.
 */
export function spaceCheck({ header, head }: TraceTable, { isTimed, warn }: Request): TraceTable["checkRow"] {
  const sample = head.slice(0, SAMPLE_SIZE);
  const width = mostCommon(sample.map(filledWidth));
  const usual = sample.find((row) => filledWidth(row) === width)?.cells ?? [];
  const hasNames = header?.cells.length === width;
  // Without names, rows that have words may be records of several kinds.
  let isDone = !hasNames && !usual.every(isValue);
  return ({ cells, line }, column) => {
    if (isDone || cells.length === width) return;
    // Only its own absence can move the first cell, and a wrong time shows by its order.
    if (column === 0 && (isTimed || cells.length > width)) return;
    if (endOfValues(cells, column) === endOfValues(usual, column) && !isValue(cells[cells.length - 1])) return;
    isDone = true;
    const others = hasNames ? `under a header of ${width}` : `where most have ${width}`;
    warn(`this row has ${formatCount(cells.length, "cell")} ${others}, and they are counted from the left`, line);
  };
}

/** A date and its time are one column, so a user who counts them as two gets the number after them. */
export function checkColumnAfterDate({ header, head }: TraceTable, { column, isTimed, holds, warn }: Request): void {
  if (typeof column !== "number" || !isTimed || holds !== undefined || header?.cells[column - 1]) return;
  const { cells, line } = head[0];
  const [before = "", chosen = ""] = [cells[column - 2], cells[column - 1]];
  if (!DATE.test(before.split(" ")[0]) || timestampShape(before) !== "both" || timestampShape(chosen)) return;
  const problem = `column ${column} is ${formatValue(chosen)}, because the date and time before it are one column`;
  warn(`${problem}; to read those, set arrivals.column to ${column - 1}, and otherwise set holds: times`, line);
}
