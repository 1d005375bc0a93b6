import { csv } from "../libraries.js";
import { type DecimalMark, parseNumber } from "../number-text.js";

/** What matrices and traces share: telling how a table of text is laid out, and cutting it into cells. */

export interface Line {
  text: string;
  /** From 1. */
  line: number;
}

export interface Row {
  cells: string[];
  line: number;
}

/** A space stands for any run of white space, and "" for a table of one column. */
export type Delimiter = ";" | "\t" | "|" | " " | "," | "";

const DELIMITERS = [";", "\t", "|", " ", ","] as const;
const SEPARATOR_HINT = /^"?sep=([;,|\t])"?[;,\t]*$/i;
const DECIMAL_COMMA = /^[-−+]?\d+,\d+(?:e[+-]?\d+)?%?$/i;
const MISSING = /^[-+]?(?:nan|na|n\/a|null|none|inf|infinity|#.*[!?a0])$/i;
const DATE = /^(?:\d+[-./:]\d+[-./:]\d|\d\d?[- ][a-z]{3,9}[- ]\d{4}|[a-z]{3,9} +\d\d?,? \d{4})/i;
/** White space, but for that between a date and its time, or a time and its zone. */
const SPACES = /\s+(?!\d\d?:\d\d(?<=\d[-./]\d+ \d\d?:\d\d))(?!(?:[AP]M|UTC|GMT|%)(?:\s|$))/;

/** A spreadsheet's `#DIV/0!` is a cell, not a comment. */
export const isComment = (text: string): boolean =>
  /^\s*(?:#(?!DIV|N\/A|VALUE|REF|NUM|NAME)|%|\/\/)/.test(text) || SEPARATOR_HINT.test(text);
export const isBlank = (text: string): boolean => !/[^\s;,|"]/.test(text);

/** Whether a cell is a label. One that is only a faulty number, such as `1O` or `NaN`, is not. */
export const isWord = (cell: string): boolean =>
  /^[^\d]*\p{L}|\p{L}{2}/u.test(cell) && !MISSING.test(cell) && !DATE.test(cell);
export const isValue = (cell: string): boolean =>
  cell !== "" && !isWord(cell) && (/\d/.test(cell) || MISSING.test(cell));

/** The cells of a row, up to the last that is not empty. */
export const filledWidth = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;

/** The most common of some numbers; the later, in a tie. */
export function mostCommon(values: readonly number[]): number {
  const counts = new Map<number, number>();
  let best = 0;
  for (const value of values) {
    counts.set(value, (counts.get(value) ?? 0) + 1);
    if ((counts.get(value) as number) >= (counts.get(best) ?? 0)) best = value;
  }
  return best;
}

const splitPlain = (text: string, delimiter: Delimiter): string[] =>
  delimiter === "" ? [text] : delimiter === " " ? text.trim().split(SPACES) : text.split(delimiter);

/** A line without the spaces and commas that part no cells: in quotes, in dates, and in R's labels such as `[1,]`. */
function masked(text: string): string {
  return text
    .replace(/"[^"]*"|\[,?\d+,?\]/g, "0")
    .replace(/\b(?:\d\d? [a-z]{3,9}|[a-z]{3,9} +\d\d?,?) \d{4}(?= \d\d?:)/gi, "2000-01-01")
    .replace(/^\s+| +$/g, "");
}

/** Of the delimiters that most lines hold, the one that leaves the most numbers whole. */
export function detectDelimiter(lines: readonly Line[]): Delimiter {
  const hint = SEPARATOR_HINT.exec(lines[0]?.text ?? "");
  if (hint) return hint[1] as Delimiter;
  const sample = lines
    .filter(({ text }) => !isComment(text) && /\d/.test(text))
    .slice(-40)
    .map(({ text }) => masked(text.slice(0, 2000)));
  let best: { delimiter: Delimiter; numbers: number } = { delimiter: "", numbers: -1 };
  for (const delimiter of DELIMITERS) {
    const rows = sample.map((text) => splitPlain(text, delimiter));
    if (2 * rows.filter((cells) => cells.length > 1).length < Math.max(1, rows.length)) continue;
    const holdsDelimiter = (cell: string): boolean => /[;|,]/.test(cell) && !DECIMAL_COMMA.test(cell);
    if (delimiter === " " && (best.delimiter !== "" || rows[rows.length - 1].some(holdsDelimiter))) continue;
    const numbers = rows.flat().filter((cell) => parseNumber(cell, ".") !== undefined).length;
    if (numbers > best.numbers) best = { delimiter, numbers };
  }
  return best.delimiter;
}

/** Whether every line is one number with a decimal comma or, for all that it shows, two whole numbers. */
export function mayBeCommaDecimals(texts: readonly string[]): boolean {
  return texts.every((text) => DECIMAL_COMMA.test(text.trim()) || /^\s*-?\d+\s*$/.test(text));
}

/** The decimal mark that some cells show, if they agree on one. A number such as 1.234 or 1,234 shows nothing. */
export function detectMark(cells: readonly string[]): DecimalMark | undefined {
  const telling = cells.filter(
    (cell) =>
      /^[-−+\d.,'’ ]+(?:e[+-]?\d+)?$/i.test(cell) &&
      !/^[-−+]?[1-9]\d{0,2}(?:[.,]\d{3})$/.test(cell) &&
      parseNumber(cell) !== undefined,
  );
  const marks = new Set(
    telling.map((cell) =>
      /^[^.]*(?:,\d{3}){2}$|^[^,]*(?:\.\d{3}){2}$/.test(cell) ? undefined : cell.match(/[.,]/g)?.at(-1),
    ),
  );
  marks.delete(undefined);
  return marks.size === 1 ? ([...marks][0] as DecimalMark) : undefined;
}

/** Whether a line ends inside a quoted cell, which then goes on in the next. */
export function endsInQuotes(text: string, delimiter: Delimiter): boolean {
  if (delimiter === "" || !text.includes('"')) return false;
  let [quoted, atStart] = [false, true];
  for (const character of text) {
    if (character === '"' && (quoted || atStart)) [quoted, atStart] = [!quoted, true];
    else if (!quoted) atStart = character === delimiter || (atStart && character === " ");
  }
  return quoted;
}

function splitQuoted(texts: readonly string[], delimiter: Delimiter): string[][] | undefined {
  const spaced =
    delimiter === " "
      ? texts.map((text) => text.trim().replace(/("[^"]*")|\s+/g, (_, quoted) => quoted ?? " "))
      : texts.map((text) => (delimiter === "" ? text : text.replace(/(^|[,;|\t]) +"|" +(?=[,;|\t]|$)/g, '$1"')));
  try {
    const options = {
      delimiter: delimiter || "\0",
      record_delimiter: "\n",
      relax_quotes: true,
      relax_column_count: true,
    };
    const records: string[][] = csv().parse(spaced.join("\n"), options);
    return records.length === texts.length ? records : undefined;
  } catch {
    return undefined;
  }
}

const unquote = (cell: string): string =>
  cell.length > 1 && /^(["']).*\1$/s.test(cell) ? cell.slice(1, -1).trim() : cell;

/** Cuts lines into trimmed cells. No line may be blank, or end inside quotes. */
export function splitRows(lines: readonly Line[], delimiter: Delimiter): Row[] {
  if (!lines.some(({ text }) => text.includes('"') || text.includes("'"))) {
    return lines.map(({ text, line }) => {
      const cells = splitPlain(text, delimiter);
      for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
      return { cells, line };
    });
  }
  const texts = lines.map(({ text }) => text);
  const records =
    splitQuoted(texts, delimiter) ??
    texts.map((text) => splitQuoted([text], delimiter)?.[0] ?? splitPlain(text, delimiter));
  return lines.map(({ line }, i) => ({ cells: records[i].map((cell) => unquote(cell.trim())), line }));
}
