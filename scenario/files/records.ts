// A table with a header, from delimited text or a workbook.
import { formatCount, formatValue, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { fold, matchName, suggestName } from "../names.js";
import { plainDecimal } from "../number-text.js";
import {
  type Delimiter,
  detectMark,
  endsInQuotes,
  filledWidth,
  isBlank,
  isComment,
  isValue,
  type Line,
  splitRows,
} from "./table.js";
import { decodeText } from "./text.js";
import { isWorkbook, readWorkbook, type SheetRow } from "./workbook.js";

export interface Records {
  header: SheetRow;
  /** Their numbers have decimal points, if the table shows what its commas mean. */
  rows: SheetRow[];
}

export interface RecordOptions {
  sheet?: string;
  /** Whether a cell is one that the header is likely to have. */
  isExpected(cell: string): boolean;
  warn(problem: string, fix: string): void;
}

const DELIMITERS: Delimiter[] = ["\t", ";", ",", "|", " "];
/** The header is sought among this many rows. */
const OPENING = 50;
/** Titles, comments and repeated headers are rows too, but no cases. */
const MOST_ROWS = 1.1 * LIMITS.points;
const TOTAL = /^(?:(?:grand )?totals?|sum|average|mean):?$/i;
export const isEmptyCell = (cell: string): boolean => /^(?:|[-–—]|n\/?a)$/i.test(cell);
const RULE = /^[-=+:|\s]*[-=]{3}[-=+:|\s]*$/;

function refuseSize(limit: "points" | "tableColumns" | "tableCells", line: number): never {
  throw new ScenarioError({ line, ...pastLimit(limit, "Keep only the rows and columns that this run needs.") });
}

/** Counts rows as they are read, so that a table that is too large is refused before it fills the memory. */
function sizeCheck(): (row: SheetRow) => true {
  let [rows, cells] = [0, 0];
  return (row) => {
    cells += filledWidth(row);
    if (++rows > MOST_ROWS) refuseSize("points", row.line);
    if (cells > LIMITS.tableCells) refuseSize("tableCells", row.line);
    return true;
  };
}

/** Lines that are not blank. A quoted cell may run over several. */
function linesOf(text: string, delimiter: Delimiter, most = Infinity): Line[] {
  const lines: Line[] = [];
  let isOpen = false;
  for (let [start, i] = [0, 0]; start < text.length; i++) {
    const end = text.indexOf("\n", start) + 1 || text.length + 1;
    const line = text.slice(start, end - 1);
    start = end;
    if (line.length > LIMITS.lineLength)
      throw new ScenarioError({ line: i + 1, ...pastLimit("lineLength", "Check the file.") });
    if (isOpen) lines[lines.length - 1].text += ` ${line}`;
    else if (lines.length >= most) break;
    else if (isBlank(line) || RULE.test(line)) continue;
    else lines.push({ text: line, line: i + 1 });
    if (lines.length > MOST_ROWS) refuseSize("points", i + 1);
    isOpen = isOpen ? line.split('"').length % 2 === 1 : !isComment(line) && endsInQuotes(line, delimiter);
  }
  if (isOpen && most === Infinity)
    throw new ScenarioError({
      line: lines[lines.length - 1].line,
      problem: "a quote here is never closed",
      fix: "Close it.",
    });
  return lines;
}

/** numpy and MATLAB write a header as a comment. */
const uncommented = ({ text, line }: Line): Line => ({ text: text.replace(/^\s*[#%]+ */, ""), line });

/** The row most like a header: that with the most expected cells, then the most labels, then the first. */
function findHeader(rows: readonly SheetRow[], { isExpected }: RecordOptions): { header?: SheetRow; score: number } {
  let best: ReturnType<typeof findHeader> = { score: 0 };
  for (const header of rows.slice(0, OPENING)) {
    const cells = header.cells.filter(Boolean).slice(0, LIMITS.tableColumns);
    const labels = cells.some(isValue) ? 0 : cells.length;
    const score = cells.filter(isExpected).length + labels / (labels + 1);
    if (score > best.score) best = { header, score };
  }
  return best;
}

interface Reading {
  header?: SheetRow;
  rows: SheetRow[];
  comments: SheetRow[];
  /** Only for text. */
  delimiter?: Delimiter;
}

function textRows(text: string, options: RecordOptions): Reading {
  const readings = DELIMITERS.map((delimiter) => {
    const opening = splitRows(linesOf(text, delimiter, OPENING).map(uncommented), delimiter);
    const { header, score } = findHeader(opening, options);
    // Cutting labels at their spaces gives more of them, but rows of another width.
    const isEven = header && opening.some((row) => row.line > header.line && row.cells.length === header.cells.length);
    return { delimiter, header, score: Math.floor(score) + (isEven && header.cells.length > 1 ? 0.5 : 0) };
  });
  const { delimiter, header } = readings.reduce((best, one) => (one.score > best.score ? one : best));
  const [fits, lines] = [sizeCheck(), linesOf(text, delimiter)];
  const [rows, comments] = [false, true].map((kind) =>
    lines.filter((line) => isComment(line.text) === kind).flatMap((line) => splitRows([line], delimiter).filter(fits)),
  );
  return { header, rows, comments, delimiter };
}

function sheetRows(bytes: Buffer, options: RecordOptions): Reading {
  const sheets = readWorkbook(bytes);
  const names = sheets.map(({ name }) => name);
  const { sheet } = options;
  if (sheet !== undefined && !matchName(sheet, names))
    throw new ScenarioError({ problem: `there is no sheet ${formatValue(sheet)}`, fix: suggestName(sheet, names) });
  const readings = sheets
    .filter(({ name }) => sheet === undefined || name === matchName(sheet, names))
    .map((one) => ({
      ...one,
      ...findHeader(
        one.rows((_, count) => count < OPENING),
        options,
      ),
    }));
  const best = readings.reduce((best, one) => (Math.floor(one.score) > Math.floor(best.score) ? one : best));
  if (readings.filter(({ score }) => score >= 1).length > 1)
    options.warn(`of several sheets with such columns, only ${formatValue(best.name)} is read`, "Name one with sheet.");
  const all = best.rows(sizeCheck());
  const [rows, comments] = [false, true].map((kind) => all.filter(({ cells }) => isComment(cells[0]) === kind));
  return { header: best.header, rows, comments };
}

/** Refuses a row whose cells may not be under their headers. In a workbook none can slip, so one beyond the header is a remark. */
function checkWidths(header: SheetRow, rows: readonly SheetRow[], delimiter?: Delimiter): void {
  if (delimiter === undefined) return;
  const width = filledWidth(header);
  // Spaces leave no trace of an empty cell.
  const odd = rows.find((row) => filledWidth(row) > width || (delimiter === " " && row.cells.length < width));
  if (!odd) return;
  throw new ScenarioError({
    line: odd.line,
    problem: `this row has ${formatCount(filledWidth(odd), "cell")}, but the header has ${width}`,
    fix:
      filledWidth(odd) > width
        ? "Name every column, and put a cell that has a comma in quotes."
        : "Write - for an empty cell, and put a header that has a space in quotes.",
  });
}

export function readRecords(bytes: Buffer, options: RecordOptions): Records {
  const {
    header,
    rows: all,
    comments,
    delimiter,
  } = isWorkbook(bytes) ? sheetRows(bytes, options) : textRows(decodeText(bytes), options);
  if (!header)
    throw new ScenarioError({ problem: "this table has no header", fix: "Name its columns in the first row." });
  if (header.cells.filter(Boolean).length > LIMITS.tableColumns) refuseSize("tableColumns", header.line);
  const spelling = ({ cells }: SheetRow): string => fold(cells.join());
  const rows = all.filter(
    (row) => row.line > header.line && !row.cells.every(isEmptyCell) && spelling(row) !== spelling(header),
  );
  const total = rows.length > 1 && rows[rows.length - 1].cells.find((cell) => TOTAL.test(cell));
  if (total) {
    rows.pop();
    options.warn(
      `the last row, ${formatValue(total)}, is ignored, since it is the sum of the others`,
      "If it is a case, rename it.",
    );
  }
  if (rows.length === 0)
    throw new ScenarioError({
      line: header.line,
      problem: "there are no rows under this header",
      fix: "Add a row for each case.",
    });
  checkWidths(header, rows, delimiter);
  const hidden = comments.filter(
    (row) => row.line > header.line && filledWidth(row) === filledWidth(header) && row.cells.slice(1).some(isValue),
  );
  if (hidden.length > 0)
    options.warn(
      `comments that look like rows are ignored: ${hidden.length}, the first on line ${hidden[0].line}`,
      "If they are cases, do not start them with # or %.",
    );
  const mark = detectMark(rows.flatMap(({ cells }) => cells));
  const plain = (cell: string): string => plainDecimal(cell, mark) ?? cell;
  return { header, rows: rows.map((row) => (row.shown ? row : { ...row, cells: row.cells.map(plain) })) };
}
