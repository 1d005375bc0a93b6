// From the text of a time to its slot. All is in exact decimals: a double keeps only microseconds of an epoch time,
// and puts 0.3/0.1 below 3.
import { formatValue, refuse } from "../../errors.js";
import { type DecimalMark, plainDecimal, readNumber } from "../../number-text.js";
import { splitUnit, TIME_UNITS, type TimeUnit, unitNamed } from "../../trace-keys.js";
import { DAY, type DateStyle, LEAP_YEAR, readTimestamp, unwrapped } from "./timestamps.js";

/** Digits that are kept of a slot. */
const PRECISION = 18;
const LEAP_DAY = Date.UTC(LEAP_YEAR, 1, 29) / 1000;
const NUMBER = "a number";

export interface TimeStyle extends DateStyle {
  mark?: DecimalMark;
  /** Of plain numbers. Without it they are in the unit of the slot's length. */
  unit?: TimeUnit;
}

/** A time in units of the last decimal kept. */
interface Reading {
  kind: string;
  time: bigint;
  period?: number;
}

export class Clock {
  /** The length of a slot, in the units of a reading. */
  readonly slot: bigint;
  readonly second: bigint;
  /** How often a time of day has passed midnight, or a date without a year New Year. */
  turns = 0;
  private readonly decimals: number;
  /** The plain number 1. It is 0 where slots are so long that its digit is not kept. */
  private readonly one: bigint;
  private previous: Reading | undefined;
  private firstDate: string | undefined;
  private lastDate = { text: "", time: 0n };

  constructor(
    slotLength: number | string,
    private readonly style: TimeStyle,
  ) {
    const { amount, word } = splitUnit(String(slotLength));
    const unit = unitNamed(word) ?? "s";
    const { factor, exponent } = TIME_UNITS[unit];
    this.decimals = Math.max(0, PRECISION - Math.floor(Math.log10(Number(amount) * factor)) - exponent);
    this.slot = this.fixedPoint(amount, unit);
    this.second = this.fixedPoint("1");
    this.one = this.fixedPoint("1", style.unit);
  }

  get kind(): string | undefined {
    return this.previous?.kind;
  }

  /** The time of the next row. With a `date` from another column, it counts from the start of the first row's day. */
  next(text: string, date?: string): bigint {
    // Beside a date, 10:30 is hours and minutes.
    const reading = this.read(date !== undefined && /^\d\d?:\d\d$/.test(text) ? `${text}:00` : text);
    const { previous = reading } = this;
    if (reading.kind !== previous.kind) {
      const problem = `${formatValue(text)} is ${reading.kind}, but the first timestamp is ${previous.kind}`;
      refuse("", problem, "Write them all in one form.");
    }
    this.previous = reading;
    if (date !== undefined) return reading.time + this.sinceFirstDate(date);
    if (reading.period === undefined) return reading.time;
    const period = BigInt(reading.period) * this.second;
    const step = reading.time - previous.time;
    if (-2n * step > period && -step < period) this.turns++;
    // A row that is slightly late, just after the turn.
    else if (this.turns > 0 && 100n * step > 99n * period) this.turns--;
    if (reading.period > DAY) this.checkLeapDay(previous.time, reading.time);
    return reading.time + BigInt(this.turns) * period;
  }

  /** A length of time: a number, or hours, minutes and seconds. */
  gap(text: string): bigint {
    const { kind, time } = this.read(text);
    if (kind.startsWith("a date"))
      refuse("", `${formatValue(text)} is a date, not a gap`, "Set arrivals.holds to times, or choose another column.");
    if (time < 0n) refuse("", `the gap ${text} is negative`, "Give the time since the previous packet.");
    return time;
  }

  private checkLeapDay(from: bigint, to: bigint): void {
    if (from >= BigInt(LEAP_DAY) * this.second || to < BigInt(LEAP_DAY + DAY) * this.second) return;
    refuse("", "these dates pass the end of February, whose length depends on the year", "Add the year to them.");
  }

  /** A date that never changes need not be understood. */
  private sinceFirstDate(text: string): bigint {
    this.firstDate ??= text;
    if (text === this.firstDate) return 0n;
    if (text !== this.lastDate.text) {
      const [first, last] = [this.firstDate, text].map(
        (date) =>
          readTimestamp(date, this.style) ??
          refuse("", `${formatValue(date)} is not a date in a known form`, "Give each row its date, as 2024-01-31."),
      );
      this.lastDate = { text, time: BigInt(last.seconds - first.seconds) * this.second };
    }
    return this.lastDate.time;
  }

  private fixedPoint(decimal: string, unit: TimeUnit = "s"): bigint {
    const { factor, exponent: shift } = TIME_UNITS[unit];
    // With an exponent it was printed from a double, whose shortest form is the number meant.
    const [digits, exponent = "0"] = (/e/i.test(decimal) ? String(Number(decimal)) : decimal).split("e");
    const [whole, fraction = ""] = digits.replace(/^[+-]/, "").split(".");
    const length = Math.max(0, whole.length + Number(exponent) + shift + this.decimals);
    const size = BigInt((whole + fraction).slice(0, length).padEnd(length, "0"));
    const scaled = factor === 1 ? size : size * BigInt(factor);
    return digits.startsWith("-") ? -scaled : scaled;
  }

  private read(typed: string): Reading {
    const { mark, unit, isPacked } = this.style;
    // For speed: most columns of slots hold nothing else.
    if (!isPacked && this.one > 0n && /^\d{1,15}$/.test(typed))
      return { kind: NUMBER, time: BigInt(Number(typed)) * this.one };
    const finite = (text: string): string | undefined => {
      const decimal = plainDecimal(text, mark);
      return Number.isFinite(Number(decimal)) ? decimal : undefined;
    };
    const text = unwrapped(typed);
    const decimal = isPacked || text.includes(":") ? undefined : finite(text);
    if (decimal !== undefined) return { kind: NUMBER, time: this.fixedPoint(decimal, unit) };
    const stamp = readTimestamp(text, this.style);
    if (stamp) {
      const fraction = BigInt(stamp.fraction.slice(0, this.decimals).padEnd(this.decimals, "0"));
      return { kind: stamp.kind, period: stamp.period, time: BigInt(stamp.seconds) * this.second + fraction };
    }
    const { amount, word } = splitUnit(text);
    const [length, own] = [finite(amount), unitNamed(word)];
    if (length !== undefined && own) return { kind: "a duration", time: this.fixedPoint(length, own) };
    if (text === "") refuse("", "this row has no time", "Fill it in, or leave the row out with arrivals.where.");
    return { kind: NUMBER, time: this.fixedPoint(String(readNumber(text, "", mark)), unit) };
  }
}
