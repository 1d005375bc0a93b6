// Text with several matrices: under their names, as in a script or a pasted session, or as the pages of a list.
import { formatValue } from "../../errors.js";
import { choose, type Part, refusePart } from "../containers/variables.js";
import { isComment, type Line } from "../table.js";
import { withoutComment } from "./brackets.js";
import { refuseComputed, refuseLine, SAVE_WHOLE } from "./matrix.js";

/** `P = …`, `P(1, 2) = …` or `P *= …`, and `$P` in a list of R's. */
const STATEMENT =
  /^(?:>>>? |\s*)([a-z_][\w.]*)\s*(\([^()]*\)|\{[^{}]*\}|\[[^[\]]*\])?\s*([-+*/@]?=|<-)(?!=)|^\$([\w.]+)\s*$/i;
const NEXT_STATEMENT = /(?<=[;,])\s*(?=(?!dtype)[a-z_][\w.]*\s*=\s*\[)/i;
/** MATLAB's `D(:,:,2) =` and `D{2} =`, Octave's `[1,2] =`, and R's `, , 2` and `[[2]]`. */
const PAGE =
  /^\s*(?:[\w.]+\s*(?:\(:, ?:, ?(\d+)\)|\{(\d+)\})|\[(?:1,(\d+)|(\d+),1)\])\s*=|^, , (\d+)\s*$|^\[\[(\d+)\]\]$/;
/** A list of matrices has three levels of brackets, or is a cell array. */
const LIST = /^(?:[\w.]+\s*=)?\s*(?:[\w.]+\()?(?:\{\s*\[|\[\s*(?:[\w.]+\()?\[\s*\[)/;

interface Named {
  name: string;
  lines: Line[];
  /** Whether it starts as a matrix does, unlike `n = 3` in a title. */
  isMatrix: boolean;
  changedOn?: number;
}

function namedParts(lines: readonly Line[]): Named[] {
  const parts = new Map<string, Named>();
  let current: Named | undefined;
  const statements = lines.flatMap(({ text, line }) =>
    text.includes("=") && !isComment(text)
      ? text.split(NEXT_STATEMENT).map((one) => ({ text: one, line }))
      : { text, line },
  );
  for (const { text, line } of statements) {
    const [start = "", assigned, index, sign = "=", listed] = STATEMENT.exec(text.slice(0, 200)) ?? [];
    const [name, isPage] = [assigned ?? listed, index !== undefined && PAGE.test(text)];
    if (name === undefined || name === "dtype" || (isPage && current && [current.name, "ans"].includes(name))) {
      current?.lines.push({ text, line });
      continue;
    }
    const rest = withoutComment({ text: text.slice(start.length), line }).text;
    const isMatrix = isPage || /^\s*(?:$|\d+×|\.\.\.|[\w.(]*[[{(])/.test(rest);
    current = { name, lines: [{ text: isPage ? text : rest, line }].filter((one) => one.text.trim()), isMatrix };
    const earlier = parts.get(name);
    if (earlier) earlier.changedOn ??= line;
    else parts.set(name, current);
    if ((index !== undefined && !isPage) || !["=", "<-"].includes(sign)) current.changedOn = line;
  }
  return [...parts.values()];
}

/** The lines of the variable that is meant, or all of them if there is no choice to make. */
export function chosenLines(lines: readonly Line[], part: Part): readonly Line[] {
  refusePart(part, "variable");
  const parts = namedParts(lines);
  const matrices = parts.filter(({ isMatrix }) => isMatrix);
  if (part.variable === undefined && matrices.length === 0) return lines;
  const { name, lines: own, changedOn } = choose("variable", part.variable, parts, () => matrices);
  if (changedOn !== undefined)
    refuseLine(
      changedOn,
      `${formatValue(name)} is changed here, and nothing is computed`,
      "Write its entries out, once.",
    );
  return part.variable === undefined && !own.some(({ text }) => /\d/.test(text)) ? lines : own;
}

function headedPages(lines: readonly Line[]): Line[][] | undefined {
  const isCsv = lines.some(({ text }) => text.startsWith(",") && !PAGE.test(text));
  if (lines.length < 2 || isCsv || !lines.some(({ text }) => PAGE.test(text))) return undefined;
  const pages: Line[][] = [];
  for (const { text, line } of lines) {
    const [heading = "", ...numbers] = PAGE.exec(text) ?? [];
    if (heading && Number(numbers.find(Boolean)) !== pages.push([]))
      refuseLine(line, `matrix ${pages.length} of the list should come here`, SAVE_WHOLE);
    if (/[^\s{}]/.test(text.slice(heading.length))) pages.at(-1)?.push({ text: text.slice(heading.length), line });
  }
  return pages;
}

function bracketedPages(all: readonly Line[]): Line[][] | undefined {
  const lines = all.filter(({ text }) => !isComment(text));
  if (
    !LIST.test(
      lines
        .slice(0, 3)
        .map(({ text }) => text.slice(0, 200))
        .join(" "),
    )
  )
    return undefined;
  const pages: Line[][] = [];
  let depth = 0;
  for (const { text, line } of lines.map(withoutComment)) {
    let inside = "";
    for (const piece of text.split(/([[\]{}])/)) {
      if ((piece === "[" || piece === "{") && ++depth === 2) pages.push([]);
      if (depth >= 2) inside += piece;
      else if (pages.length > 0 && /[^\s,;()[\]{}]/.test(piece.replace(/[\w.]*array\(|dtype=[\w.']+/g, ""))) {
        // Only in a cell array do three dots continue a line.
        if (!/^[\s,;]*\.\.\.\s*$/.test(piece) || !/^[^[]*\{/.test(lines[0].text)) refuseComputed(line);
      }
      if ((piece !== "]" && piece !== "}") || --depth !== 1) continue;
      pages[pages.length - 1].push({ text: inside, line });
      inside = "";
    }
    if (inside.trim()) pages[pages.length - 1].push({ text: inside, line });
  }
  if (depth !== 0) refuseLine(lines[lines.length - 1].line, "the brackets do not match", "Close each [ with one ].");
  return pages;
}

/** The lines of each matrix in a list. Undefined if the text is no list. */
export const pagesOf = (lines: readonly Line[]): Line[][] | undefined => headedPages(lines) ?? bracketedPages(lines);
