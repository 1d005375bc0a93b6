// Arrays of numbers with any number of axes, as MATLAB, Octave and numpy store them.
import { ScenarioError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";

/** The entries of an array, in the order in which they are stored. */
export interface Entries {
  number(index: number): number;
  /** With every digit, which a 64-bit integer may lose as a number. */
  text(index: number): string;
}

export interface NumericArray extends Entries {
  kind: "array";
  shape: readonly number[];
  /** Whether the first index runs fastest in storage, as in MATLAB. */
  byColumns: boolean;
  /** The axis that counts the matrices of a 3-D array: D[k] in numpy, D(:,:,k) in MATLAB. */
  stacked: "first" | "last";
}

export const product = (shape: readonly number[]): number => shape.reduce((count, length) => count * length, 1);

/** How far apart in storage the neighbours along each axis are. */
export const stridesOf = ({ shape, byColumns }: NumericArray): number[] =>
  shape.map((_, axis) => product(byColumns ? shape.slice(0, axis) : shape.slice(axis + 1)));

export const entriesFrom = (number: Entries["number"]): Entries => ({ number, text: (index) => String(number(index)) });

export function matlabArray(shape: readonly number[], entries: Entries): NumericArray {
  return { kind: "array", shape, byColumns: true, stacked: "last", ...entries };
}

/** `what` is the kind of file, such as ".mat file". */
export function refuseDamaged(what: string): never {
  throw new ScenarioError({ problem: `this ${what} is truncated or damaged`, fix: "Save or copy it again." });
}

export function refuseUnpackedSize(): never {
  const { problem, fix } = pastLimit("fileBytes", "Save only the data that is needed, in a file of its own.");
  throw new ScenarioError({ problem: `once unpacked, ${problem}`, fix });
}

/** The shortest decimal that rounds to a single-precision number: 0.1, not 0.10000000149. */
export function shortestSingle(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const decimal = Number(value.toPrecision(digits));
    if (Math.fround(decimal) === value) return decimal;
  }
  return Number(value.toPrecision(9));
}

type Getter = (view: DataView, at: number, littleEndian: boolean) => number | bigint;

/** By numpy's names: a letter for the kind, and the size in bytes. */
const GETTERS = new Map<string, Getter>([
  ["b1", (view, at) => view.getUint8(at)],
  ["i1", (view, at) => view.getInt8(at)],
  ["u1", (view, at) => view.getUint8(at)],
  ["i2", (view, at, little) => view.getInt16(at, little)],
  ["u2", (view, at, little) => view.getUint16(at, little)],
  ["i4", (view, at, little) => view.getInt32(at, little)],
  ["u4", (view, at, little) => view.getUint32(at, little)],
  ["i8", (view, at, little) => view.getBigInt64(at, little)],
  ["u8", (view, at, little) => view.getBigUint64(at, little)],
  ["f4", (view, at, little) => shortestSingle(view.getFloat32(at, little))],
  ["f8", (view, at, little) => view.getFloat64(at, little)],
]);

/** The numbers in some bytes, one every `stride` bytes. Undefined for an unknown type. */
export function binaryEntries(bytes: Buffer, type: string, littleEndian: boolean, stride: number): Entries | undefined {
  const get = GETTERS.get(type);
  if (!get) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    number: (index) => Number(get(view, index * stride, littleEndian)),
    text: (index) => String(get(view, index * stride, littleEndian)),
  };
}

/** Takes a row and a column, both from 0, and the entry there. Entries at one place add up. */
export type AddEntry = (row: number, column: number, entry: number) => void;

/** A sparse matrix, filled in when it is first read. `outside` refuses an entry that lies outside it. */
export function sparseArray(
  shape: readonly number[],
  fill: (add: AddEntry) => void,
  outside: () => never,
): NumericArray {
  const [rows, columns] = shape;
  const isBelow = (index: number, length: number): boolean => Number.isInteger(index) && index >= 0 && index < length;
  const filled = (): Float64Array => {
    if (8 * rows * columns > LIMITS.fileBytes) refuseUnpackedSize();
    const entries = new Float64Array(rows * columns);
    fill((row, column, entry) => {
      if (!isBelow(row, rows) || !isBelow(column, columns)) outside();
      entries[row + rows * column] += entry;
    });
    return entries;
  };
  let dense: Float64Array | undefined;
  return matlabArray(
    shape,
    entriesFrom((index) => {
      dense ??= filled();
      return dense[index];
    }),
  );
}

/**
 * Visits the entries of a compressed sparse matrix. Those of line k (a column or a row) are stored from `starts[k]` up
 * to `starts[k + 1]`. False if the starts do not rise from 0 to at most `stored`.
 */
export function visitCompressed(
  starts: Entries,
  lines: number,
  stored: number,
  visit: (line: number, index: number) => void,
): boolean {
  for (let line = 0, index = 0; line < lines; line++) {
    const end = starts.number(line + 1);
    if (starts.number(line) !== index || !(end >= index && end <= stored)) return false;
    for (; index < end; index++) visit(line, index);
  }
  return true;
}
