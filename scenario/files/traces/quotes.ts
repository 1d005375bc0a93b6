// Quoted cells that hold line ends, or quotes of their own.
import { ScenarioError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { type Delimiter, endsInQuotes, isComment, type Line, mostCommon } from "../table.js";

/** Joins the lines of a row that has a line end within a quoted cell. */
export class RowJoiner {
  private open: Line | undefined;

  /** How many cells a row has, if each is in quotes. */
  private readonly width: number;

  constructor(
    private readonly delimiter: Delimiter,
    sample: readonly Line[],
  ) {
    this.width = mostCommon(sample.map(({ text }) => this.quotedCells(text).length));
  }

  join(lines: readonly Line[]): Line[] {
    const whole: Line[] = [];
    for (const next of lines) {
      const { open } = this;
      const line = open ? { text: `${open.text} ${next.text}`, line: open.line } : this.withQuotesDoubled(next);
      const goesOn = open
        ? endsInQuotes(`"${next.text}`, this.delimiter)
        : endsInQuotes(line.text, this.delimiter) && !isComment(next.text);
      this.open = goesOn ? line : undefined;
      if (!goesOn) whole.push(line);
      else if (line.text.length > LIMITS.lineLength) this.finish();
    }
    return whole;
  }

  finish(): void {
    if (!this.open) return;
    throw new ScenarioError({
      line: this.open.line,
      problem: "a quote opens here and is never closed",
      fix: "Close it, or remove it.",
    });
  }

  private quotedCells(text: string): string[] {
    return text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).split(`"${this.delimiter}"`) : [];
  }

  /** CSV doubles a quote within a cell, but Wireshark puts a backslash before it, and tshark leaves it as it is. */
  private withQuotesDoubled(line: Line): Line {
    if (this.width < 2) return line;
    const cells = this.quotedCells(line.text);
    // One at the very end may be half of a pair, in a cell that goes on in the next line.
    const hasLoneQuote = (cell: string): boolean => cell.includes('"') && /\\"|"./.test(cell.replaceAll('""', ""));
    if (cells.length !== this.width || !cells.some(hasLoneQuote)) return line;
    return { ...line, text: cells.map((cell) => `"${cell.replace(/\\?"/g, '""')}"`).join(this.delimiter) };
  }
}
