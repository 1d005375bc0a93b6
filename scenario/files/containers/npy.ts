// numpy's .npy format (numpy.lib.format), and the .npz archives of numpy.savez and scipy.sparse.save_npz.
// The reader on npm, npyjs, takes no records or dates.
import {
  type AddEntry,
  binaryEntries,
  type Entries,
  type NumericArray,
  product,
  refuseDamaged,
  sparseArray,
  visitCompressed,
} from "./arrays.js";
import { otherValue, type Value, type Variable } from "./variables.js";

export const NPY_MARK = "\x93NUMPY";

/** A byte order, a kind, a size and a unit of time, as in `<f8` or `<M8[ns]`. */
const TYPE = /^([<>|=])([a-zA-Z])(\d*)(?:\[(\w+)\])?$/;
const FIELD = /\((['"])(.*?)\1, '([^']*)'\)(?:, )?/g;
const SECONDS: Record<string, bigint | undefined> = { W: 604_800n, D: 86_400n, h: 3600n, m: 60n, s: 1n };
const DECIMALS: Record<string, number | undefined> = { ms: 3, us: 6, ns: 9, ps: 12 };
const NOT_A_TIME = -(2n ** 63n);

const PICKLED = otherValue("an array of Python objects", "Save numpy.array(x, dtype=float).");

const damaged = (): never => refuseDamaged("numpy file");

/** Ticks of a unit as seconds or, since 1970, as a date and time. */
function timeText(ticks: bigint, unit: string, isDate: boolean): string {
  if (ticks === NOT_A_TIME) return "NaN";
  const decimals = DECIMALS[unit] ?? 0;
  const scale = 10n ** BigInt(decimals);
  if (!isDate && ticks < 0n) return `-${timeText(-ticks, unit, false)}`;
  const part = ((ticks % scale) + scale) % scale;
  const seconds = ((ticks - part) / scale) * (SECONDS[unit] ?? 1n);
  const whole = isDate ? new Date(1000 * Number(seconds)).toJSON()?.slice(0, -5) : String(seconds);
  return whole === undefined ? "NaN" : whole + `.${String(part).padStart(decimals, "0")}`.replace(/\.?0*$/, "");
}

function sizeOf(type: string): number {
  const [, , kind, size] = TYPE.exec(type) ?? damaged();
  return Number(size) * (kind === "U" ? 4 : 1);
}

/** Undefined for a type that is not read. Text and dates are NaN as numbers. */
function entriesOf(bytes: Buffer, type: string, stride: number): Entries | undefined {
  const [, order, kind, size, unit = ""] = TYPE.exec(type) ?? damaged();
  const fromText = (text: Entries["text"]): Entries => ({ text, number: () => Number.NaN });
  if (kind === "S" || kind === "U") {
    const width = kind === "S" ? 1 : 4;
    const letter = (at: number): string =>
      String.fromCodePoint(Math.min(0x10ffff, bytes[order === ">" ? "readUIntBE" : "readUIntLE"](at, width)));
    const letters = (index: number): string[] =>
      Array.from({ length: Number(size) }, (_, k) => letter(index * stride + k * width));
    return fromText((index) => letters(index).join("").replaceAll("\0", "").trim());
  }
  if (kind !== "M" && kind !== "m") return binaryEntries(bytes, kind + size, order !== ">", stride);
  const ticks = binaryEntries(bytes, `i${size}`, order !== ">", stride);
  if (!ticks || !(Object.hasOwn(SECONDS, unit) || Object.hasOwn(DECIMALS, unit))) return undefined;
  return fromText((index) => timeText(BigInt(ticks.text(index)), unit, kind === "M"));
}

function splitHeader(bytes: Buffer): { header: string; data: Buffer } {
  if (bytes.length < 12 || bytes.toString("latin1", 0, 6) !== NPY_MARK) damaged();
  const version = bytes[6];
  const [start, length] = version === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  if (version < 1 || version > 3 || start + length > bytes.length) damaged();
  const header = bytes.toString(version === 3 ? "utf8" : "latin1", start, start + length);
  return { header, data: bytes.subarray(start + length) };
}

export function readNpy(bytes: Buffer): Value {
  const { header, data } = splitHeader(bytes);
  const [, plain, record] = /'descr': (?:'([^']*)'|\[(.*)\])/.exec(header) ?? damaged();
  const [, order] = /'fortran_order': (True|False)/.exec(header) ?? damaged();
  const [, lengths] = /'shape': \(([\d, L]{0,1000})\)/.exec(header) ?? damaged();
  const shape = (lengths.match(/\d+/g) ?? []).map(Number);
  if (record?.replace(FIELD, "")) return otherValue("a record array with nested fields");
  const fields = [...(record ?? "").matchAll(FIELD)].map(([, , name, type]) => ({ name, type }));
  const columns = record === undefined ? [{ name: "", type: plain }] : fields;
  if (columns.some(({ type }) => type === "|O")) return PICKLED;
  const stride = columns.reduce((sum, { type }) => sum + sizeOf(type), 0);
  const size = stride * product(shape);
  if (data.toString("latin1", size, size + NPY_MARK.length) === NPY_MARK)
    return otherValue("several arrays, saved one after another", "Save them with numpy.savez.");
  if (data.length !== size) damaged();
  if (size === 0) return otherValue("empty");
  let offset = 0;
  const variables = columns.map(({ name, type }): Variable => {
    const entries = entriesOf(data.subarray(offset), type, stride);
    offset += sizeOf(type);
    const value: Value = entries
      ? { kind: "array", shape, byColumns: order === "True", stacked: "first", ...entries }
      : otherValue(`an array of type ${type}`, "Save it as real numbers, with astype(float).");
    return { name, value };
  });
  // A field without a name is padding.
  return record === undefined ? variables[0].value : { kind: "fields", fields: variables.filter(({ name }) => name) };
}

/** The matrix that scipy.sparse.save_npz has stored as several arrays. */
function scipySparse(format: string, arrays: ReadonlyMap<string, Value>): Value {
  if (!["csr", "csc", "coo"].includes(format))
    return otherValue("a sparse matrix in an unusual format", "Save it after tocsr().");
  const array = (name: string, count?: number): NumericArray => {
    const value = arrays.get(name);
    return value?.kind === "array" && product(value.shape) === (count ?? value.shape[0]) ? value : damaged();
  };
  const shape = [0, 1].map(array("shape", 2).number);
  if (!shape.every((length) => Number.isInteger(length) && length > 0)) damaged();
  const stored = arrays.get("data");
  if (stored?.kind === "other") return stored.what === "empty" ? sparseArray(shape, () => {}, damaged) : stored;
  const entries = array("data");
  const [count] = entries.shape;
  const fill = (add: AddEntry): void => {
    if (format === "coo") {
      const [rows, columns] = [array("row", count), array("col", count)];
      for (let k = 0; k < count; k++) add(rows.number(k), columns.number(k), entries.number(k));
      return;
    }
    const [lines, indices] = [shape[format === "csr" ? 0 : 1], array("indices", count)];
    const visit = (line: number, k: number): void =>
      format === "csr"
        ? add(line, indices.number(k), entries.number(k))
        : add(indices.number(k), line, entries.number(k));
    if (!visitCompressed(array("indptr", lines + 1), lines, count, visit)) damaged();
  };
  return sparseArray(shape, fill, damaged);
}

/** `members` are the .npy files in the archive. */
export function readNpz(members: ReadonlyMap<string, Buffer>): Variable[] {
  const arrays = new Map([...members].map(([name, bytes]) => [name.replace(/\.npy$/, ""), readNpy(bytes)]));
  const format = arrays.get("format");
  if (format?.kind === "array" && arrays.has("shape") && arrays.has("data"))
    return [{ name: "", value: scipySparse(format.text(0), arrays) }];
  return [...arrays].map(([name, value]) => ({ name, value }));
}
