// Which columns of a trace are read, and which rows.
import { formatCount, formatValue, ScenarioError } from "../../errors.js";
import { fold, formatList, suggestName } from "../../names.js";
import { parseNumber } from "../../number-text.js";
import { splitUnit, unitNamed, type Wanted } from "../../trace-keys.js";
import { filledWidth, isValue, mostCommon, type Row } from "../table.js";
import { type Request, SAMPLE_SIZE, type TraceTable } from "./source.js";
import { timestampShape } from "./timestamps.js";

/** What a name says of its column. Of two patterns, the first is the surer. */
export const NAMES = {
  counts: [/^(?:n|counts?|packets?|arrivals?|requests?)$/i, /(?:^|[ _.])(?:counts?|packets|pkts|frames|arrivals)$/i],
  times: [
    /^(?:t|ts|seconds|(?:arrival|date)?[ _]?time(?:[ _]?stamp)?s?)$/i,
    /(?:^|[ _.@])(?:time_?stamp|(?:date)?time(?:_epoch|_relative)?|ts|^t|epoch)(?: ?[_ ([/] ?\S{1,12})?$|_at$/i,
  ],
  gaps: [/(?:^|[ _.])(?:gaps?|iats?|dt|delta|inter[-_ ]?arrivals?)(?:$|[ _([])/i],
  index: [/^(?:#|no\.?|nr\.?|id|seq\w*|index|row|slot|bin|interval|(?:frame|packet|seq)[ _.]?(?:number|no|id))$/i],
};

/** A title or a comment above a single column is no name. */
export const isSentence = (text: string): boolean => /(?:\S+ +){3}|(?:^| )\d+ /.test(text.slice(0, 100));

export const isNamed = (name: string | undefined, kind: keyof typeof NAMES): boolean =>
  name !== undefined && !isSentence(name) && NAMES[kind].some((pattern) => pattern.test(name));
export const isLikelyName = (name: string, { isTimed, holds }: Request): boolean =>
  NAMES[holds ?? (isTimed ? "times" : "counts")][0].test(name);

/** Whether a cell is a number, a length of time or a timestamp, though perhaps a faulty one. */
export function isDatum(cell: string): boolean {
  if (isValue(cell) || parseNumber(cell) !== undefined) return true;
  const { amount, word } = splitUnit(cell);
  return timestampShape(cell) !== undefined || (unitNamed(word) !== undefined && parseNumber(amount) !== undefined);
}

/** The columns that hold values in most of the rows. */
export function valueColumns(rows: readonly Row[]): number[] {
  const sample = rows.filter(({ cells }) => cells.some(isDatum)).slice(-40);
  const columns = Array.from({ length: mostCommon(sample.map(filledWidth)) }, (_, column) => column);
  return columns.filter(
    (column) => 2 * sample.filter(({ cells }) => isDatum(cells[column] ?? "")).length >= sample.length,
  );
}

/** Whether cells count up by 1 from 0 or 1, as the numbers of rows do. */
export const isRowCounter = (cells: readonly string[]): boolean =>
  /^[01]$/.test(cells[0]) && cells.every((cell, i) => cell === String(Number(cells[0]) + i));

function isWanted(cell: string | undefined, wanted: Wanted): boolean {
  if (cell === undefined) return false;
  if (typeof wanted === "boolean") return cell.toLowerCase() === String(wanted);
  return cell === String(wanted) || (typeof wanted === "number" && parseNumber(cell) === wanted);
}

/** The columns of a table, as its header and its first rows show them. */
export class Columns {
  /** The names that surely stand above their columns. */
  readonly names: readonly string[];
  /** The first rows that pass the filter or, if none does, the first rows. */
  readonly sample: readonly Row[];
  readonly conditions: { column: number; values: Wanted[] }[];

  constructor(
    private readonly table: TraceTable,
    private readonly request: Request,
  ) {
    this.names = table.header?.cells.slice(0, table.trustedNames) ?? [];
    this.conditions = Object.entries(request.where ?? {}).map(([name, values]) => ({
      column: this.find(name, "where"),
      values: [values].flat(),
    }));
    const first = table.head.slice(0, SAMPLE_SIZE);
    const passing = first.filter((row) => this.passes(row));
    this.sample = passing.length > 0 ? passing : first;
  }

  passes({ cells }: Row): boolean {
    return this.conditions.every(({ column, values }) => values.some((wanted) => isWanted(cells[column], wanted)));
  }

  cellsOf(column: number): string[] {
    return this.sample.map(({ cells }) => cells[column] ?? "");
  }

  /** For the user: `the column "time"`, or `column 2`. */
  label(column: number): string {
    return this.names[column] ? `the column ${formatValue(this.names[column])}` : `column ${column + 1}`;
  }

  /** For the user to type. */
  spelling(column: number): string {
    return this.names[column] ? formatValue(this.names[column]) : String(column + 1);
  }

  /** What the cells of a column have of a timestamp, if nearly all have the same. */
  shapeOf(column: number): ReturnType<typeof timestampShape> {
    const shapes = this.cellsOf(column).slice(0, 20).filter(Boolean).map(timestampShape);
    return shapes.find((shape) => 2 * shapes.filter((other) => other === shape).length > shapes.length);
  }

  /** The column that a key names, from 0. A nested field of JSON also answers to the end of its dotted name. */
  find(typed: string | number, key: string): number {
    if (typeof typed === "number") return typed - 1;
    const { header } = this.table;
    const names = header?.cells ?? [];
    const tests = [
      (name: string): boolean => name === typed,
      (name: string): boolean => fold(name) === fold(typed),
      (name: string): boolean => !/^\d+$/.test(typed) && fold(name).endsWith(`.${fold(typed)}`),
    ];
    const matches = tests.map((test) => names.flatMap((name, i) => (test(name) ? [i] : [])));
    const found = matches.find(({ length }) => length > 0) ?? [];
    if (found.length === 1 && found[0] < this.names.length) return found[0];
    if (found.length === 0 && /^[1-9]\d*$/.test(typed)) return Number(typed) - 1;
    const place = { line: header?.line || undefined, path: `arrivals.${key}` };
    const byNumber = "Give the column's number, from 1.";
    if (found.length === 1) {
      const problem = `the header has ${formatCount(names.length, "name")} and the rows another number of cells, so ${formatValue(typed)} may be the name of another column`;
      throw new ScenarioError({ ...place, problem, fix: `${byNumber} Or put each name that has a space in quotes.` });
    }
    const problem = `${found.length > 1 ? "several columns are" : "no column is"} named ${formatValue(typed)}${header ? "" : ": the file has no header"}`;
    const fix = header && found.length === 0 ? suggestName(typed, names.filter(Boolean).slice(0, 30)) : byNumber;
    throw new ScenarioError({ ...place, problem, fix });
  }

  /** The column of the counts, times or gaps. `taken` has another part to play. */
  main(taken?: number): number {
    const { column, holds, isTimed, warn } = this.request;
    if (column !== undefined) return this.find(column, "column");
    if (this.table.timeColumn !== undefined) return this.table.timeColumn;
    const choices = this.choices().filter((one) => one !== taken);
    const patterns = isTimed ? [...(holds === "gaps" ? NAMES.gaps : []), ...NAMES.times] : NAMES.counts;
    const byName = patterns.map((pattern, rank) =>
      this.names.flatMap((name, i) =>
        pattern.test(name) && (rank === 0 || choices.includes(i)) && (holds === "gaps" || !isNamed(name, "gaps"))
          ? [i]
          : [],
      ),
    );
    const clocks = isTimed ? choices.filter((one) => this.isClock(one)) : [];
    const [likely, ...rivals] = [...byName, clocks].find(({ length }) => length > 0) ?? [];
    const isClear = likely !== undefined && rivals.length === 0;
    if (choices.length === 1 && (!isClear || likely === choices[0] || this.sample[0].cells.length === 1)) {
      this.checkNoCounter(choices[0]);
      return choices[0];
    }
    if (!isClear) this.refuseChoice(choices);
    warn(`${this.label(likely)} is read; set arrivals.column to choose another`);
    return likely;
  }

  /** The columns of values, but for the nameless index of R and pandas. A timestamp of several words stands in each of their columns, and counts once. */
  choices(): number[] {
    const isRepeat = (column: number): boolean =>
      this.shapeOf(column) !== undefined && this.sample.every(({ cells }) => cells[column] === cells[column - 1]);
    const columns = valueColumns(this.sample).filter((column) => !isRepeat(column));
    const hasIndex = this.names[0] === "" && columns.length > 1 && isRowCounter(this.cellsOf(0));
    return hasIndex ? columns.slice(1) : columns;
  }

  /** Whether a column has clock times. Not so the first of `10:00:00,25`, whose comma may be decimal. */
  private isClock(column: number): boolean {
    const isCut = ({ cells }: Row): boolean =>
      cells.length <= column + 2 && /:\d\d,\d+$/.test(cells.slice(column).join());
    const mayBeCut = !this.table.header && this.table.hasCommas && this.sample.every(isCut);
    return !mayBeCut && /time|both/.test(this.shapeOf(column) ?? "");
  }

  /** The only numbers may be those of the rows, beside values in a form that is not known. */
  private checkNoCounter(column: number): void {
    const [{ cells, line }] = this.sample;
    const unread = cells.find((cell, i) => i !== column && /\d:\d\d|\d{4}/.test(cell) && !isDatum(cell));
    const name = this.names[column];
    const isCounter = name ? isNamed(name, "index") : unread !== undefined;
    if (!isCounter || filledWidth(this.sample[0]) < 2 || this.sample.length < 2) return;
    const values = this.cellsOf(column).map(Number);
    // A filter may have left rows out, so numbers that are named as such need not be successive.
    if (!(name && unread) && !values.every((value, i) => i === 0 || value === values[i - 1] + 1)) return;
    throw new ScenarioError({
      line,
      problem: `this trace is ambiguous: its only numbers, in ${this.label(column)}, seem to be row numbers${unread ? `, and ${formatValue(unread)} is not a time in a known form` : ""}`,
      fix: "Set arrivals.column. Write dates as 2024-01-31T13:05:00.",
    });
  }

  private refuseChoice(choices: readonly number[]): never {
    const mayBeDecimals = !this.table.header && choices.length === 2 && this.request.isTimed && this.table.hasCommas;
    const commas = mayBeDecimals ? " If the commas are decimal, add a header line." : "";
    const mayBeWrapped = !this.table.header && choices.length > 4 && choices.length === this.sample[0].cells.length;
    const wrapped = mayBeWrapped ? " If the values follow one another along the rows, save them as one column." : "";
    const list = formatList(choices.slice(0, 10).map((column) => this.spelling(column)));
    throw new ScenarioError({
      line: this.sample[0].line,
      problem: `this trace is ambiguous: it has ${formatCount(choices.length, "column")} of numbers`,
      fix: `Set arrivals.column${list && ` to ${list}`}.${commas}${wrapped}`,
    });
  }
}
