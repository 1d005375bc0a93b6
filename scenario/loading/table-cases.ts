// `cases: {file, columns}`: a case for each row of a table, and a layer for each cell.
import { dirname } from "node:path";
import * as z from "zod";
import type { ModelDefinition } from "../definition.js";
import { formatValue, placing, refuse, ScenarioError } from "../errors.js";
import { section } from "../fields.js";
import { isEmptyCell, readRecords } from "../files/records.js";
import { displayPath, readFileBytes } from "../files/text.js";
import type { SheetRow } from "../files/workbook.js";
import { parseYamlValue } from "../files/yaml.js";
import { MODELS } from "../models/index.js";
import { fold, formatList, matchName, nearestName, suggestName } from "../names.js";
import { readText } from "./conform.js";
import { flatten, type Layer, type Origin, within } from "./layers.js";
import { splitMeasure } from "./parse-measure.js";
import {
  formatPath,
  isAbsent,
  isSection,
  type Path,
  parsePath,
  type Section,
  samePath,
  sameStep,
  startsWith,
  valueAt,
} from "./paths.js";
import { readBySchema } from "./ranges.js";
import { COMMON_KEYS, fileAt, type LoadContext } from "./scenario.js";

export const columnsField = z.unknown();

export const tableCases = section({
  file: z.string().min(1).describe("a CSV file or an .xlsx workbook, with a header and a row for each case"),
  columns: columnsField.optional().describe("the key that each column gives, by its header; null ignores a column"),
  sheet: z.string().min(1).optional().describe("the sheet to read from a workbook"),
});

interface Column {
  place: number;
  header: string;
  /** Absent until the model is known, which may have such a key or quantity. */
  at?: Path;
}

const isClaim = (at: Path): boolean => sameStep(at[0], "claims");
/** A claim and its `value` are one key. */
const targetOf = (at: Path): Path => (isClaim(at) && at.length === 3 && sameStep(at[2], "value") ? at.slice(0, 2) : at);
const NO_STEADY_STATE = /^(?:unstable|\+?(?:inf|infinity|∞))$/i;
const hasKey = (header: string, keys: readonly string[]): boolean => !!matchName(`${parsePath(header)[0]}`, keys);
/** Headers are the same whatever their letter case and their spaces. */
const sameHeader = (one: string, other: string): boolean =>
  fold(one).replace(/\s/g, "") === fold(other).replace(/\s/g, "");

function readColumns(typed: unknown): [string, Path | null][] {
  const how = "Write it as {lambda: arrivals.rate, ED: claims.delay}.";
  if (isAbsent(typed)) return [];
  if (!isSection(typed)) refuse("cases.columns", `${formatValue(typed)} is not a mapping of keys to values`, how);
  return Object.entries(typed).map(([header, key]) => {
    const at = key === null ? null : parsePath(readText(key, `cases.columns.${header}`));
    if (at && (at.includes("") || typeof at[0] === "number" || matchName(`${at[0]}`, ["cases", "sweep"])))
      refuse(`cases.columns.${header}`, `a column cannot give ${formatValue(key)}`, how);
    return [header, at];
  });
}

function columnsOf(
  { cells, line }: SheetRow,
  named: readonly [string, Path | null][],
  known: readonly string[],
): Column[] {
  for (const [header] of named) {
    if (cells.some((cell) => sameHeader(cell, header))) continue;
    const fix = suggestName(header, cells.filter(Boolean));
    throw new ScenarioError({ line, problem: `there is no column ${formatValue(header)}`, fix });
  }
  const columns = cells.flatMap((header, place): Column[] => {
    // Headers such as N and n may differ only in their case.
    const entry =
      named.find(([name]) => name === header) ??
      named.find(([name]) => !cells.includes(name) && sameHeader(name, header));
    if (header === "" || entry?.[1] === null) return [];
    return [{ place, header, at: entry?.[1] ?? (hasKey(header, known) ? parsePath(header) : undefined) }];
  });
  for (const [i, { header, at }] of columns.entries())
    placing(
      () => ({ line }),
      () => refuseTwin(header, at ?? [header], columns.slice(0, i)),
    );
  return columns;
}

type Cell = NonNullable<Layer["cell"]>;

/** Two columns for one key would leave one of them unchecked. */
function refuseTwin(header: string, at: Path, others: Cell["columns"]): void {
  const twin = others.find((other) => samePath(targetOf(other.at ?? [other.header]), targetOf(at)));
  if (!twin) return;
  const problem = `the columns ${formatValue(twin.header)} and ${formatValue(header)} both give ${formatPath(at)}`;
  throw new ScenarioError({ problem, fix: "Rename one of the two, or ignore it with null under columns." });
}

/** The layers that a cell makes at its key. `before` is the scenario that its row is laid over. */
function cellLayers(cell: Cell, at: Path, origin: Origin, before: Section, shared: LoadContext): Layer[] {
  const layer: Layer = { at, value: null, origin, from: [] };
  if (isEmptyCell(cell.text)) {
    const outcome = isClaim(at) ? "nothing is claimed" : "the scenario's own value is used";
    const problem = `the column ${formatValue(cell.header)} has empty cells; in those rows ${outcome}`;
    if (!sameStep(at[0], "name"))
      shared.warn({ file: origin.file, problem, fix: "Fill them in, if that is not intended." });
    if (isClaim(at)) return targetOf(at).length === 2 ? [{ ...layer, at: targetOf(at) }] : [];
    // Where the scenario has no value either, an empty layer makes this row the place of the complaint.
    return isSection(valueAt(before, ...at.slice(0, -1))) && valueAt(before, ...at) === undefined ? [layer] : [];
  }
  if (isClaim(at) && targetOf(at).length === 2 && !`${at[1]}`.includes("@") && NO_STEADY_STATE.test(cell.text))
    return [
      ...(sameStep(at[1], "stable") ? [] : [{ ...layer, at: targetOf(at) }]),
      { ...layer, at: ["claims", "stable"], value: false },
    ];
  const text = isClaim(at) ? cell.shown : cell.text;
  // Every key that takes a number reads its text, and so a claim keeps its digits.
  const value = within([layer], () => (text.startsWith("{") ? parseYamlValue(text, formatPath(at)) : text));
  // The scenario, or another column, may give the claim a tolerance.
  const hasFields =
    isSection(valueAt(before, ...at)) ||
    cell.columns.some((other) => other.at?.length === 3 && startsWith(other.at, at));
  const isValue = isClaim(at) && at.length === 2 && hasFields && !isSection(value);
  return [{ ...layer, at: isValue ? [...at, "value"] : at, value }];
}

/** Fields of a claim come before its value, so that an empty value can remove them. */
const fieldsFirst = (one: Layer, other: Layer): number => Number(one.value === null) - Number(other.value === null);

/** The layers of each row. `own` are those of the scenario that names the table. */
export function* tableLayers(typed: Section, own: readonly Layer[], shared: LoadContext): Generator<Layer[]> {
  const { path, sheet, named } = within(own, () => {
    const { file, sheet, columns } = readBySchema(tableCases, typed, ["cases"]);
    return { path: fileAt(own, ["cases", "file"], file), sheet, named: readColumns(columns) };
  });
  shared.files.add(path);
  const file = displayPath(path);
  const keys = [
    ...COMMON_KEYS.filter((key) => !["cases", "sweep"].includes(key)),
    ...MODELS.flatMap(({ keys }) => Object.keys(keys.shape)),
  ];
  const likely = [...keys, ...MODELS.flatMap(({ quantities }) => Object.keys(quantities))];
  const { rows, columns } = placing(
    () => ({ file }),
    () => {
      const { header, rows } = readRecords(readFileBytes(path), {
        sheet,
        isExpected: (cell) =>
          named.some(([header]) => sameHeader(header, cell)) || (!/[\s,;|]/.test(cell) && hasKey(cell, likely)),
        warn: (problem, fix) => shared.warn({ file, problem, fix }),
      });
      return { rows, columns: columnsOf(header, named, keys) };
    },
  );
  const before = flatten(own);
  for (const { cells, shown = cells, line } of rows) {
    const origin = { folder: dirname(path), file, lineOf: () => line };
    const layers = columns.flatMap(({ place, header, at }): Layer[] => {
      const cell = { header, text: cells[place] ?? "", shown: shown[place] ?? "", columns };
      if (!at) return [{ at: ["cases"], value: null, origin, from: [], cell }];
      return cellLayers(cell, at, origin, before, shared);
    });
    yield layers.sort(fieldsFirst);
  }
}

/** What a header that `columns` does not name stands for: a key of the model, a claim on a measure, or nothing. */
function keyOf(header: string, model: ModelDefinition, before: Section): Path | undefined {
  const [keys, quantities] = [Object.keys(model.keys.shape), Object.keys(model.quantities)];
  if (hasKey(header, keys)) return parsePath(header);
  if (matchName(splitMeasure(header)?.name ?? "", [...quantities, "stable"])) return ["claims", header];
  const holder = keys.find((key) => valueAt(before, key, header) !== undefined);
  const meant = matchName(header, ["rate"]) ? "arrivals.rate" : holder && `${holder}.${header}`;
  const nearest = meant ?? nearestName(`${parsePath(header)[0]}`, [...keys, "claims"]);
  if (nearest === undefined || (!meant && Math.abs(nearest.length - `${parsePath(header)[0]}`.length) > 2))
    return undefined;
  const fix = `Did you mean "${nearest}"? Give its key under columns, or null there to ignore it.`;
  return refuse("", `the column ${formatValue(header)} is not a key of ${model.name}`, fix);
}

/** Puts the cells whose headers only the model can explain at their keys, or ignores them. */
export function placeCells(layers: Layer[], model: ModelDefinition, shared: LoadContext): Layer[] {
  const first = layers.findIndex(({ cell }) => cell);
  if (first < 0) return layers;
  const before = flatten(layers.slice(0, first));
  const { origin } = layers[first];
  const { file } = origin;
  const passed: string[] = [];
  const placed = layers.flatMap((layer): Layer[] => {
    const { cell } = layer;
    if (!cell) return [layer];
    const at = placing(
      () => ({ file }),
      () => {
        const key = keyOf(cell.header, model, before);
        const named = cell.columns.filter((other) => other.at);
        if (key) refuseTwin(cell.header, key, named);
        return key;
      },
    );
    if (at) return cellLayers(cell, at, origin, before, shared);
    passed.push(cell.header);
    return [];
  });
  const fix = "Say under columns what each stands for, as in {lambda: arrivals.rate, ED: claims.delay, notes: null}.";
  const names = formatList(passed.map(formatValue));
  if (passed.length > 0 && !placed.some((layer) => layer.origin === origin && !isClaim(layer.at)))
    throw new ScenarioError({ file, problem: `no column gives a key here, as ${model.name} has no ${names}`, fix });
  if (passed.length > 0)
    shared.warn({ file, problem: `${model.name} has no key ${names}, so nothing is read from there`, fix });
  return placed;
}
