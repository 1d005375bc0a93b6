import type { Rows } from "../fields.js";
import { readNumber } from "../number-text.js";

export interface MatrixText {
  rows: Rows;
  /** The line of each row, from 1. */
  lines: number[];
}

export function parseMatrix(text: string, _rank: 1 | 2): MatrixText {
  const texts = text
    .replace(/[[\]]/g, "")
    .split(/[;\n]/)
    .filter((row) => row.trim());
  const rows = texts.map((row, i) =>
    row
      .trim()
      .split(/[\s,]+/)
      .map((cell, j) => readNumber(cell, `[${i}][${j}]`)),
  );
  return { rows, lines: rows.map((_, i) => i + 1) };
}
