// A trace in JSON or JSON Lines. Each record is a row, and each of its fields a column, under its dotted name.
import { formatValue, refuse } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { formatList, matchName, suggestName } from "../../names.js";
import type { Row } from "../table.js";
import { decodeText } from "../text.js";
import { type Bytes, textPieces } from "./bytes.js";
import { isDatum } from "./columns.js";
import { JsonCutter, type JsonValue } from "./json-values.js";
import { mapBatches, type Request, SAMPLE_SIZE, type TraceTable, takeHead } from "./source.js";

type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === "object" && value !== null;
const isRecord = (value: unknown): value is Fields => isObject(value) && !Array.isArray(value);

/** `lines` are values one after another, and a `list` is one value. A log's `[10:00:00]` or R's `[1]` is neither. */
export function jsonKind(head: Buffer): "lines" | "list" | undefined {
  const text = decodeText(head.subarray(0, 1024)).replace(/^(?:\s*\/\/.*\n)*\s*/, "");
  if (/^\{\s*["}]/.test(text) || /^\[ *(?:"[^"]*"|[\d.eE+-]+) *,.*\] *\n\s*\[.*,/.test(text)) return "lines";
  if (/^\[[^\]]*\] *[^\s,\]}]/.test(text) && !/^\[\s*["[{]/.test(text)) return undefined;
  return /^\[\s*(?:[[{"\]]|(?:null|NaN|-?\d[\d.eE+-]*)\s*(?:,|\]\s*$))/.test(text) ? "list" : undefined;
}

async function* valuesOf(bytes: Bytes): AsyncGenerator<JsonValue[]> {
  const cutter = new JsonCutter(jsonKind(bytes.head) === "list");
  // `tshark -T ek` puts a line for Elasticsearch before each packet.
  const isIndex = ({ value }: JsonValue): boolean =>
    isRecord(value) && isRecord(value.index) && "_index" in value.index;
  for await (const piece of textPieces(bytes)) yield cutter.cut(piece).filter((one) => !isIndex(one));
  cutter.finish();
}

/** tshark puts each field into a list of one. */
function cellOf(value: unknown): string {
  if (Array.isArray(value) && value.length === 1) return cellOf(value[0]);
  return isObject(value) ? JSON.stringify(value) : String(value ?? "").trim();
}

/** Calls `visit` for each field that holds no others. */
function walk(record: Fields, visit: (name: string, value: unknown) => void, prefix = ""): void {
  for (const [key, value] of Object.entries(record)) {
    const inner = Array.isArray(value) && isRecord(value[0]) ? { ...value } : value;
    if (isRecord(inner)) walk(inner, visit, `${prefix}${key}.`);
    else visit(prefix + key, inner);
  }
}

function recordTable(head: readonly JsonValue[], rest: AsyncIterable<JsonValue[]>): TraceTable {
  const places = new Map<string, number>();
  for (const { value } of head.slice(0, SAMPLE_SIZE)) {
    if (!isRecord(value)) continue;
    walk(value, (name) => places.has(name) || places.size >= LIMITS.tableColumns || places.set(name, places.size));
  }
  const rowOf = ({ value, line }: JsonValue): Row => {
    const cells = Array<string>(places.size).fill("");
    walk(isRecord(value) ? value : {}, (name, field) => {
      const place = places.get(name);
      if (place !== undefined) cells[place] = cellOf(field);
    });
    return { cells, line };
  };
  const names = [...places.keys()];
  const epoch = names.findIndex((name) => /frame[._]time_epoch$/.test(name));
  return {
    header: { cells: names, line: 0 },
    head: head.map(rowOf),
    rest: mapBatches(rest, (batch) => batch.map(rowOf)),
    timeColumn: epoch < 0 ? undefined : epoch,
  };
}

/** Counts under the numbers of their slots, as Python's Counter has them, may leave the empty slots out. */
function checkSteps(keys: readonly string[], { warn }: Request): void {
  const step = (i: number): number => Number(keys[i]) - Number(keys[i - 1]);
  const at = keys.findIndex((_, i) => i > 1 && step(i) !== step(1));
  if (at < 0) return;
  const skip = step(at) > step(1) ? at : 1;
  warn(
    `the keys skip from ${keys[skip - 1]} to ${keys[skip]}, but each is read as the next slot; write 0 for an empty slot`,
  );
}

/** The lists within a document, by their dotted names. pandas writes a column as a section with the rows' numbers for keys. */
function listsIn(document: Fields, request: Request, prefix = ""): [string, unknown[]][] {
  const keys = Object.keys(document);
  if (keys.length > 0 && keys.every((key) => /^\d+$/.test(key))) {
    if (!request.isTimed) checkSteps(keys, request);
    return [[prefix.slice(0, -1), Object.values(document)]];
  }
  return Object.entries(document).flatMap(([key, value]): [string, unknown[]][] => {
    if (Array.isArray(value)) return value.length > 0 ? [[prefix + key, value]] : [];
    return isRecord(value) ? listsIn(value, request, `${prefix}${key}.`) : [];
  });
}

/** The rows of a document that is one section: a list in it, or its equally long lists side by side. */
function rowsIn(document: Fields, request: Request): { values: unknown[]; name?: string } {
  const { variable } = request;
  const { columns, data } = document;
  const named = (names: readonly unknown[], cells: readonly unknown[]): Fields =>
    Object.fromEntries(names.map((name, i) => [String(name), cells[i]]));
  if (variable === undefined && Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray))
    return { values: data.map((cells) => named(columns, cells)) };
  const lists = listsIn(document, request);
  const names = lists.map(([name]) => name);
  if (variable !== undefined) {
    const name =
      matchName(variable, names) ??
      refuse(
        "arrivals.variable",
        `there is no list ${formatValue(variable)}`,
        suggestName(variable, names.slice(0, 30)),
      );
    const [, values] = lists[names.indexOf(name)];
    return { name, values: isObject(values[0]) ? values : values.map((value) => ({ [name]: value })) };
  }
  const tables = lists.filter(([, values]) => isObject(values[0]));
  if (tables.length === 1) return { name: tables[0][0], values: tables[0][1] };
  if (lists.length === 0) return { values: [document] };
  const [[, first]] = lists;
  if (tables.length === 0 && lists.every(([, values]) => values.length === first.length))
    return {
      values: first.map((_, row) =>
        named(
          names,
          lists.map(([, values]) => values[row]),
        ),
      ),
    };
  const choices = formatList(names.slice(0, 10).map(formatValue));
  return refuse("", "this trace is ambiguous: it holds several lists", `Set arrivals.variable to ${choices}.`);
}

export async function jsonTable(bytes: Bytes, request: Request): Promise<TraceTable> {
  const rest = valuesOf(bytes);
  let head = await takeHead(rest);
  let origin: string | undefined;
  const [first] = head;
  if (head.length === 1 && isRecord(first.value) && jsonKind(bytes.head) === "lines") {
    const { values, name } = rowsIn(first.value, request);
    head = values.map((value) => ({ value, line: 0 }));
    origin = name ? `the list ${formatValue(name)}` : undefined;
  } else if (request.variable !== undefined) {
    refuse("arrivals.variable", "this file is one list of rows", "Remove this key. Name a field with arrivals.column.");
  }
  if (head.length === 0) refuse("", "this trace is empty: its list has no entries", "Give counts or timestamps.");
  const common = { mark: ".", origin } as const;
  if (isRecord(head[0].value)) return { ...recordTable(head, rest), ...common };
  const rowsOf = (batch: readonly JsonValue[]): Row[] =>
    batch.map(({ value, line }) => ({ cells: (Array.isArray(value) ? value : [value]).map(cellOf), line }));
  const rows = rowsOf(head);
  const isHeader = rows.length > 1 && rows[0].cells.length > 1 && rows[0].cells.every(isName);
  return { header: isHeader ? rows.shift() : undefined, head: rows, rest: mapBatches(rest, rowsOf), ...common };
}

const isName = (cell: string): boolean => cell !== "" && !isDatum(cell);
