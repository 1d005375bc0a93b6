import { ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { isBlank, isComment, type Line, mayBeCommaDecimals } from "./table.js";

/** The ways in which MATLAB, Octave and numpy write a matrix, reduced to one line for each row. */

/** An opening bracket at the start of a line, or after `A =` or `array(`. R's row labels, `[1,]`, are not one. */
const OPENING = /^(?:[^[]*[=(:])?\s*\[(?!,?\d+,?\]\s+[-\d[]|\s*[a-mo-z])/;
const SCALE = /^\s*(\d\.\d+e[+-]\d+)\s*\*\s*$/i;
const COLUMNS = /^\s*Columns? \d+(?: (?:through|and) \d+)?:?\s*$/;

const withoutComment = ({ text, line }: Line): Line => ({
  text: !text.includes("#") && !text.includes("%") ? text : text.replace(/(?<=[\s;\]])(?:#\s|%\s*[a-z]).*/i, ""),
  line,
});
const closeFractions = (text: string): string => (text.includes("/") ? text.replace(/ ?\/ ?/g, "/") : text);

function fault(line: number, problem: string, fix: string): ScenarioError {
  return new ScenarioError({ line, problem, fix });
}

/** Whether text outside the brackets ends the matrix. Commas and the end of numpy's `array(...)` do not. */
function endsMatrix(piece: string, line: number): boolean {
  if (/^[\s,)]*(?:dtype=[\w.']+\)\s*)?$/.test(piece)) return false;
  if (piece.includes("=") || !/^['.*/^+-]|\d/.test(piece.trim())) return true;
  throw fault(line, "there is more here than a matrix; nothing is computed or transposed", "Write the entries out.");
}

/** Cuts the text within brackets into rows. A line end parts rows too, unless `wraps` or the line ends in `...`. */
function cutRows(lines: readonly Line[], wraps: boolean): Line[] {
  const rows: Line[] = [];
  let [row, depth, ended]: [Line | undefined, number, boolean] = [undefined, 0, false];
  for (const { text, line } of lines) {
    const continues = !wraps && text.trimEnd().endsWith("...");
    const pieces = (continues ? text.trimEnd().slice(0, -3) : text).split(/([[\];])/, LIMITS.entries);
    if (pieces.length === LIMITS.entries) throw new ScenarioError(pastLimit("matrixOrder", "Use fewer phases."));
    for (const piece of pieces) {
      if (piece === "[" && ended) throw fault(line, "a second matrix starts here", "Keep one matrix to a file.");
      if (piece === "[" || piece === "]" || piece === ";") {
        depth += piece === "[" ? 1 : piece === "]" ? -1 : 0;
        row = undefined;
      } else if (depth <= 0) ended = endsMatrix(piece, line) || ended;
      else if (piece.includes("..."))
        throw fault(line, "entries were left out here, at ...", "Write the whole matrix, with numpy.savetxt.");
      else if (row) row.text += ` ${closeFractions(piece)}`;
      else if (!isBlank(piece)) {
        row = { text: closeFractions(piece), line };
        rows.push(row);
      }
    }
    if (!wraps && !continues) row = undefined;
  }
  if (depth !== 0) throw fault(lines[lines.length - 1].line, "the brackets do not match", "Close each [ with one ].");
  return rows;
}

/** MATLAB text may go without its brackets on one line, as in `0.9 0.1; 0.2 0.8`. */
function isBareMatlab(lines: readonly Line[]): boolean {
  if (lines.length !== 1 || !lines[0].text.includes(";")) return false;
  const parts = closeFractions(lines[0].text)
    .split(";")
    .map((part) => part.trim());
  return parts.some((part) => /[\d.][\s,]+[-+\d.]/.test(part)) && !mayBeCommaDecimals(parts.filter(Boolean));
}

/** The rows of a matrix in brackets, or undefined if the text has none. */
export function bracketedLines(all: readonly Line[], rank: 1 | 2): Line[] | undefined {
  const lines = all.filter(({ text }) => !isComment(text));
  if (isBareMatlab(lines) && !lines[0].text.includes("["))
    return cutRows([{ ...lines[0], text: `[${lines[0].text}]` }], false);
  const start = lines.findIndex(({ text }) => text.includes("[") && OPENING.test(text.slice(0, 1000)));
  if (start < 0) return undefined;
  const body = lines.slice(start).map(withoutComment);
  body[0].text = body[0].text.slice(body[0].text.indexOf("["));
  const isNested = /^\[\s*\[/.test(body[0].text + (body[1]?.text ?? ""));
  return cutRows(body, isNested || (rank === 1 && !body.some(({ text }) => text.includes("..."))));
}

/** The rows of a plain table. MATLAB's display may put a common factor above them, and cut them into blocks of columns. */
export function displayedLines(lines: readonly Line[]): { table: Line[]; factor: number } {
  const scale = lines.find(({ text }) => SCALE.test(text));
  const blocks: Line[][] = [[]];
  for (const line of lines) {
    if (COLUMNS.test(line.text)) blocks.push([]);
    else if (line !== scale) blocks[blocks.length - 1].push(isComment(line.text) ? line : withoutComment(line));
  }
  const [first, ...later] = blocks.length > 1 ? blocks.slice(1) : blocks;
  const short = later.find((block) => block.length !== first.length);
  if (short)
    throw fault(
      (short[0] ?? lines[0]).line,
      "these blocks of columns differ in height",
      "Save the matrix with writematrix.",
    );
  const table = first.map(({ text, line }, i) => ({
    text: closeFractions([text, ...later.map((block) => block[i].text)].join(" ")),
    line,
  }));
  return { table, factor: scale ? Number.parseFloat(scale.text) : 1 };
}
