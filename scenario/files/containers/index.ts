// Binary files that hold sheets or arrays: .xlsx, .mat, .npy and .npz. They are told by their bytes, not by their names.
import { formatValue, refuse } from "../../errors.js";
import { isValue, type Row } from "../table.js";
import { readWorkbook, type Sheet } from "../workbook.js";
import { type NumericArray, product, refuseDamaged, stridesOf } from "./arrays.js";
import { readMat } from "./mat.js";
import { NPY_MARK, readNpy, readNpz } from "./npy.js";
import { choose, chooseVariable, type Part, refusePart, type Value, type Variable } from "./variables.js";
import { unzip } from "./zip.js";

export { type Part, refusePart };

const SAVE_V7 = "Load it, and save it again with save('name.mat', '-v7').";
const ZIP_MARK = "PK\x03\x04";
/** A sheet that has no number in so many rows holds only notes. */
const OPENING_ROWS = 50;

/** Files that are not read, by their first bytes, with the way to one that is. */
const UNREAD: [start: string, what: string, fix: string][] = [
  ["MATLAB 7.3 MAT-file", "a .mat file of version 7.3", SAVE_V7],
  ["Octave-1-", "a file in Octave's binary format", SAVE_V7],
  ["\x89HDF", "an HDF5 file", "Save the array as .npy, as CSV, or as a .mat file with the option -v7."],
  ["\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password", "Save it as .xlsx, without a password, or as CSV."],
  ["RDX3\n", "an R workspace", "Save the data with write.csv."],
  ["X\n\0\0\0", "an R data file", "Save the data with write.csv."],
  ["\x80\x04\x95", "a Python pickle", "Save the data with numpy.save or to_csv."],
  ["\x80\x05\x95", "a Python pickle", "Save the data with numpy.save or to_csv."],
  ["PAR1\x15", "a Parquet file", "Save the data as CSV."],
];

/** Version 4 has no mark. It starts with five integers: a type, two sizes, whether it is complex, and the length of a name. */
function isMat4(head: Buffer): boolean {
  if (head.length < 22) return false;
  return (["readUInt32LE", "readUInt32BE"] as const).some((read) => {
    const [type, , , complex, nameLength] = [0, 4, 8, 12, 16].map((at) => head[read](at));
    const isNamed = /^[a-z]\w*\0$/i.test(head.toString("latin1", 20, 20 + Math.min(nameLength, 100)));
    return /^(?:10)?[0-5]?[0-2]$/.test(String(type)) && complex <= 1 && isNamed;
  });
}

function kindOf(head: Buffer): "zip" | "mat" | "npy" | (typeof UNREAD)[number] | undefined {
  const start = head.toString("latin1", 0, 128);
  if (start.startsWith(ZIP_MARK)) return "zip";
  if (start.startsWith(NPY_MARK)) return "npy";
  if (start.startsWith("MATLAB 5.0 MAT-file") || ["\0\x01IM", "\x01\0MI"].includes(start.slice(124))) return "mat";
  return isMat4(head) ? ["", "a .mat file of version 4", SAVE_V7] : UNREAD.find(([mark]) => start.startsWith(mark));
}

/** From the first 128 bytes of a file. It is true too of those that are refused with a remedy. */
export const isContainer = (head: Buffer): boolean => kindOf(head) !== undefined;

function chooseSheet(sheets: readonly Sheet[], part: Part): Sheet {
  refusePart(part, "sheet");
  const hasNumbers = (sheet: Sheet): boolean =>
    sheet.rows((_, count) => count < OPENING_ROWS).some(({ cells }) => cells.some(isValue));
  return choose("sheet", part.sheet, sheets, () => sheets.filter(hasNumbers));
}

/** The chosen sheet of a workbook, or all the variables of any other container. */
export function openContainer(bytes: Buffer, part: Part, readsDates = false): Sheet | Variable[] {
  const kind = kindOf(bytes);
  if (Array.isArray(kind)) refuse("", `this is ${kind[1]}, which cannot be read`, kind[2]);
  if (kind === "mat") return readMat(bytes);
  if (kind === "npy") return [{ name: "", value: readNpy(bytes) }];
  const arrays = unzip(
    bytes,
    (name) => name.endsWith(".npy"),
    () => refuseDamaged("workbook or .npz file"),
  );
  return arrays.size > 0 ? readNpz(arrays) : chooseSheet(readWorkbook(bytes, { readsDates }), part);
}

const isVector = ({ shape }: NumericArray): boolean => Math.max(1, ...shape) === product(shape);

/** The fields of a struct or a record array, if they are vectors of one length. */
function columnsOf(value: Value): NumericArray[] | undefined {
  const fields = value.kind === "fields" ? value.fields.map((field) => field.value) : [];
  const columns = fields.filter((field) => field.kind === "array").filter(isVector);
  const isEven = columns.every(({ shape }) => product(shape) === product(columns[0].shape));
  return fields.length > 0 && columns.length === fields.length && isEven ? columns : undefined;
}

function* rowsOf(value: Value): Generator<Row> {
  if (value.kind === "array" && !isVector(value)) {
    const [[rows, width], [down, across]] = [value.shape, stridesOf(value)];
    for (let i = 0; i < rows; i++)
      yield { cells: Array.from({ length: width }, (_, j) => value.text(i * down + j * across)), line: i + 1 };
    return;
  }
  const columns = value.kind === "array" ? [value] : (columnsOf(value) as NumericArray[]);
  let line = 1;
  if (value.kind === "fields") yield { cells: value.fields.map(({ name }) => name), line: line++ };
  for (let i = 0, rows = product(columns[0].shape); i < rows; i++)
    yield { cells: columns.map((column) => column.text(i)), line: line++ };
}

/**
 * A sheet or a variable as rows of text, and which one it is. A vector is one column. Numbers have a decimal point,
 * and dates are in the form 2024-01-31T13:05:00.25.
 */
export interface Cells {
  source: string | undefined;
  rows: Iterable<Row>;
}

export function variableTable(variables: readonly Variable[], part: Part): Cells {
  const { name, value } = chooseVariable(variables, part, (one) => columnsOf(one) !== undefined);
  if (value.kind === "array" && value.shape.length > 2 && !isVector(value))
    refuse("", `this array has ${value.shape.length} axes, where a table is needed`, "Save a vector or a matrix.");
  const source = name ? `variable ${formatValue(name)}` : undefined;
  return { source, rows: { [Symbol.iterator]: () => rowsOf(value) } };
}

export function containerTable(bytes: Buffer, part: Part): Cells {
  const contents = openContainer(bytes, part, true);
  if (Array.isArray(contents)) return variableTable(contents, part);
  return { source: `sheet ${formatValue(contents.name)}`, rows: contents.rows() };
}
