// The variables of a level 5 MAT-file, as `save -v6` and `save -v7` write it (MathWorks, "MAT-File Format").
// The reader on npm, mat-for-js, is under the GPL.
import { inflateSync } from "node:zlib";
import { LIMITS } from "../../limits.js";
import { codeOf } from "../write.js";
import {
  type AddEntry,
  binaryEntries,
  type Entries,
  matlabArray,
  product,
  refuseDamaged,
  refuseUnpackedSize,
  sparseArray,
  visitCompressed,
} from "./arrays.js";
import { cellArray, otherValue, type Value, type Variable } from "./variables.js";

const HEADER_BYTES = 128;
/** The types of data elements. */
const NUMBER_TYPES: Record<number, string | undefined> = {
  ...{ 1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 12: "i8", 13: "u8" },
  ...{ 7: "f4", 9: "f8" },
};
const [MATRIX, COMPRESSED] = [14, 15];
/** The classes of arrays, and the flags beside a class. */
const CLASS = { cell: 1, struct: 2, char: 4, sparse: 5, firstNumeric: 6, lastNumeric: 15, opaque: 17 };
const FLAG = { complex: 0x800, logical: 0x200 };

const OBJECT = otherValue("a MATLAB object, such as a table", "Save a plain array, as table2array or double gives it.");

const damaged = (): never => refuseDamaged(".mat file");

type Numbers = Entries & { count: number };

/** Reads data elements in turn. Each has a type, a length, and its bytes padded to a multiple of 8. */
class Elements {
  private at = 0;

  constructor(
    private readonly bytes: Buffer,
    readonly littleEndian: boolean,
  ) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  next(): { type: number; data: Buffer } {
    const { bytes, at } = this;
    if (at + 8 > bytes.length) damaged();
    const word = (offset: number): number =>
      this.littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    // Up to 4 bytes may share 8 with their type and length.
    const isSmall = word(at) >>> 16 !== 0;
    const [type, length, start] = isSmall
      ? [word(at) & 0xffff, word(at) >>> 16, at + 4]
      : [word(at), word(at + 4), at + 8];
    if (start + length > (isSmall ? at + 8 : bytes.length)) damaged();
    this.at = isSmall ? at + 8 : start + (type === COMPRESSED ? length : 8 * Math.ceil(length / 8));
    return { type, data: bytes.subarray(start, start + length) };
  }

  /** MATLAB stores numbers in the smallest type that holds them, whatever their class. */
  numbers(): Numbers {
    const { type, data } = this.next();
    const name = NUMBER_TYPES[type] ?? damaged();
    const size = Number(name[1]);
    return {
      ...(binaryEntries(data, name, this.littleEndian, size) as Entries),
      count: Math.floor(data.length / size),
    };
  }

  /** A short list of sizes or flags. */
  wholeNumbers(): number[] {
    const { count, number } = this.numbers();
    if (count === 0 || count > LIMITS.nesting) damaged();
    const list = Array.from({ length: count }, (_, i) => number(i));
    return list.every((one) => Number.isInteger(one) && one >= 0) ? list : damaged();
  }

  inner(): Elements {
    const { type, data } = this.next();
    return type === MATRIX ? new Elements(data, this.littleEndian) : damaged();
  }
}

const nameIn = (bytes: Buffer): string => bytes.toString("utf8", 0, 1000).split("\0")[0];

function readSparse(elements: Elements, shape: number[], isLogical: boolean): Value {
  const [rows, starts, entries] = [elements.numbers(), elements.numbers(), elements.numbers()];
  if (shape.length !== 2 || starts.count !== shape[1] + 1) damaged();
  const stored = isLogical ? rows.count : Math.min(rows.count, entries.count);
  const fill = (add: AddEntry): void => {
    const visit = (column: number, k: number): void => add(rows.number(k), column, isLogical ? 1 : entries.number(k));
    if (!visitCompressed(starts, shape[1], stored, visit)) damaged();
  };
  return sparseArray(shape, fill, damaged);
}

function readStruct(elements: Elements, depth: number): Value {
  const [width] = elements.wholeNumbers();
  const names = elements.next().data;
  const fields: Variable[] = [];
  for (let at = 0; at < names.length; at += width) {
    fields.push({ name: nameIn(names.subarray(at, at + width)), value: readArray(elements.inner(), depth + 1).value });
  }
  return { kind: "fields", fields };
}

function readValue(elements: Elements, flags: number, shape: number[], depth: number): Value {
  const [kind, count] = [flags & 0xff, product(shape)];
  if (kind === CLASS.char) return otherValue("text");
  if (count === 0) return otherValue("empty");
  if (flags & FLAG.complex) return otherValue("complex", "Save its real part.");
  if (kind === CLASS.sparse) return readSparse(elements, shape, (flags & FLAG.logical) !== 0);
  if (kind === CLASS.struct)
    return count === 1
      ? readStruct(elements, depth)
      : otherValue("an array of structs", "Save one field, as [s.name].");
  if (kind === CLASS.cell) {
    if (count > LIMITS.entries) return otherValue("a very long cell array", "Save it as cell2mat gives it.");
    return cellArray(
      shape,
      Array.from({ length: count }, () => readArray(elements.inner(), depth + 1).value),
    );
  }
  if (kind < CLASS.firstNumeric || kind > CLASS.lastNumeric) return OBJECT;
  const entries = elements.numbers();
  return entries.count === count ? matlabArray(shape, entries) : damaged();
}

function readArray(elements: Elements, depth: number): Variable {
  if (elements.isDone) return { name: "", value: otherValue("empty") };
  if (depth > LIMITS.nesting) return { name: "", value: otherValue("nested too deeply") };
  const [flags] = elements.wholeNumbers();
  if ((flags & 0xff) === CLASS.opaque) return { name: nameIn(elements.next().data), value: OBJECT };
  const shape = elements.wholeNumbers();
  return { name: nameIn(elements.next().data), value: readValue(elements, flags, shape, depth) };
}

function inflate(data: Buffer, room: number): Buffer {
  try {
    return inflateSync(data, { maxOutputLength: Math.max(room, 1) });
  } catch (error) {
    return codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? refuseUnpackedSize() : damaged();
  }
}

export function readMat(bytes: Buffer): Variable[] {
  const order = bytes.toString("latin1", HEADER_BYTES - 2, HEADER_BYTES);
  if (order !== "IM" && order !== "MI") damaged();
  const file = new Elements(bytes.subarray(HEADER_BYTES), order === "IM");
  const variables: Variable[] = [];
  for (let room: number = LIMITS.fileBytes; !file.isDone; ) {
    const { type, data } = file.next();
    if (type !== MATRIX && type !== COMPRESSED) damaged();
    const content = type === MATRIX ? data : inflate(data, room);
    room -= content.length;
    const elements = new Elements(content, file.littleEndian);
    variables.push(readArray(type === MATRIX ? elements : elements.inner(), 0));
  }
  // An array without a name holds the insides of the file's objects.
  return variables.filter(({ name }) => name !== "");
}
