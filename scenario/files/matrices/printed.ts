// A matrix that is too wide for the screen is printed in blocks of columns. Here they are joined again.
import { formatCount } from "../../errors.js";
import { isComment, isValue, isWord, type Line } from "../table.js";
import { closeFractions, withoutComment } from "./brackets.js";
import { type Rank, refuseLine, SAVE_WHOLE } from "./matrix.js";

const COLUMNS = /^\s*Columns? (\d+)(?: (?:through|and|to) (\d+))?:?\s*$/;
/** R starts each line of a vector with the number of its first entry. */
const POSITION = /^\s*\[(\d+)\]\s/;
/** pandas ends a block's first line so if another follows. */
const CONTINUED = /\s\\\s*$/;

const wordsOf = (text: string): string[] => text.trim().split(/\s+/);
const phrasesOf = (text: string): string[] => text.trim().split(/\s{2,}/);

function refuseMissing({ line }: Line, what: string): never {
  return refuseLine(line, `${what}, so a part of the matrix is missing or repeated`, SAVE_WHOLE);
}

/** `cellsOf` gives what a line adds to its row, given that row's line in the first block. */
function sideBySide(blocks: readonly Line[][], cellsOf: (line: Line, first?: Line) => string[]): Line[] {
  const [first, ...later] = blocks;
  return first.map((start, i) => ({
    text: [...cellsOf(start), ...later.flatMap((block) => cellsOf(block[i], start))].join("\t"),
    line: start.line,
  }));
}

/** MATLAB and Octave head each block with the numbers of its columns. */
function joinNumbered(lines: readonly Line[]): Line[] | undefined {
  const starts = lines.flatMap(({ text }, i) => (COLUMNS.test(text) ? i : []));
  // "Column 1" alone is a spreadsheet's header.
  if (starts.length === 0 || (starts.length === 1 && lines[starts[0]].text.trim() === "Column 1")) return undefined;
  const stray = lines.slice(0, starts[0]).find(({ text }) => wordsOf(text).every(isValue));
  if (stray) refuseMissing(stray, "this row is above the first block of columns");
  const blocks = starts.map((start, k) => lines.slice(start + 1, starts[k + 1]));
  let next = 1;
  for (const [k, block] of blocks.entries()) {
    const heading = lines[starts[k]];
    const [, from, to = from] = COLUMNS.exec(heading.text) as string[];
    if (Number(from) !== next) refuseMissing(heading, `this block starts at column ${from}, not at ${next}`);
    if (block.length !== blocks[0].length) refuseMissing(heading, "the blocks of columns differ in height");
    const width = Number(to) - next + 1;
    const odd = block.find(({ text }) => wordsOf(text).length !== width);
    if (odd) refuseMissing(odd, `this row should have ${formatCount(width, "entry", "entries")}`);
    next += width;
  }
  if (blocks.length === 1) refuseMissing(lines[starts[0]], "no other block of columns follows this one");
  return sideBySide(blocks, ({ text }) => wordsOf(text));
}

function joinVector(lines: readonly Line[]): Line[] | undefined {
  const start = lines.findIndex(({ text }) => POSITION.test(text));
  const numberOf = (line?: Line): number => Number(POSITION.exec(line?.text ?? "")?.[1]);
  // Numbers that rise by one label the rows of a matrix.
  if (start < 0 || numberOf(lines[start + 1]) === numberOf(lines[start]) + 1) return undefined;
  const entries: string[] = [];
  for (const line of lines.slice(start)) {
    if (numberOf(line) !== entries.length + 1)
      refuseMissing(line, `this line should start with [${entries.length + 1}]`);
    for (const word of wordsOf(line.text).slice(1)) entries.push(word);
  }
  return [{ text: entries.join("\t"), line: lines[start].line }];
}

const cut = (lines: readonly Line[], height: number): Line[][] =>
  Array.from({ length: lines.length / height }, (_, k) => lines.slice(k * height, (k + 1) * height));

/** R prints a vector with names as lines of names and of values in turn. */
function joinNamedVector(lines: readonly Line[]): Line[] | undefined {
  if (lines.length < 4 || lines.length % 2 === 1) return undefined;
  const isPair = (pair: Line[]): boolean => {
    const [names, values] = pair.map(({ text }) => wordsOf(text));
    return names.length === values.length && names.every(isWord) && values.every(isValue);
  };
  const pairs = cut(lines, 2);
  return pairs.every(isPair) ? sideBySide(pairs, ({ text }) => wordsOf(text)) : undefined;
}

/**
 * Whether labels have spaces in them, as pandas prints them. Then two spaces or more part the cells: they cut each
 * row into a label and single numbers, and leave one word or phrase for each column in the header.
 */
function hasSpacedLabels(lines: readonly Line[]): boolean {
  const head = lines.slice(0, 50).map(({ text }) => text);
  if (head.some((text) => /[\t;|"]|\[,?\d/.test(text)) || !head.some((text) => /\p{L} \S/u.test(text))) return false;
  const phrases = head.map((text) => phrasesOf(text.replace(CONTINUED, "")));
  const isRow = ([label, ...entries]: string[]): boolean =>
    entries.length > 0 && entries.every((cell) => isValue(cell) && !cell.includes(" ")) && !/ [-+]?\d*\.\d/.test(label);
  const first = phrases.findIndex(isRow);
  if (first < 0 || !isRow(phrasesOf(lines[lines.length - 1].text))) return false;
  const width = phrases[first].length;
  const hasHeader = phrases
    .slice(0, first)
    .some(
      ({ length }, i) =>
        length === width ||
        (length === width - 1 && (length > 1 || head[i].startsWith(" ") || isWord(phrases[first][0]))),
    );
  const hasNumbers = (cells: string[]): boolean =>
    wordsOf(cells.join(" "))
      .slice(1)
      .some((word) => /^[-+]?\d*\.\d+$/.test(word));
  return hasHeader && phrases.every((cells, i) => isRow(cells) || !hasNumbers(cells) || i < first - 1);
}

/** R and pandas repeat the header and the labels of the rows in each block. */
function joinLabelled(lines: readonly Line[], split: (text: string) => string[]): Line[] | undefined {
  const last = lines[lines.length - 1];
  const [label] = split(last.text);
  const continues = lines.filter(({ text }) => CONTINUED.test(text.slice(-100)));
  const start = last.text.slice(0, last.text.indexOf(label) + label.length + 1);
  const isLabelled = (isWord(label) || /^\[\d+,\]$/.test(label) || /^\d+$/.test(label)) && start.endsWith(" ");
  const height =
    lines.length - 1 - lines.findLastIndex(({ text }, i) => i < lines.length - 1 && text.startsWith(start));
  const blocks: Line[][] = [];
  let end = lines.length;
  for (; isLabelled && height > 1 && end >= height && lines[end - 1].text.startsWith(start); end -= height)
    blocks.unshift(lines.slice(end - height, end));
  const startsWithHeader = ([header, below]: Line[]): boolean => {
    const cells = split(header.text);
    const areNumbers = cells.every((cell) => /^\d+$/.test(cell)) && cells.length === split(below.text).length - 1;
    return continues.length > 0 || areNumbers || cells.every((cell) => isWord(cell) || /^\[,\d+\]$/.test(cell));
  };
  if (blocks.length < 2 || !blocks.every(startsWithHeader) || continues.length >= blocks.length) {
    const open = continues.at(-1);
    return open && refuseMissing(open, "the block of columns that should follow this one is not there");
  }
  const cellsOf = ({ text }: Line, first?: Line): string[] => {
    const cells = split(text.replace(CONTINUED, ""));
    return first && cells[0] === split(first.text.replace(CONTINUED, ""))[0] ? cells.slice(1) : cells;
  };
  return [...lines.slice(0, end), ...sideBySide(blocks, cellsOf)];
}

/** The lines of a plain table, one for each row. */
export function joinBlocks(all: readonly Line[], rank: Rank): Line[] {
  const plain = all.map((line) =>
    isComment(line.text) ? line : { ...line, text: closeFractions(withoutComment(line).text) },
  );
  const lines = plain.filter(({ text }) => !isComment(text));
  if (lines.length === 0) return plain;
  const joined = joinNumbered(lines) ?? joinVector(lines) ?? (rank === 1 ? joinNamedVector(lines) : undefined);
  if (joined) return joined;
  if (!hasSpacedLabels(lines)) return joinLabelled(lines, wordsOf) ?? plain;
  return joinLabelled(lines, phrasesOf) ?? lines.map(({ text, line }) => ({ text: phrasesOf(text).join("\t"), line }));
}
