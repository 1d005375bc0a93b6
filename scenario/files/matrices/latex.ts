// A matrix or a table in LaTeX.
import { parseNumber } from "../../number-text.js";
import type { Line, Row } from "../table.js";
import { readCells, readTable } from "./cells.js";
import { type FileMatrix, type Rank, refuseComputed, refuseLine, refuseSecond, SAVE_WHOLE, scaled } from "./matrix.js";

const BEGIN = /\\begin\s*\{([pbBvV]?(?:small)?matrix\*?|(?:block)?array|tabular|longtable)\}(?:\[\w*\])?/;
/** `\bordermatrix{…}` and its kin. */
const PLAIN_TEX = /\\(?:k?border|p)matrix\s*\{/;
/** The columns of an array or a table, as in `{l@{}rr}`. */
const COLUMN_TYPES = /^\s*\{(?:[^{}]|\{[^{}]*\})*\}/;
const ROW_END = /(\\\\\*?(?:\[[^\]]*\])?|\\cr\b|\\tabularnewline\b)/;
/** Rules, spaces and the like. */
const UNSEEN =
  /\\(?:hline|(?:top|mid|bottom)rule|displaystyle|q?quad|nonumber|notag)\b|\\(?:c(?:line|midrule)(?:\(\w*\))?|[hv]?phantom|label|tag)\{[^{}]*\}|\\(?:begin\{block\}\{[^&]*?\}(?=\s)|end\{block\})|\\[,;:! ]|[$~]/g;
const STYLED =
  /\\(?:text(?:bf|it|rm|tt|sf)?|math(?:bf|it|rm|sf)|bm|emph|mbox|num|multicolumn\{\d+\}\{[^{}]*\})\s*\{([^{}]*)\}/g;
const FRACTION = /^([-+]?)\s*\\(?:[dts]|nice)?frac\s*(?:\{([^{}]*)\}|(\d))\s*(?:\{([^{}]*)\}|(\d))$/;
const POWER = /^(?:([-+]?[\d.,]+)\s*\\(?:times|cdot)\s*)?10\^(?:\{\s*([-+]?\d+)\s*\}|(\d))$/;
const DOTS = /\\(?:[cldv]?dots|hdotsfor)/;

/** The rows of a table may come without their environment. */
export const isLatex = (lines: readonly Line[]): boolean =>
  lines.some(
    ({ text }) =>
      text.includes("\\") &&
      (BEGIN.test(text) || PLAIN_TEX.test(text) || (text.includes("&") && text.includes("\\\\"))),
  );

function plainCell(typed: string): string {
  const cell = typed
    .replace(UNSEEN, "")
    .replaceAll("{,}", ",")
    .replace(STYLED, "$1")
    .replace(/\\([%_])/g, "$1")
    .trim();
  const fraction = FRACTION.exec(cell);
  if (fraction) return `${fraction[1]}${fraction[2] ?? fraction[3]}/${fraction[4] ?? fraction[5]}`;
  const power = POWER.exec(cell);
  return power ? `${power[1] ?? 1}e${power[2] ?? power[3]}` : cell.replace(/^\{([^{}]*)\}$/, "$1");
}

/** Rewrites a matrix of plain TeX, which ends at its closing brace, as an array. */
function asEnvironment(text: string): string {
  const opening = PLAIN_TEX.exec(text);
  if (!opening) return text;
  const start = opening.index + opening[0].length;
  let end = start;
  for (let depth = 1; depth > 0 && end < text.length; end++)
    depth += Number(text[end] === "{") - Number(text[end] === "}");
  return `${text.slice(0, opening.index)}\\begin{array}{}${text.slice(start, end - 1)}\\end{array}${text.slice(end)}`;
}

/** The number in front of a matrix. Anything else in its formula, such as a transposition, is refused. */
function factorOf(before: string, after: string, [first, last]: number[]): number {
  const lead = before.split(/=|\$|\\[[(]|\\begin\{[\w*]+\}/).pop() as string;
  const [tail] = after.replace(/^\s*(?:\\right\s*\\?.|[)\]])/, "").split(/[$,.;]|\\[\])\\]|\\end\b/);
  if (plainCell(tail) !== "") refuseComputed(last);
  if (/\^\{?(?:T|\\top|\\mathsf\{T\}|-1)\}?\s*&?=[^=]*$/.test(before.slice(-200))) refuseComputed(first);
  const factor = plainCell(
    lead
      .replace(/(?:\\left\s*\\?.|[([])\s*$/, "")
      .replace(/(?:\\cdot|\\times)\s*$/, "")
      .replace("&", ""),
  );
  const number = factor === "" ? 1 : parseNumber(factor);
  return Number.isFinite(number) ? (number as number) : refuseComputed(first);
}

export function readLatex(lines: readonly Line[], rank: Rank): FileMatrix {
  const text = asEnvironment(lines.map((line) => line.text.replace(/(?<!\\)%.*/, "")).join("\n"));
  let [passed, index] = [0, 0];
  /** Offsets must rise from call to call. */
  const lineAt = (offset: number): number => {
    for (; passed < offset; passed++) if (text[passed] === "\n") index++;
    return lines[index].line;
  };
  const begin = BEGIN.exec(text);
  const environment = begin?.[1] ?? "tabular";
  const opened = begin ? begin.index + begin[0].length : 0;
  const isMatrix = environment.includes("matrix");
  let at = opened + (begin && !isMatrix ? (COLUMN_TYPES.exec(text.slice(opened))?.[0].length ?? 0) : 0);
  const [first, closing] = [lineAt(opened), `\\end{${environment}}`];
  const end = begin ? text.indexOf(closing, at) : text.length;
  if (end < 0) refuseLine(first, `this ${environment} is never closed`, `End it with ${closing}.`);
  const rows: Row[] = [];
  for (const [k, piece] of text.slice(at, end).split(ROW_END).entries()) {
    const cells = k % 2 === 0 ? piece.split("&").map(plainCell) : [];
    const line = lineAt(at + piece.trimEnd().length);
    if (DOTS.test(piece)) refuseLine(line, "entries were left out here, at the dots", SAVE_WHOLE);
    if (cells.some(Boolean)) rows.push({ cells, line });
    at += piece.length;
  }
  const [last, second] = [lineAt(end), text.slice(end).search(BEGIN)];
  if (second >= 0) refuseSecond(lineAt(end + second));
  const isFormula = begin && (isMatrix || environment.endsWith("array"));
  const factor = isFormula ? factorOf(text.slice(0, begin.index), text.slice(end + closing.length), [first, last]) : 1;
  return scaled(isMatrix ? readCells(rows, rank) : readTable(rows, rank), factor);
}
