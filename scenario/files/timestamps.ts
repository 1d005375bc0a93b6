import { formatValue, refuse } from "../errors.js";
import { type DecimalMark, plainDecimal, readNumber } from "../number-text.js";

const TIME = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?(?: ?(?<half>[AP]M))?`;
const ZONE = String.raw`(?: ?(?<zone>Z|UTC|GMT|(?<sign>[+-])(?<zoneHour>\d\d)(?::?(?<zoneMinute>\d\d))?))?`;
const DATES = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)`,
  String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})`,
  String.raw`(?<day>\d\d?)[- ](?<monthName>[a-z]{3})[a-z]*[- ](?<year>\d{4})`,
  String.raw`(?<monthName>[a-z]{3})[a-z]* +(?<day>\d\d?),? (?<year>\d{4})`,
];
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const FORMS = [...DATES.map((date) => `^${date}(?:(?:T| +)${TIME}${ZONE})?$`), `^${TIME}$`].map(
  (form) => new RegExp(form, "i"),
);
const WRITE_ISO = "Write dates as 2024-01-31T13:05:00, or give seconds as plain numbers.";
const MAX_SLOTS = 10n ** 15n;

type Kind = "a number" | "a date with a time zone" | "a date without a time zone" | "a time of day";

/** The whole seconds of a date and time since 1970, or of a time since midnight. NaN if there is no such moment. */
function wholeSeconds(parts: Record<string, string | undefined>): number {
  const field = (name: string, absent = 0): number => Number(parts[name] ?? absent);
  const month = parts.monthName ? MONTHS.indexOf(parts.monthName.toLowerCase()) : field("month", 1) - 1;
  const [day, minute, second] = [field("day", 1), field("minute"), field("second")];
  const hour = parts.half ? (field("hour") % 12) + (/p/i.test(parts.half) ? 12 : 0) : field("hour");
  const date = new Date(Date.UTC(field("year", 1970), month, day));
  if (date.getUTCMonth() !== month || minute > 59 || second > 60 || (parts.year && hour > 24)) return Number.NaN;
  const zone = (parts.sign === "-" ? -60 : 60) * (60 * field("zoneHour") + field("zoneMinute"));
  return date.getTime() / 1000 + 3600 * hour + 60 * minute + second - zone;
}

/**
 * Turns a trace's timestamps into instants in slots, shifted by whole slots so that the first lies in [0, 1).
 * It works in exact decimals: a double keeps only microseconds of an epoch time, and puts 0.3/0.1 below 3.
 */
export class Clock {
  private readonly decimals: number;
  private readonly slot: bigint;
  private first: { kind: Kind; slotStart: bigint } | undefined;
  private previous = { time: 0n, text: "" };

  constructor(
    slotLength: number,
    private readonly mark?: DecimalMark,
  ) {
    this.decimals = Math.max(0, 18 - Math.floor(Math.log10(slotLength)));
    this.slot = this.fixedPoint(String(slotLength));
  }

  instant(text: string): number {
    const [kind, time] = this.read(text);
    if (this.first === undefined) {
      this.first = { kind, slotStart: time - (((time % this.slot) + this.slot) % this.slot) };
    } else if (kind !== this.first.kind) {
      refuse(
        "",
        `${formatValue(text)} is ${kind}, but the first timestamp is ${this.first.kind}`,
        "Write them all in one form.",
      );
    } else if (time < this.previous.time) {
      refuse(
        "",
        `the timestamp ${text} is earlier than the one before it, ${this.previous.text}`,
        "Sort the trace by time. Gaps between arrivals must be added up first.",
      );
    }
    this.previous = { time, text };
    const elapsed = time - this.first.slotStart;
    const slots = elapsed / this.slot;
    if (slots > MAX_SLOTS)
      refuse("", "this timestamp passes the limit of 1e15 slots after the first", "Check it, and slotLength.");
    // Rounding must not carry an instant into the next slot.
    const lastInSlot = (Number(slots) + 1) * (1 - Number.EPSILON / 2);
    return Math.min(Number(slots) + Number(elapsed % this.slot) / Number(this.slot), lastInSlot);
  }

  /** A decimal in units of its last place kept. */
  private fixedPoint(decimal: string): bigint {
    // With an exponent it was printed from a double, whose shortest form is the number meant.
    const [digits, exponent = "0"] = (/e/i.test(decimal) ? String(Number(decimal)) : decimal).split("e");
    const [whole, fraction = ""] = digits.replace(/^[+-]/, "").split(".");
    const length = Math.max(0, whole.length + Number(exponent) + this.decimals);
    const size = BigInt((whole + fraction).slice(0, length).padEnd(length, "0"));
    return digits.startsWith("-") ? -size : size;
  }

  private read(text: string): [Kind, bigint] {
    const decimal = plainDecimal(text, this.mark);
    if (decimal !== undefined && Number.isFinite(Number(decimal))) return ["a number", this.fixedPoint(decimal)];
    for (const form of FORMS) {
      const parts = form.exec(text)?.groups;
      if (!parts) continue;
      const seconds = wholeSeconds(parts);
      if (Number.isNaN(seconds)) refuse("", `there is no such date or time as ${formatValue(text)}`, WRITE_ISO);
      const dated = parts.zone ? "a date with a time zone" : "a date without a time zone";
      if (!parts.year && !parts.second)
        refuse(
          "",
          `${formatValue(text)} is ambiguous: it may be hours or minutes`,
          "Write hours, minutes and seconds.",
        );
      return [
        parts.year ? dated : "a time of day",
        this.fixedPoint(String(seconds)) + this.fixedPoint(`0.${parts.fraction ?? ""}`),
      ];
    }
    if (/^\d\d?[/-]\d\d?[/-]\d\d/.test(text)) {
      refuse(
        "",
        `the date ${formatValue(text)} is ambiguous: dates of this form may have the day or the month first`,
        WRITE_ISO,
      );
    }
    if (/\d:\d|[a-z]{3}.*\d{4}/i.test(text.slice(0, 100)))
      refuse("", `${formatValue(text)} is not a date in a known form`, WRITE_ISO);
    return ["a number", this.fixedPoint(String(readNumber(text, "", this.mark)))];
  }
}
