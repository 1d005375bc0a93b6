// The spellings of dates, times of day and time zones.
import { formatValue, refuse } from "../../errors.js";

/** Hours east of Greenwich. A name that is not here, such as IST, serves as long as the whole trace has it. */
const ZONES = new Map(
  Object.entries({
    ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3 },
    ...{
      MSK: 3,
      HKT: 8,
      SGT: 8,
      AWST: 8,
      JST: 9,
      KST: 9,
      ACST: 9.5,
      ACDT: 10.5,
      AEST: 10,
      AEDT: 11,
      NZST: 12,
      NZDT: 13,
    },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7, AKST: -9, AKDT: -8, HST: -10 },
  }),
);
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

const MONTH = String.raw`(?<monthName>${MONTHS.join("|")})[a-z]{0,6}\.?`;
const WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? +)";
const TIME = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?(?: ?(?<half>[AP])\.?M\.?)?`;
const PACKED_DATE = String.raw`(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)`;
const PACKED_TIME = String.raw`(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)(?:[.,](?<fraction>\d+))?`;
const OFFSET = String.raw`(?: ?(?:UTC|GMT)?(?<sign>[+-])(?<zoneHour>0\d|1[0-4]|\d(?!\d))(?::?(?<zoneMinute>\d\d))?)`;
/** An abbreviation, or a name in full as Windows has them. */
const ZONE_NAME = String.raw`(?<zoneName>Z|UT|[A-Z]{2,4}T|UTC|MSK|MES?Z|[\p{L}. ]{4,40}(?:Time|zeit))`;
const ZONE = String.raw`${OFFSET}?(?: ?${ZONE_NAME})?(?: \([\p{L} ]+\)|\[[\w/+-]+\])?`;
const DATES = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)`,
  String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})`,
  String.raw`(?<day>\d\d?)\.?[-/ ]?${MONTH}[-/ ]?(?<year>\d{4})`,
  String.raw`${MONTH} +(?<day>\d\d?),? (?<year>\d{4})`,
  String.raw`(?<year>\d{4})[-/ ]${MONTH}[-/ ](?<day>\d\d?)`,
  String.raw`(?<first>\d\d?)[-/](?<other>\d\d?)[-/](?<year>\d{4})`,
];
/** Android's logcat: `01-31 13:05:00.250`. Only its milliseconds tell it from other dates without a year. */
const LOGCAT =
  /^(?<month>0[1-9]|1[0-2])-(?<day>\d\d) (?<hour>\d\d):(?<minute>\d\d):(?<second>\d\d)\.(?<fraction>\d{3,9})$/;
const FORMS = [
  ...DATES.map((date) => `${WEEKDAY}?${date}(?:(?:[T_:-]|,? +(?:at |@ |- )?)${TIME}${ZONE})?`),
  `${TIME}${ZONE}`,
  String.raw`${WEEKDAY}${MONTH} +(?<day>\d\d?) +${TIME}${ZONE} (?<year>\d{4})`,
  String.raw`${WEEKDAY}?${MONTH} +(?<day>\d\d?) +${TIME}`,
  `${PACKED_DATE}[T_ -]${PACKED_TIME}${ZONE}`,
  `${PACKED_DATE}[T_ -]${TIME}${ZONE}`,
  String.raw`(?<days>\d{1,6}) days?,? ${TIME}`,
]
  .map((form) => new RegExp(`^${form}$`, "iu"))
  .concat(LOGCAT);
/** It is also a number, so only a column in which every value fits is read so. */
const PACKED = new RegExp(`^${PACKED_DATE}${PACKED_TIME}$`);
const LONGEST = 100;
const WRITE_ISO = "Write dates as 2024-01-31T13:05:00, or give seconds as plain numbers.";

export const DAY = 86_400;
/** A date without a year is put into this one, which has every date. */
export const LEAP_YEAR = 2000;

type Parts = Record<string, string | undefined>;

export interface Timestamp {
  /** Timestamps of different kinds cannot be compared. */
  kind: string;
  /** Whole seconds since 1970, or since midnight. */
  seconds: number;
  /** The digits after them. */
  fraction: string;
  /** The seconds after which the clock starts again, if it does. */
  period?: number;
}

/** What a column as a whole shows about its dates. */
export interface DateStyle {
  first?: "day" | "month";
  isPacked?: boolean;
}

/** Logs put a timestamp in brackets, or a colon after it. */
export const unwrapped = (text: string): string =>
  /^[[(]|:$/.test(text) ? text.replace(/:$/, "").replace(/^[[(] *(.*)[\])]$/, "$1") : text;

function partsOf(typed: string): Parts | undefined {
  if (typed.length > LONGEST || /^\d*(?:\.\d*)?$/.test(typed)) return undefined;
  const text = unwrapped(typed);
  for (const form of FORMS) {
    const parts = form.exec(text)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

/** What a text has of a timestamp, if it is spelt as one. */
export function timestampShape(text: string): "date" | "time" | "both" | undefined {
  const parts = partsOf(text);
  if (!parts) return undefined;
  return parts.hour === undefined ? "date" : (parts.day ?? parts.first ?? parts.days) ? "both" : "time";
}

/** Whether a word on its own is surely a time zone. */
export const isZone = (word: string): boolean =>
  ZONES.has(word) || /^(?:IST|(?:GMT|UTC)?[+-](?:0\d|1[0-4]):?(?:00|30|45))\]?$/.test(word);

export function dateStyleOf(texts: readonly string[]): DateStyle {
  const isPacked =
    texts.length > 0 && texts.every((text) => wholeSeconds(PACKED.exec(text)?.groups ?? { day: "0" }) > 0);
  if (LOGCAT.test(texts[0] ?? "")) return { isPacked, first: "month" };
  const dates = texts.filter((text) => /\d[-/]\d{4}/.test(text)).map((text) => partsOf(text) ?? {});
  const [isDayFirst, isMonthFirst] = ["first", "other"].map((name) => dates.some((parts) => Number(parts[name]) > 12));
  return { isPacked, first: isDayFirst === isMonthFirst ? undefined : isDayFirst ? "day" : "month" };
}

/** The seconds of a date and time since 1970, or of a time since midnight. NaN if there is no such moment. */
function wholeSeconds(parts: Parts): number {
  const { year = parts.day ? LEAP_YEAR : 1970, day = 1, days = 0, minute = 0, second = 0, half, monthName } = parts;
  const month = monthName ? MONTHS.indexOf(monthName.toLowerCase()) : Number(parts.month ?? 1) - 1;
  const hour = half ? (Number(parts.hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(parts.hour ?? 0);
  const date = new Date(Date.UTC(Number(year), month, Number(day)));
  if (date.getUTCMonth() !== month || Number(minute) > 59 || Number(second) > 60 || (parts.day && hour > 24))
    return Number.NaN;
  const zone = parts.sign
    ? (parts.sign === "-" ? -60 : 60) * (60 * Number(parts.zoneHour) + Number(parts.zoneMinute ?? 0))
    : 3600 * (ZONES.get(parts.zoneName?.toUpperCase() ?? "") ?? 0);
  return date.getTime() / 1000 + DAY * Number(days) + 3600 * hour + 60 * Number(minute) + Number(second) - zone;
}

function kindOf({ year, day, days, sign, zoneName }: Parts): Pick<Timestamp, "kind" | "period"> {
  const isKnown = sign !== undefined || ZONES.has(zoneName?.toUpperCase() ?? "");
  const zone = isKnown ? " with a time zone" : zoneName ? ` in the zone ${zoneName}, whose offset is not known` : "";
  if (year) return { kind: `a date${zone || " without a time zone"}` };
  if (days) return { kind: "a duration" };
  return day ? { kind: "a date without a year", period: 366 * DAY } : { kind: `a time of day${zone}`, period: DAY };
}

function refuseDayOrMonth(text: string): never {
  const problem = `the date ${formatValue(text)} is ambiguous: dates of this form may have the day or the month first`;
  return refuse("", problem, WRITE_ISO);
}

/** Undefined if the text is not even meant for a date or a time. */
export function readTimestamp(text: string, { first, isPacked }: DateStyle): Timestamp | undefined {
  let parts = isPacked ? PACKED.exec(text)?.groups : partsOf(text);
  if (!parts) {
    if (/^\d\d?([/-])\d\d?\1\d\d(?!\d)/.test(text)) refuseDayOrMonth(text);
    if (isPacked || /\d:\d|[a-z]{3}.*\d{4}/i.test(text.slice(0, LONGEST)))
      refuse("", `${formatValue(text)} is not a date in a known form`, WRITE_ISO);
    return undefined;
  }
  if (parts.first) {
    const [day, month] = first === "day" ? [parts.first, parts.other] : [parts.other, parts.first];
    parts = first ? { ...parts, day, month } : refuseDayOrMonth(text);
  }
  const seconds = wholeSeconds(parts);
  if (Number.isNaN(seconds)) refuse("", `there is no such date or time as ${formatValue(text)}`, WRITE_ISO);
  if (!parts.day && !parts.second && !parts.half)
    refuse("", `${formatValue(text)} is ambiguous: it may be hours or minutes`, "Write hours, minutes and seconds.");
  const { kind, period } = kindOf(parts);
  return { kind, period, seconds, fraction: parts.fraction ?? "" };
}
