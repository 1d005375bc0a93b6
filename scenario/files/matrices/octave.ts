// The text that Octave's `save` writes: for each variable some lines such as `# rows: 3`, and then its numbers.
import { formatValue } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { parseNumber } from "../../number-text.js";
import { type AddEntry, entriesFrom, matlabArray, product, shortestSingle, sparseArray } from "../containers/arrays.js";
import { cellArray, otherValue, type Value, type Variable } from "../containers/variables.js";
import type { Line } from "../table.js";
import { refuseLine } from "./matrix.js";

const KEYWORD = /^[#%] (\w+): ?(.*)$/;
const START = /^[#%] name: \S+\n[#%] type: (?:[\w ]*(?:matrix|scalar|range|string|struct)|cell|bool)$/m;

/** A variable, a field or a cell. Those that it holds come after it. */
interface Block {
  name: string;
  line: number;
  keywords: Map<string, string>;
  data: string[];
}

export const isOctaveText = (text: string): boolean =>
  /^[#%] Created by Octave.*\n[#%] name: /.test(text) || START.test(text.slice(0, 1000));

function damaged({ name, line }: Block): never {
  return refuseLine(line, `the variable ${formatValue(name)} is truncated or damaged`, "Save or copy the file again.");
}

function blocksOf(lines: readonly Line[]): Block[] {
  const blocks: Block[] = [];
  for (const { text, line } of lines) {
    const [, key, value] = KEYWORD.exec(text) ?? [];
    if (key === "name") blocks.push({ name: value.trim(), line, keywords: new Map(), data: [] });
    else if (key !== undefined) blocks.at(-1)?.keywords.set(key, value.trim());
    else if (!/^[#%]/.test(text)) blocks.at(-1)?.data.push(text);
  }
  return blocks;
}

function countIn(block: Block, typed: string | undefined): number {
  return /^\d{1,15}$/.test(typed ?? "") ? Number(typed) : damaged(block);
}

/** The size is given by `rows` and `columns`, or else on the first line of data. */
function shapeOf(block: Block): number[] {
  const { keywords, data } = block;
  const typed = keywords.has("ndims")
    ? (data.shift() ?? "").trim().split(/\s+/)
    : ["rows", "columns"].map((key) => keywords.get(key) ?? keywords.get("size"));
  if (typed.length > LIMITS.nesting) damaged(block);
  return typed.map((length) => countIn(block, length));
}

function numbersOf(block: Block, count: number): number[] {
  const words = block.data.flatMap((text) => text.trim().split(/\s+/));
  if (words.length !== count) damaged(block);
  const isSingle = block.keywords.get("type")?.includes("float");
  const numbers = words.map((word) => (word === "NA" ? Number.NaN : (parseNumber(word, ".") ?? damaged(block))));
  return isSingle ? numbers.map((number) => shortestSingle(Math.fround(number))) : numbers;
}

/** Octave keeps 0.1:0.1:0.3 as its start, its limit and its step. The limit may miss the last entry by rounding. */
function readRange(block: Block): Value {
  const [start, limit, step] = numbersOf(block, 3);
  const slack = (4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(limit))) / Math.abs(step);
  const count = Math.floor((limit - start) / step + slack) + 1;
  if (!(count >= 1 && count < Number.MAX_SAFE_INTEGER)) return otherValue("an empty or infinite range");
  return matlabArray(
    [1, count],
    entriesFrom((k) => Number((start + k * step).toPrecision(15))),
  );
}

/** Of a sparse, a diagonal or a permutation matrix. */
function sparseEntries(block: Block, type: string, order: number): (add: AddEntry) => void {
  const count = type.includes("sparse") ? countIn(block, block.keywords.get("nnz")) : order;
  const numbers = numbersOf(block, type.includes("sparse") ? 3 * count : count);
  return (add) => {
    for (let k = 0; k < count; k++) {
      if (type.includes("sparse")) add(numbers[3 * k] - 1, numbers[3 * k + 1] - 1, numbers[3 * k + 2]);
      else if (type.includes("diagonal")) add(k, k, numbers[k]);
      else if (block.keywords.get("orient") === "c") add(numbers[k] - 1, k, 1);
      else add(k, numbers[k] - 1, 1);
    }
  };
}

function readMatrix(block: Block, type: string): Value {
  const shape = /^(?:\w+ )?(?:scalar|bool)$/.test(type) ? [] : shapeOf(block);
  if (product(shape) === 0) return otherValue("empty");
  if (/sparse|diagonal|permutation/.test(type))
    return sparseArray(shape, sparseEntries(block, type, Math.min(...shape)), () => damaged(block));
  const numbers = numbersOf(block, product(shape));
  return {
    ...matlabArray(
      shape,
      entriesFrom((k) => numbers[k]),
    ),
    byColumns: block.keywords.has("ndims"),
  };
}

/** Takes a block, and those that it holds, from the end of `waiting`. */
function takeVariable(waiting: Block[], depth: number): Variable {
  const block = waiting.pop() as Block;
  const type = (block.keywords.get("type") ?? damaged(block)).replace(/^global /, "");
  const take = (count: number): Variable[] => {
    if (count > waiting.length || depth > LIMITS.nesting) damaged(block);
    return Array.from({ length: count }, () =>
      waiting.length > 0 ? takeVariable(waiting, depth + 1) : damaged(block),
    );
  };
  const read = (): Value => {
    if (type === "cell") {
      const shape = shapeOf(block);
      return cellArray(
        shape,
        take(product(shape)).map(({ value }) => value),
      );
    }
    if (/struct$|^class$/.test(type)) {
      const fields = take(countIn(block, block.keywords.get("length")));
      return type === "scalar struct" ? { kind: "fields", fields } : otherValue("an array of structs, or an object");
    }
    if (type.includes("complex")) return otherValue("complex", "Save its real part.");
    if (/^(?:double_)?range$/.test(type)) return readRange(block);
    if (/(?:matrix|scalar|bool)$/.test(type)) return readMatrix(block, type);
    return otherValue(type.endsWith("string") ? "text" : `of the type ${formatValue(type)}`);
  };
  return { name: block.name, value: read() };
}

export function readOctaveText(lines: readonly Line[]): Variable[] {
  const [waiting, variables]: [Block[], Variable[]] = [blocksOf(lines).reverse(), []];
  while (waiting.length > 0) variables.push(takeVariable(waiting, 0));
  return variables;
}
