// A trace whose rows are packets, with their times or the gaps between them.
import { formatCount, formatValue, refuse } from "../../errors.js";
import { type DecimalMark, parseNumber } from "../../number-text.js";
import { type TimeUnit, unitNamed } from "../../trace-keys.js";
import type { Row } from "../table.js";
import { Clock, type TimeStyle } from "./clock.js";
import { type Columns, isNamed, isSentence, NAMES } from "./columns.js";
import { readCount } from "./counts.js";
import { disguiseOf } from "./disguises.js";
import { FullOrder, type Order, SlotOrder, type Take } from "./order.js";
import type { Request, RowReader, TraceTable } from "./source.js";
import { dateStyleOf } from "./timestamps.js";

const MOST_SLOTS = 10n ** 15n;
/** Seconds since 1970 have been between these since 2001, and will be until 2096. */
const EPOCH = { from: 1e9, to: 4e9, units: { ms: 1e3, us: 1e6, ns: 1e9 } };

const DAY_NAME = /^(?:date|(?:week)?day(?:[ _]?of[ _]?\w+)?|do[mwy]|datum)$/i;
/** As `20240301`, `1-Mar` or `Mar 1`. */
const UNREAD_DATE =
  /^20\d\d[01]\d[0-3]\d$|^(?:\d\d?[- ])?(?:jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)(?: +\d\d?)?$/i;

export interface TimeColumns {
  column: number;
  /** How many packets each row stands for. */
  counts?: number;
  mark?: DecimalMark;
}

/** The unit of plain numbers: from a name such as `time_ms`, from a row of units, or from the size of an epoch time. */
function unitOf(columns: Columns, { column, mark }: TimeColumns, { units }: TraceTable, isGaps: boolean): TimeUnit {
  const lastWord = (text = ""): string => /([A-Z]?[a-zµμ]+|[A-Z]+)[)\]]?$/.exec(text.slice(-30))?.[1] ?? "";
  const name = columns.names[column] ?? "";
  const named =
    unitNamed(lastWord(units?.cells[column])) ??
    unitNamed(lastWord(isSentence(name) && !/[)\]]$| in \S+$/.test(name) ? "" : name));
  if (named || isGaps) return named ?? "s";
  const first = parseNumber(columns.cellsOf(column)[0], mark) ?? 0;
  const epoch = Object.entries(EPOCH.units).find(
    ([, scale]) => first >= EPOCH.from * scale && first < EPOCH.to * scale,
  );
  return (epoch?.[0] as TimeUnit | undefined) ?? "s";
}

/** The two columns of a timestamp whose date and time of day stand apart, if `column` is one of them. */
function dateAndTime(columns: Columns, column: number, isWithinDay: boolean): { date?: number; time: number } {
  const shape = columns.shapeOf(column);
  const isDateLike = (one: number): boolean =>
    columns.shapeOf(one) === "date" || columns.cellsOf(one).every((cell) => /^\d\d?([-./])\d\d?\1\d\d$/.test(cell));
  if (shape === "date" && isWithinDay && columns.shapeOf(column + 1) === "time")
    return { date: column, time: column + 1 };
  if (shape !== "time") return { time: column };
  const others = [column - 1, column + 1, ...columns.sample[0].cells.keys()];
  return { date: others.find(isDateLike), time: column };
}

export class TimeReader implements RowReader {
  private readonly clock: Clock;
  private readonly order: Order;
  private readonly isGaps: boolean;
  private readonly time: number;
  private readonly date: number | undefined;
  /** Whether the next column has the unit of each number, as in `20 ms`. */
  private readonly hasUnits: boolean;
  private readonly isUnitStated: boolean;
  private readonly style: TimeStyle;
  /** The start of the first row's slot. */
  private origin: bigint | undefined;
  private previous: { time: bigint; text: string } | undefined;
  /** A column of days that are not dates, until it first changes. */
  private unreadDay: { column: number; first?: string } | undefined;
  private sumOfGaps: bigint | undefined;
  private mayBeRounded: boolean;
  private lateRows = 0;
  private lastSlot = 0n;

  constructor(
    private readonly columns: Columns,
    private readonly chosen: TimeColumns,
    table: TraceTable,
    private readonly request: Request & { slotLength: number | string },
    take: Take,
  ) {
    const { slotLength, holds, sort } = request;
    this.isGaps = holds === "gaps";
    this.mayBeRounded = !this.isGaps;
    const plain = new Clock(slotLength, {});
    const { date, time } = this.isGaps
      ? { date: undefined, time: chosen.column }
      : dateAndTime(columns, chosen.column, plain.slot < 86_400n * plain.second);
    [this.date, this.time] = [date, time];
    const unit = typeof slotLength === "string" ? unitOf(columns, chosen, table, this.isGaps) : undefined;
    const units = new Set(
      columns.cellsOf(time + 1).map((cell) => (/^[dh]$/i.test(cell) ? undefined : unitNamed(cell))),
    );
    this.hasUnits = !units.has(undefined) && !columns.shapeOf(time) && (unit !== undefined || units.size > 1);
    this.isUnitStated = table.units?.cells[time] === unit;
    this.style = { mark: chosen.mark, unit, ...dateStyleOf(columns.cellsOf(date ?? time)) };
    this.clock = new Clock(slotLength, this.style);
    this.order = sort ? new FullOrder(take) : new SlotOrder(take);
    this.checkColumns();
  }

  /** A row that the filter leaves out still takes its time. */
  pass({ cells }: Row): void {
    if (this.isGaps) this.addGap(this.textOf(cells));
  }

  read({ cells, line }: Row): void {
    this.watchDay(cells, line);
    const { clock, chosen } = this;
    const text = this.textOf(cells);
    const time = this.isGaps
      ? this.addGap(text)
      : clock.next(text, this.date === undefined ? undefined : (cells[this.date] ?? ""));
    if (clock.turns > 0 && this.request.sort) {
      const problem = `${formatValue(text)} is far earlier than the row before: the clock may have passed midnight, or the rows are out of order`;
      refuse("", problem, "Remove arrivals.sort, or give each time its whole date.");
    }
    const within = ((time % clock.slot) + clock.slot) % clock.slot;
    this.origin ??= time - within;
    const slot = (time - within - this.origin) / clock.slot;
    if (slot > MOST_SLOTS || slot < -MOST_SLOTS)
      refuse("", "this timestamp exceeds the limit of 1e15 slots after the first", "Check it, and slotLength.");
    const count =
      chosen.counts === undefined ? 1 : readCount(cells[chosen.counts] ?? "", chosen.mark, "Check arrivals.counts.");
    if (this.mayBeRounded && time === this.previous?.time) this.watchRounding(text, line);
    const { previous = { time, text } } = this;
    if (!this.order.add(Number(slot), Number(within) / Number(clock.slot), count))
      this.refuseDisorder(text, time, previous);
    if (time < previous.time) this.lateRows++;
    if (slot !== 0n) this.lastSlot = slot;
    this.previous = { time, text };
  }

  finish(): string[] {
    const { clock, style, lateRows, request } = this;
    if (lateRows > 0 && this.lastSlot === 0n && !request.sort && request.holds === undefined) {
      const problem = "this trace is ambiguous: its values are out of order, and all lie in one slot";
      refuse("", problem, "Check arrivals.slotLength, and set arrivals.holds to gaps, counts or times.");
    }
    this.order.finish();
    const other = this.time === this.chosen.column ? this.date : this.time;
    return [
      !this.isUnitStated &&
        style.unit &&
        (this.isGaps || clock.kind === "a number") &&
        `numbers are taken to be in ${style.unit}`,
      other !== undefined &&
        `the ${other === this.date ? "dates" : "times of day"} are from ${this.columns.label(other)}`,
      style.isPacked && "its digits are read as dates and times",
      style.first && `dates have the ${style.first} first`,
      clock.turns > 0 &&
        `the clock passes ${clock.kind?.includes("year") ? "New Year" : "midnight"} ${formatCount(clock.turns, "time")}`,
      lateRows > 0 && `${formatCount(lateRows, "row was", "rows were")} put in order`,
    ].filter((remark) => typeof remark === "string");
  }

  private watchDay(cells: readonly string[], line: number): void {
    const day = this.unreadDay;
    if (!day) return;
    day.first ??= cells[day.column];
    if (cells[day.column] === day.first) return;
    const problem = `${this.columns.label(day.column)} changes here, but is ignored: only the times of day are read`;
    this.request.warn(`${problem}; write its dates as 2024-01-31`, line);
    this.unreadDay = undefined;
  }

  /** Excel shows a Unix time as `1.70928E+09` and saves it so, which puts many packets at one instant. */
  private watchRounding(text: string, line: number): void {
    const [, decimals, exponent, unit] = /^\+?\d[.,](\d{4,})e\+?(\d\d?)([a-z]*)$/i.exec(text) ?? [];
    if (!decimals || this.clock.gap(`1e${Number(exponent) - decimals.length}${unit}`) <= this.clock.slot) return;
    this.request.warn(
      `the time ${text} repeats, and has too few digits to tell its slot; save the times in full`,
      line,
    );
    this.mayBeRounded = false;
  }

  private textOf(cells: readonly string[]): string {
    return this.hasUnits ? cells.slice(this.time, this.time + 2).join(" ") : (cells[this.time] ?? "");
  }

  private checkColumns(): void {
    const { columns, chosen, request } = this;
    const name = columns.names[chosen.column];
    if (request.holds === undefined && isNamed(name, "gaps")) {
      const values = columns.cellsOf(chosen.column).map((cell) => parseNumber(cell, chosen.mark) ?? Number.NaN);
      const problem = `${columns.label(chosen.column)} seems to hold gaps, but is read as times`;
      if (values.some((value, i) => value < values[i - 1])) refuse("", problem, "Set arrivals.holds to gaps or times.");
      if (values.some(Number.isFinite)) request.warn(`${problem}; set arrivals.holds to gaps or times`);
    }
    const mayBeDisguised = request.holds === undefined && this.style.unit !== "d";
    const disguise = mayBeDisguised && disguiseOf(columns.cellsOf(chosen.column), chosen.mark);
    if (disguise)
      request.warn(
        `${columns.label(chosen.column)} is read as plain numbers; if they are ${disguise}, and if not, set holds: times`,
      );
    if (this.date === undefined && columns.shapeOf(this.time) === "time") {
      const days = columns.sample[0].cells.findIndex(
        (cell, i) => i !== this.time && (DAY_NAME.test(columns.names[i] ?? "") || UNREAD_DATE.test(cell)),
      );
      this.unreadDay = days < 0 ? undefined : { column: days };
    }
    if (chosen.counts !== undefined) return;
    const unused = columns
      .choices()
      .find((one) => one !== chosen.column && NAMES.counts[0].test(columns.names[one] ?? ""));
    if (unused !== undefined)
      request.warn(
        `each row is read as one packet; if ${columns.label(unused)} says how many it stands for, set arrivals.counts`,
      );
  }

  /** The first packet may have no gap, as after `diff` in pandas. */
  private addGap(text: string): bigint {
    const isMissing = this.sumOfGaps === undefined && /^(?:|NaN|NaT|NA)$/i.test(text);
    this.sumOfGaps = (this.sumOfGaps ?? 0n) + (isMissing ? 0n : this.clock.gap(text));
    return this.sumOfGaps;
  }

  private refuseDisorder(text: string, time: bigint, previous: { time: bigint; text: string }): never {
    const problem = `the timestamp ${text} is earlier than the one before it, ${previous.text}`;
    const minutes = Number((previous.time - time) / this.clock.second) / 60;
    const kind = this.clock.kind ?? "";
    const sort = "Set arrivals.sort to true, to sort the rows by time.";
    if (/without|of day$/.test(kind) && minutes > 45 && minutes <= 60)
      refuse("", problem, `If summer time ended here, write the times in UTC or with their zone. If not: ${sort}`);
    if (kind.includes("of day") && this.origin === 0n && this.request.holds === undefined)
      refuse(
        "",
        problem,
        `If these are gaps, as tcpdump -ttt prints them, set arrivals.holds to gaps. If not: ${sort}`,
      );
    if (/\b12:\d\d:/.test(previous.text) && /\b0?1:\d\d:/.test(text) && minutes > 600 && minutes < 720)
      refuse("", problem, `If this is a 12-hour clock, write AM or PM in the cell of each time. If not: ${sort}`);
    if (kind.includes("of day"))
      refuse("", problem, `If midnight lies between them, give each time its date. If not: ${sort}`);
    const others = " If the values are gaps between packets or counts per slot, set arrivals.holds.";
    const mayBeOthers = kind === "a number" && this.request.holds === undefined && Number(text) < EPOCH.from;
    return refuse("", problem, sort + (mayBeOthers ? others : ""));
  }
}
