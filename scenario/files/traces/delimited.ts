// A trace in CSV or plain text.
import { refuse } from "../../errors.js";
import { fold } from "../../names.js";
import {
  type Delimiter,
  detectDelimiter,
  filledWidth,
  isBlank,
  isComment,
  isValue,
  isWord,
  type Line,
  mayBeCommaDecimals,
  mostCommon,
  type Row,
  splitRows,
} from "../table.js";
import { type Bytes, readLines } from "./bytes.js";
import { isNamed, isRowCounter, valueColumns } from "./columns.js";
import { findTable, type GridRow } from "./layout.js";
import { packetTable } from "./packet-text.js";
import { RowJoiner } from "./quotes.js";
import { type Request, SAMPLE_SIZE, type TraceTable, takeHead } from "./source.js";
import {
  type Alignment,
  alignHeader,
  checkColumnAfterDate,
  findSpan,
  hasRowNames,
  joinSpan,
  namesDateAndTime,
  type Span,
  spaceCheck,
  splitSpaced,
} from "./spaced.js";
import { timestampShape } from "./timestamps.js";

/** tshark does not put `Mar 1, 2024 10:00:00` in quotes unless it is asked to. */
const COMMA_IN_DATE = /((?:^|,)[a-z]{3} +\d\d?),(?= \d{4} \d\d?:)/gi;
const SERIES_TITLE = /^(?:Time Series:|(?:Start|End|Frequency) = )/;
const SPACED_THOUSANDS = /^-?\d{1,3}(?: \d{3})*(?:[.,]\d+)?$/;

/** Whether a line starts with a timestamp and a space, so that its commas part nothing. */
function isLogLine(text: string): boolean {
  const [start] = /^(?:[^,;|\t]|(?<=:\d\d),(?=\d+\]? [^\s,;|]))*/.exec(text.slice(0, 200).trim()) as RegExpExecArray;
  const words = start.trim().split(/ +/);
  const isTime = (count: number): boolean => /time|both/.test(timestampShape(words.slice(0, count).join(" ")) ?? "");
  return !timestampShape(start.trim()) && [1, 2, 3, 4, 5, 6].some((count) => count < words.length && isTime(count));
}

function areLogLines(lines: readonly Line[]): boolean {
  const last = lines.filter(({ text }) => !isComment(text)).slice(-20);
  return 2 * last.filter(({ text }) => isLogLine(text)).length > last.length;
}

/** Whether each line is one timestamp. `13:05:00,25` may also be a time and a count, and `13:05:00 -11` a time and a level. */
function areTimestamps(texts: readonly string[]): boolean {
  const start = texts.findIndex((text) => /time|both/.test(timestampShape(text) ?? ""));
  const [name, values] = [texts[start - 1], texts.slice(start, start + 20)];
  if (start < 0 || name?.includes(",")) return false;
  const isDoubtful = name === undefined ? /:\d\d,\d+$| [-+]\d\d?$/ : / [-+]\d\d?$/;
  const isDateAndTime = (text: string): boolean => /\s/.test(name ?? "") && /^\S+\s+\S+$/.test(text);
  return values.every((text) => timestampShape(text) && !isDoubtful.test(text) && !isDateAndTime(text));
}

/** Whether rows such as `0,25` or `1 200,5` are single numbers, since a header of one name stands above them. */
function areSingleNumbers(texts: readonly string[], delimiter: Delimiter, { column, isTimed }: Request): boolean {
  const start = texts.findIndex(isValue);
  if (start < 1 || typeof column === "number" || texts[start - 1].includes(",")) return false;
  const [name, values] = [texts[start - 1], texts.slice(start)];
  if (delimiter === ",") return isTimed && mayBeCommaDecimals(values);
  const isName = column === undefined ? isNamed(name, isTimed ? "times" : "counts") : fold(name) === fold(column);
  if (delimiter !== " " || !isName || /\s[^([]/.test(name)) return false;
  return values.every((text) => SPACED_THOUSANDS.test(text)) && !isRowCounter(values.map((text) => text.split(" ")[0]));
}

function delimiterOf(lines: readonly Line[], request: Request): Delimiter {
  const { column, isTimed } = request;
  const delimiter = detectDelimiter(lines);
  const texts = lines.map(({ text }) => text.trim()).filter((text) => !isComment(text));
  const mayBeTimestamps = isTimed && !(Number(column) > 1) && delimiter !== "\t";
  return (mayBeTimestamps && areTimestamps(texts)) || areSingleNumbers(texts, delimiter, request) ? "" : delimiter;
}

/** How lines are cut into cells. */
interface Cutting {
  delimiter: Delimiter;
  /** Whether a date is kept in one cell: with its time among spaces, and with its year among commas. */
  joinsDates: boolean;
  span?: Span;
}

function cut(lines: readonly Line[], { delimiter, joinsDates, span }: Cutting): Row[] {
  if (delimiter !== " ") {
    const corrected = joinsDates
      ? lines.map(({ text, line }) => ({ text: text.replace(COMMA_IN_DATE, "$1"), line }))
      : lines;
    return splitRows(corrected, delimiter);
  }
  return lines.map(({ text, line }) => {
    const cells = splitSpaced(text, joinsDates);
    return { cells: span ? joinSpan(cells, span) : cells, line };
  });
}

const uncommented = (text: string): string => text.replace(/^\s*[#%]+(?:fields\t|\s*(?:fields|columns): (?=\D))?/i, "");

/** Only the first comments are cut into cells, since one of them may be the header. */
function gridOf(lines: readonly Line[], cutting: Cutting, isHead = false): GridRow[] {
  const plain = lines.filter(({ text }) => !isComment(text));
  const rows = cut(plain, cutting);
  if (plain.length === lines.length) return rows;
  let next = 0;
  return lines.map(({ text, line }) => {
    if (line === rows[next]?.line) return rows[next++];
    const hasWords =
      isHead &&
      /^\s*[#%]+\s*(?!types\t)[^\s#%]/.test(text) &&
      !isBlank(uncommented(text)) &&
      !/^\s*\w+: /.test(uncommented(text));
    return { cells: hasWords ? cut([{ text: uncommented(text), line }], cutting)[0].cells : [], line, isComment: true };
  });
}

/** A comma in a number or in a text makes a row too long. */
function commaCheck({ header, head }: TraceTable): TraceTable["checkRow"] {
  const sample = head.slice(0, SAMPLE_SIZE);
  const names = header?.cells.length ?? 0;
  const usual = Math.max(head[0].cells.length, mostCommon(sample.map(filledWidth)));
  const width = names > 1 && valueColumns(sample).length > 1 ? names : Math.max(names, usual);
  return (row, column) => {
    if (filledWidth(row) <= width || (column === 0 && isWord(row.cells[1]))) return;
    const problem = `this row has ${row.cells.length} cells, where ${width} are expected`;
    refuse("", problem, "Write decimals with a point, and put text with commas in quotes.");
  };
}

/** `column: 1` cuts `3,5` at its comma, though a lone name above it or a lone number beside it speaks for one column. */
function checkCutDecimals({ header, head }: TraceTable, { column, isTimed, warn }: Request): void {
  if (column !== 1 || !isTimed) return;
  const rows = head.slice(0, SAMPLE_SIZE);
  const cut = rows.find(({ cells }) => cells.length === 2);
  const isOneColumn = [header, ...rows].some((row) => row?.cells.length === 1);
  if (!cut || !isOneColumn || !mayBeCommaDecimals(rows.map(({ cells }) => cells.join()))) return;
  const fix = "if the comma is decimal, remove arrivals.column and keep one name as the header";
  warn(`${cut.cells.join()} is read as two columns; ${fix}`, cut.line);
}

/** Puts each name of the header above its column. */
function withAlignedHeader(table: TraceTable, lines: readonly Line[], { delimiter, span }: Cutting): TraceTable {
  const { header } = table;
  if (!header) return table;
  const rows = table.head.slice(0, SAMPLE_SIZE);
  const textOf = (row: Row): string => uncommented(lines.find(({ line }) => line === row.line)?.text ?? "");
  const { readings, names, trusted }: Alignment =
    delimiter === " " ? alignHeader(header, textOf(header), rows, span) : { readings: [header.cells] };
  if (names) return { ...table, header: { ...header, cells: names } };
  const areQuoted = /^\s*"/.test(textOf(rows[0]));
  const short = readings.find((one) => !isNamed(one[0], "index") && hasRowNames(rows, one, areQuoted));
  if (!short || (!areQuoted && delimiter === ",")) return { ...table, trustedNames: trusted };
  const remarks = ["the first column is read as row names"];
  return { ...table, header: { ...header, cells: ["", ...short] }, remarks };
}

/** Among spaces, a date and its time are two cells in a file with quotes, and if the header has a name for each. */
function cuttingOf(lines: readonly Line[], delimiter: Delimiter, { column }: Request): Cutting {
  const plain = lines.filter(({ text }) => !isComment(text));
  if (delimiter !== " ") {
    const last = plain.at(-1)?.text ?? "";
    // A column's number counts every comma.
    const isUnmoved =
      typeof column !== "number" || last.split(",", column - 1).join().length <= last.search(COMMA_IN_DATE);
    return { delimiter, joinsDates: delimiter === "," && last.search(COMMA_IN_DATE) >= 0 && isUnmoved };
  }
  const [joined, apart] = [true, false].map((joinsDates) => cut(plain.slice(-40), { delimiter, joinsDates }));
  const width = mostCommon(apart.map(filledWidth));
  const cells = apart.findLast((row) => filledWidth(row) === width)?.cells ?? [];
  const areApart = lines.some(({ text }) => namesDateAndTime(uncommented(text), cells));
  const joinsDates = !areApart && !plain.some(({ text }) => /["']/.test(text));
  return { delimiter, joinsDates, span: findSpan(joinsDates ? joined : apart) };
}

/** R's `print` of a time series gives its start, end and frequency first, which could pass for data. */
const withoutSeriesTitle = (lines: readonly Line[]): Line[] =>
  lines.filter(({ text }, i) => !(i < 4 && lines[0].text.trim() === "Time Series:" && SERIES_TITLE.test(text)));

export async function delimitedTable(
  bytes: Bytes,
  request: Request,
  isKept = (text: string): boolean => !isBlank(text),
): Promise<TraceTable> {
  const batches = readLines(bytes, isKept);
  const first = await takeHead(batches);
  const keys = [request.column, request.counts, ...Object.keys(request.where ?? {})];
  const needsHeader = keys.some((key) => /\D/.test(String(key ?? "")));
  const packets = needsHeader ? undefined : packetTable(first, batches);
  if (packets) return packets;
  const sample = first.slice(0, SAMPLE_SIZE);
  const isLog = request.isTimed && areLogLines(sample);
  // A quote in a log's free text need not close.
  const joiner = new RowJoiner(isLog ? "" : detectDelimiter(sample), sample);
  const head = joiner.join(withoutSeriesTitle(first));
  if (first.length < SAMPLE_SIZE) joiner.finish();
  const lines = head.slice(0, SAMPLE_SIZE);
  const cutting = cuttingOf(lines, isLog ? " " : delimiterOf(lines, request), request);
  async function* rest(): AsyncGenerator<GridRow[]> {
    for await (const batch of batches) yield gridOf(joiner.join(batch), cutting);
    joiner.finish();
  }
  const table = withAlignedHeader(findTable(gridOf(head, cutting, true), rest(), request), lines, cutting);
  if (cutting.delimiter === ",") {
    checkCutDecimals(table, request);
    return { ...table, hasCommas: true, checkRow: commaCheck(table) };
  }
  if (cutting.delimiter !== " ") return table;
  if (cutting.joinsDates) checkColumnAfterDate(table, request);
  return { ...table, checkRow: spaceCheck(table, request) };
}
