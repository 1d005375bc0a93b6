// Cuts a stream of JSON into pieces that JSON.parse can take one at a time.
import type { ParseError } from "jsonc-parser";
import { ScenarioError } from "../../errors.js";
import { jsonc } from "../../libraries.js";
import { LIMITS, pastLimit } from "../../limits.js";

export interface JsonValue {
  value: unknown;
  line: number;
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:\d[\d.eE+-]*|Infinity)|NaN/g;

/** A number that a double would round is kept as text, and so is the NaN that Python writes. */
function parse(text: string, line: number): JsonValue {
  const quoted = /[\d.]{16}|NaN|Infinity/.test(text)
    ? text.replace(STRING_OR_NUMBER, (token) => (/^[^"].{15}|^-?[NI]/.test(token) ? `"${token}"` : token))
    : text;
  try {
    return { value: JSON.parse(quoted), line };
  } catch {
    const faults: ParseError[] = [];
    const value: unknown = jsonc().parse(quoted, faults, { allowTrailingComma: true });
    if (faults.length === 0) return { value, line };
    const fix = "Check its brackets and commas, and put names in double quotes.";
    throw new ScenarioError({ line, problem: "the value that starts here is not valid JSON", fix });
  }
}

/** Finds the values of JSON Lines or, with `isList`, the entries of the one list that the file is. */
export class JsonCutter {
  private readonly level: number;
  private depth = 0;
  private line = 1;
  private inString = false;
  private inComment = false;
  private isEscaped = false;
  private hasEnded = false;
  /** The value that is being read: its earlier pieces, and its first line. */
  private open: { text: string; line: number } | undefined;

  constructor(isList: boolean) {
    this.level = isList ? 1 : 0;
  }

  cut(piece: string): JsonValue[] {
    const values: JsonValue[] = [];
    let start = 0;
    const close = (end: number): void => {
      if (this.open) values.push(parse(this.open.text + piece.slice(start, end), this.open.line));
      this.open = undefined;
    };
    for (let i = 0; i < piece.length; i++) {
      const character = piece[i];
      if (character === "\n") this.line++;
      if (this.inString) {
        if (character === "\n") this.refuse("a quote opens in the value that starts here, and is not closed");
        this.inString = this.isEscaped || character !== '"';
        this.isEscaped = !this.isEscaped && character === "\\";
      } else if (this.inComment || character === "/") {
        if (!this.inComment && (piece[i + 1] ?? "/") !== "/")
          this.refuse("this is not valid JSON: it has a stray slash");
        this.inComment = character !== "\n";
        if (this.depth <= this.level) close(i);
      } else if (character <= " " || character === ",") {
        if (this.depth === this.level && (character === "," || this.level === 0)) close(i);
      } else if (this.depth < this.level) {
        if (this.hasEnded) this.refuse("more follows the end of the list");
        this.depth++;
      } else if (character === "]" || character === "}") {
        if (this.depth === 0 || (this.depth === this.level && character === "}"))
          this.refuse(`this ${character} closes nothing`);
        if (this.depth-- > this.level) continue;
        close(i);
        this.hasEnded = true;
      } else {
        if (!this.open) [this.open, start] = [{ text: "", line: this.line }, i];
        if (character === '"') this.inString = true;
        else if ((character === "[" || character === "{") && ++this.depth > LIMITS.nesting)
          throw new ScenarioError({ line: this.line, ...pastLimit("nesting", "Check the brackets.") });
      }
    }
    if (this.open) this.open.text += piece.slice(start);
    if (this.open && this.open.text.length > LIMITS.jsonValueLength) {
      const fix = "Write the trace as one list, or as JSON Lines: these have no limit.";
      throw new ScenarioError({ line: this.open.line, ...pastLimit("jsonValueLength", fix) });
    }
    return values;
  }

  finish(): void {
    if (this.depth > 0) this.refuse("this JSON is truncated: a bracket is never closed");
  }

  private refuse(problem: string): never {
    throw new ScenarioError({ line: this.open?.line ?? this.line, problem, fix: "Check that the file is complete." });
  }
}
