// Dates and times that look like plain numbers, and would give wrong gaps if they were read as such.
import { type DecimalMark, parseNumber } from "../../number-text.js";
import { DAY } from "./timestamps.js";

const PACKED_DATE = /^(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:(?:[01]\d|2[0-3])(?:[0-5]\d)?)?$/;
const PACKED_TIME = /^(?:[01]?\d|2[0-3])[0-5]\d[0-5]\d(?:[.,]\d+)?$/;
/** So many whole numbers hardly all end in 00 to 59 by chance. */
const TELLING_VALUES = 30;
/** The years 2000 to 2049, as a spreadsheet numbers their days. */
const SERIAL_DAYS = { from: 36_526, to: 54_789 };

function arePackedTimes(cells: readonly string[]): boolean {
  if (!cells.every((cell) => PACKED_TIME.test(cell))) return false;
  const wholes = cells.map((cell) => Number.parseInt(cell, 10));
  const passesMinute = wholes.some((whole) => Math.floor(whole / 100) !== Math.floor(wholes[0] / 100));
  const endings = new Set(wholes.map((whole) => whole % 100));
  return passesMinute && (endings.size >= TELLING_VALUES || cells[0].startsWith("0"));
}

/** Taken for days, they are whole seconds or, with enough digits to tell, whole milliseconds. */
function areSerialDays(cells: readonly string[], mark: DecimalMark | undefined): boolean {
  const decimals = Math.min(10, Math.max(...cells.map((cell) => /[.,](\d+)$/.exec(cell)?.[1].length ?? 0)));
  const ticksPerDay = decimals < 9 ? DAY : 1000 * DAY;
  const fits = (cell: string): boolean => {
    const days = parseNumber(cell, mark) ?? 0;
    const ticks = (days % 1) * ticksPerDay;
    const isWhole = Math.abs(ticks - Math.round(ticks)) <= 0.55 * 10 ** -decimals * ticksPerDay;
    return days >= SERIAL_DAYS.from && days < SERIAL_DAYS.to && isWhole;
  };
  return decimals >= 5 && cells.every(fits);
}

/** What the first numbers of a column may really be, and what to do then. */
export function disguiseOf(cells: readonly string[], mark: DecimalMark | undefined): string | undefined {
  if (cells.every((cell) => PACKED_DATE.test(cell))) return "dates such as 20240131, write them as 2024-01-31";
  if (arePackedTimes(cells)) return "times of day such as 130500, write them as 13:05:00";
  if (areSerialDays(cells, mark))
    return "a spreadsheet's days, format them as dates, or give slotLength in days with no unit";
  return undefined;
}
