// A JSON object of matrices, as MATLAB's jsonencode writes a struct.
import { parseNumber } from "../../number-text.js";
import { entriesFrom } from "../containers/arrays.js";
import { otherValue, type Value, type Variable } from "../containers/variables.js";
import { parseJson } from "../json.js";
import { matrixOfArray } from "./arrays.js";
import { matchLabels } from "./labels.js";
import type { FileMatrix, Rank } from "./matrix.js";

export const isJsonObject = (text: string): boolean => /^\s*\{\s*"/.test(text);

/** The lengths of nested lists. Undefined unless all lists of one depth are equally long. */
function shapeOf(data: unknown): number[] | undefined {
  if (!Array.isArray(data)) return typeof data === "object" && data !== null ? undefined : [];
  const [first, ...others] = data.map(shapeOf);
  return first && others.every((other) => other?.join() === first.join()) ? [data.length, ...first] : undefined;
}

function valueIn(data: unknown): Value {
  const shape = shapeOf(data);
  if (shape) {
    // jsonencode writes NaN as null.
    const entries = [data].flat(shape.length).map((entry) => (entry === null ? Number.NaN : parseNumber(`${entry}`)));
    if (entries.includes(undefined)) return otherValue("text");
    return { kind: "array", shape, byColumns: false, stacked: "first", ...entriesFrom((k) => entries[k] as number) };
  }
  if (!Array.isArray(data))
    return {
      kind: "fields",
      fields: Object.entries(data as object).map(([name, one]) => ({ name, value: valueIn(one) })),
    };
  if (data.some((entry) => shapeOf(entry)?.length === 2)) return { kind: "list", items: data.map(valueIn) };
  return otherValue("not a rectangle of numbers", "Give every row the same length.");
}

/** pandas' `to_json(orient="split")` is one matrix with its labels. */
export function readJsonObject(text: string, rank: Rank): Variable[] | FileMatrix {
  const object = parseJson(text).data as Record<string, unknown>;
  const { index, columns, data } = object;
  const table = valueIn(data ?? null);
  const isSplit = Array.isArray(index) && Array.isArray(columns) && table.kind === "array";
  if (!isSplit || `${table.shape}` !== `${[index.length, columns.length]}`)
    return [{ name: "", value: valueIn(object) }];
  return matchLabels({
    ...matrixOfArray(table, rank),
    rowLabels: index.map(String),
    columnLabels: columns.map(String),
  });
}
