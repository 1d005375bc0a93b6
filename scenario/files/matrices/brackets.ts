// Matrices in brackets, as MATLAB, numpy, JSON and Mathematica write them.
import type { InputProblem } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { doubtOnCommas } from "../literals.js";
import { isBlank, isComment, type Line, mayBeCommaDecimals, type Row } from "../table.js";
import { checkOrder, type Rank, refuseComputed, refuseLine, refuseSecond, SAVE_WHOLE } from "./matrix.js";

/** An opening bracket at the start of a line, or after `A =` or `array(`. R's row labels, `[1,]`, are not one. */
const OPENING = /^(?:[^[]*[=(:])?\s*\[(?!,\d+\]|\d+,?\]\s+[-\d[]|\s*[a-mo-z])/;
/** A factor or a sign before a bracket, R's `matrix(c(…), 2)`, or a range. */
const COMPUTED =
  /^(?:[\w.]+\s*=)?[-+*/\d.\s]*[-+*/]\s*\[|\w\(\s*c\(|^(?:[\w.]+\s*=)?\s*-?[\d.]*\.\d+(?::-?[\d.]+){1,2};?\s*$/;
/** The functions that only wrap a matrix. Any other, such as `diag` or `transpose`, would change it. */
const WRAPPER = /^(?:[\w.]*\.)?(?:array|asarray|matrix|mat|tensor|dataframe|series|sparse|double|single)$/i;

export const withoutComment = ({ text, line }: Line): Line => ({
  text: !text.includes("#") && !text.includes("%") ? text : text.replace(/(?<=[\s;\]])(?:#\s|%\s*[a-z]).*/i, ""),
  line,
});
export const closeFractions = (text: string): string => (text.includes("/") ? text.replace(/ ?\/ ?/g, "/") : text);

/** Whether text outside the brackets ends the matrix. Commas and the end of numpy's `array(...)` do not. */
function endsMatrix(piece: string, line: number): boolean {
  const rest = piece.replace(/^[\s,)]*(?:dtype=[\w.']+\)\s*)?/, "").trim();
  if (rest === "") return false;
  return /^(?:['*/^+@-]|\.\S)/.test(rest) || (/\d/.test(rest) && !rest.includes("=")) ? refuseComputed(line) : true;
}

/** Cuts the text within brackets into rows. A line end parts rows too, unless `wraps` or the line ends in `...`. */
function cutRows(lines: readonly Line[], wraps: boolean): Line[] {
  const rows: Line[] = [];
  let [row, depth, ended]: [Line | undefined, number, boolean] = [undefined, 0, false];
  for (const { text, line } of lines) {
    const continues = !wraps && text.trimEnd().endsWith("...");
    const pieces = (continues ? text.trimEnd().slice(0, -3) : text).split(/([[\];])/, LIMITS.entries);
    if (pieces.length === LIMITS.entries) checkOrder(pieces.length, 2);
    for (const piece of pieces) {
      if (piece === "[" && ended) refuseSecond(line);
      if (piece === "[" || piece === "]" || piece === ";") {
        depth += piece === "[" ? 1 : piece === "]" ? -1 : 0;
        row = undefined;
      } else if (depth <= 0) ended = endsMatrix(piece, line) || ended;
      else if (piece.includes("...")) refuseLine(line, "entries were left out here, at ...", SAVE_WHOLE);
      else if (row) row.text += ` ${closeFractions(piece)}`;
      else if (!isBlank(piece)) {
        row = { text: closeFractions(piece), line };
        rows.push(row);
      }
    }
    if (!wraps && !continues) row = undefined;
  }
  if (depth !== 0) refuseLine(lines[lines.length - 1].line, "the brackets do not match", "Close each [ with one ].");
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

/** Mathematica's braces and R's `c(…)` as square brackets. */
function squared(lines: readonly Line[]): readonly Line[] {
  const opening = /^(?:[^=<]*(?:=|<-))?\s*(\{(?=[\s{]*[-\d.])|c\()/.exec(lines[0]?.text.slice(0, 1000) ?? "");
  if (!opening) return lines;
  const [open, close] = opening[1] === "{" ? [/\{/g, /\}/g] : [/(?:<-\s*)?\bc\(/g, /\)/g];
  return lines.map(({ text, line }) => ({
    text: text.replace(open, (found) => (found.startsWith("<-") ? "=[" : "[")).replace(close, "]"),
    line,
  }));
}

/** The rows of a matrix in brackets, or undefined if the text has none. */
export function bracketedLines(all: readonly Line[], rank: Rank): Line[] | undefined {
  const lines = squared(all.filter(({ text }) => !isComment(text)));
  if (isBareMatlab(lines) && !lines[0].text.includes("["))
    return cutRows([{ ...lines[0], text: `[${lines[0].text}]` }], false);
  const start = lines.findIndex(({ text }) => text.includes("[") && OPENING.test(text.slice(0, 1000)));
  if (start < 0) {
    const computed = lines.slice(0, 50).find(({ text }) => COMPUTED.test(text.slice(0, 200)));
    return computed && refuseComputed(computed.line);
  }
  const body = lines.slice(start).map(withoutComment);
  const opening = body[0].text.indexOf("[");
  const lead = `${lines[start - 1]?.text.slice(-200).match(/[\w.]+\(\s*$/)?.[0] ?? ""} ${body[0].text.slice(0, opening)}`;
  const calls = lead
    .slice(lead.search(/[=:]/) + 1)
    .split("(")
    .slice(0, -1);
  if (!calls.every((name) => name.trim() === "" || WRAPPER.test(name.trim()))) refuseComputed(body[0].line);
  body[0].text = body[0].text.slice(opening);
  const isNested = /^\[\s*\[/.test(body[0].text + (body[1]?.text ?? ""));
  return cutRows(body, isNested || (rank === 1 && !body.some(({ text }) => text.includes("..."))));
}

/** Within brackets, spaces and commas both part entries, unless the commas are all decimal. */
export function splitBracketed(
  lines: readonly Line[],
  hasDecimalCommas: boolean,
): { rows: Row[]; doubt?: InputProblem } {
  const isSpaced = ({ text }: Line): boolean =>
    /\d\s+[-+\d]/.test(text) && mayBeCommaDecimals(text.trim().split(/\s+/, LIMITS.phases));
  const commasPart = !hasDecimalCommas && !lines.every(isSpaced);
  const doubts = commasPart ? lines.map(({ text, line }) => doubtOnCommas(text, () => line)) : [];
  const rows = lines.map(({ text, line }) => ({
    cells: text
      .replace(/["']|np\.\w+\(([^()]*)\)/g, "$1")
      .trim()
      .replace(/,$/, "")
      .trim()
      .split(commasPart ? /\s*,\s*|\s+/ : /\s+/, LIMITS.phases + 1),
    line,
  }));
  return { rows, doubt: doubts.find(Boolean) };
}
