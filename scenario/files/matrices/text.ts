// One matrix or vector, from text as a person types it or a program prints it.
import { placing, ScenarioError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import {
  type Delimiter,
  detectDelimiter,
  isBlank,
  isComment,
  isValue,
  type Line,
  mayBeCommaDecimals,
  type Row,
  splitRows,
} from "../table.js";
import { bracketedLines, splitBracketed } from "./brackets.js";
import { readCells, readTable } from "./cells.js";
import { isLatex, readLatex } from "./latex.js";
import { checkOrder, type FileMatrix, type Rank, refuseLine, SAVE_WHOLE, scaled } from "./matrix.js";
import { withoutNotes } from "./notes.js";
import { joinBlocks } from "./printed.js";
import { readPrintedSparse } from "./sparse.js";

/**
 * Lines such as `0,25` are one column with decimal commas if a vector has several of them, or if a matrix, whose
 * entries are probabilities, would otherwise hold a whole number above 1. A header such as `phase,rate` shows
 * two columns.
 */
function isCommaColumn(lines: readonly Line[], rank: Rank): boolean {
  const texts = lines.map(({ text }) => text).filter((text) => isValue(text.trim()));
  const isCutByComma = ({ text }: Line): boolean => !isValue(text.trim()) && /,\S/.test(text);
  if (!mayBeCommaDecimals(texts) || lines.some(isCutByComma)) return false;
  if (rank === 1) return texts.length > 1;
  return (
    texts.some((text) => /,(?![01]\s*$)\d+\s*$/.test(text)) &&
    texts.every((text) => /^\s*(?:-|0|1\s*$|1,0+\s*$)/.test(text))
  );
}

function delimiterOf(lines: readonly Line[], rank: Rank): Delimiter {
  const delimiter = detectDelimiter(lines);
  return delimiter === "," &&
    isCommaColumn(
      lines.filter(({ text }) => !isComment(text)),
      rank,
    )
    ? ""
    : delimiter;
}

/** Cuts up the rows one at a time: a million cells, all kept, would double the time. */
function* splitTable(all: readonly Line[], rank: Rank): Generator<Row> {
  const delimiter = delimiterOf(all, rank);
  const lines = all.filter(({ text }) => !isComment(text));
  // Labels and margins add a few cells to a row. A table that is far too wide is refused before it is cut up.
  for (const { cells } of splitRows(lines.slice(-1), delimiter)) checkOrder(cells.length - 100, rank);
  checkOrder(lines.length - 100, rank);
  for (const line of lines) yield splitRows([line], delimiter)[0];
}

/** The lines that are not blank. */
export function linesOf(text: string): Line[] {
  const lines: Line[] = [];
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    const end = (text.indexOf("\n", start) + 1 || text.length + 1) - 1;
    if (end - start > LIMITS.lineLength && !text.includes("[")) {
      throw new ScenarioError({ line, ...pastLimit("lineLength", "Put each row on a line of its own.") });
    }
    const content = text.slice(start, end);
    if (!isBlank(content)) lines.push({ text: content, line });
    if (lines.length > LIMITS.matrixLines)
      throw new ScenarioError(pastLimit("matrixLines", "Save it as .npy or .mat."));
    start = end + 1;
  }
  return lines;
}

function readBracketed(lines: readonly Line[], rank: Rank): FileMatrix {
  checkOrder(lines.length, rank);
  const { rows, doubt } = splitBracketed(lines, rank === 1 && isCommaColumn(lines, rank));
  const hint = doubt ? ` ${doubt.problem}.` : "";
  const matrix = placing(
    ({ fix }) => ({ fix: fix + hint }),
    () => readCells(rows, rank),
  );
  return { ...matrix, doubt };
}

export function matrixOfLines(all: readonly Line[], rank: Rank): FileMatrix {
  if (isLatex(all)) return readLatex(all, rank);
  const sparse = readPrintedSparse(all, rank);
  if (sparse) return sparse;
  const { lines, factor, size } = withoutNotes(all);
  const bracketed = bracketedLines(lines, rank);
  const matrix = bracketed
    ? readBracketed(bracketed, rank)
    : readTable(splitTable(joinBlocks(lines, rank), rank), rank);
  const found = `${matrix.rows.length} × ${matrix.rows[0].length}`;
  if (size && size.text !== found)
    refuseLine(size.line, `the matrix is said to be ${size.text}, but ${found} entries are here`, SAVE_WHOLE);
  return scaled(matrix, factor);
}

/** A fault has its line, and the indices of its entry as its path. */
export const parseMatrix = (text: string, rank: Rank): FileMatrix => matrixOfLines(linesOf(text), rank);
