import { formatValue, type InputProblem, ScenarioError } from "../errors.js";
import { jsonc } from "../libraries.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Path } from "../loading/paths.js";
import { BACKSLASH_FAULT, checkNesting, type Document, doubtOnCommas, keepDigits, noteKey } from "./literals.js";

const OPTIONS = { allowTrailingComma: true, allowEmptyContent: true };

/** A list or a section that is being read. A section's entries are its keys and values in turn. */
interface OpenContainer {
  entries: unknown[];
  keys?: Set<string>;
  /** Where its bracket is in the text. */
  offset: number;
}

function sectionOf(entries: readonly unknown[]): unknown {
  return Object.fromEntries(Array.from({ length: entries.length / 2 }, (_, i) => [entries[2 * i], entries[2 * i + 1]]));
}

/**
 * Whether a list that ends here is a later row of a matrix, so that one too wide need not be read to its end. A single
 * row may be a vector, and so may each value of a sweep.
 */
function isAmongRows(open: readonly OpenContainer[]): boolean {
  const { entries, keys } = open[open.length - 1];
  const isSwept = open.some((outer) => outer.keys && /^sweep\b/i.test(`${outer.entries.at(-1)}`));
  return !keys && entries.length > 0 && !isSwept;
}

function syntaxFault(code: string, token: string, line: number): ScenarioError {
  if (/^-?(?:NaN|Infinity)$/.test(token)) {
    return new ScenarioError({
      line,
      problem: `${token} is not a finite number`,
      fix: "Look for a division by 0 where it was computed.",
    });
  }
  if (/^Invalid(?:EscapeCharacter|Unicode)$/.test(code)) return new ScenarioError({ line, ...BACKSLASH_FAULT });
  const cause = code.replace(/\B[A-Z]/g, " $&").toLowerCase();
  const problem = `this is not valid JSON: ${cause} ${token === "" ? "at the end" : `at ${formatValue(token)}`}`;
  return new ScenarioError({
    line,
    problem,
    fix: 'Check the brackets and commas, and put names and fractions in "straight quotes".',
  });
}

function lineOf(text: string, path: Path): number | undefined {
  let best = { depth: -1, line: 0 };
  const note = (here: Path, line: number): void => {
    if (here.length > best.depth && here.every((step, i) => step === path[i])) best = { depth: here.length, line };
  };
  const onValue = (_offset: number, _length: number, line: number, _column: number, here: () => Path): void =>
    note(here(), line);
  jsonc().visit(
    text,
    {
      onObjectBegin: onValue,
      onArrayBegin: onValue,
      onLiteralValue: (_value, ...place) => onValue(...place),
      onObjectProperty: (key, _offset, _length, line, _column, here) => note([...here(), key], line),
    },
    OPTIONS,
  );
  return best.line + 1;
}

/** Reads JSON, which may have comments and trailing commas. */
export function parseJson(text: string): Document {
  const open: OpenContainer[] = [{ entries: [], offset: 0 }];
  const doubts: InputProblem[] = [];
  const add = (value: unknown): void => {
    if (open[open.length - 1].entries.push(value) > LIMITS.entries)
      throw new ScenarioError(pastLimit("entries", "Keep long traces in files of their own."));
  };
  const begin = (offset: number, line: number, keys?: Set<string>): void =>
    checkNesting(open.push({ entries: [], keys, offset }), () => line + 1);
  const end = (closing: number, _length: number, line: number): void => {
    const { entries, keys, offset } = open.pop() as OpenContainer;
    const doubt = !keys && doubtOnCommas(text.slice(offset + 1, closing), () => line + 1);
    if (doubt) doubts.push(doubt);
    if (!keys && entries.length > LIMITS.matrixOrder && typeof entries[0] === "number" && isAmongRows(open))
      throw new ScenarioError({ line: line + 1, ...pastLimit("matrixOrder", "Use fewer phases.") });
    add(keys ? sectionOf(entries) : entries);
  };
  jsonc().visit(
    text,
    {
      onObjectBegin: (offset, _length, line) => begin(offset, line, new Set()),
      onArrayBegin: (offset, _length, line) => begin(offset, line),
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty(key, _offset, _length, line) {
        noteKey(open[open.length - 1].keys as Set<string>, key, () => line + 1);
        add(key);
      },
      onLiteralValue(value, offset, length) {
        add(typeof value === "number" ? keepDigits(value, text.slice(offset, offset + length)) : value);
      },
      onError(code, offset, length, line) {
        const token = text.slice(offset, offset + length).replace(/^-$/, text.slice(offset, offset + 9));
        throw syntaxFault(jsonc().printParseErrorCode(code), token, line + 1);
      },
    },
    OPTIONS,
  );
  const lines = new Map<string, number | undefined>();
  return {
    data: open[0].entries[0],
    doubts,
    lineOf(path) {
      const key = JSON.stringify(path);
      if (!lines.has(key)) lines.set(key, lineOf(text, path));
      return lines.get(key);
    },
  };
}
