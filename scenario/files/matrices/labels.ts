// Labels say which phase a row or a column is about, in whatever order they come.
import { formatValue } from "../../errors.js";
import { fold } from "../../names.js";
import { type FileMatrix, refuseLine } from "./matrix.js";

const areDistinct = (keys: readonly string[]): boolean => new Set(keys).size === keys.length;
const isRising = (keys: readonly string[]): boolean =>
  keys.every((key, i) => /^\d+$/.test(key) && (i === 0 || Number(key) > Number(keys[i - 1])));

/** What tells labels apart: their words and numbers, less those that all start or end with, such as "to" or R's "V". */
export function keysOf(labels: readonly string[]): string[] {
  const words = labels.map((label): string[] => fold(label).match(/\p{L}+|\d+/gu) ?? []);
  const share = (at: number): boolean => words.every((some) => some.length > 1 && some.at(at) === words[0].at(at));
  while (labels.length > 0 && share(0)) for (const some of words) some.shift();
  while (labels.length > 0 && share(-1)) for (const some of words) some.pop();
  const keys = words.map((some) => some.join(" "));
  return areDistinct(keys) ? keys : [...labels];
}

/** Where each of the labels `wanted` is among those `given`. Undefined unless they are the same labels. */
export function placesOf(wanted: readonly string[], given: readonly string[]): number[] | undefined {
  const places = new Map(keysOf(given).map((key, i) => [key, i]));
  const keys = keysOf(wanted);
  const areSame = given.length === keys.length && areDistinct(keys) && keys.every((key) => places.has(key));
  return areSame ? keys.map((key) => places.get(key) as number) : undefined;
}

const movesAny = (places: readonly number[] | undefined): places is number[] =>
  places?.some((place, i) => place !== i) === true;

/** A matrix whose rows, columns or both are in the order of some labels, if they have those labels. The same one if none moves. */
export function inOrderOf(labels: readonly string[], matrix: FileMatrix): FileMatrix {
  let result = matrix;
  const { rowLabels = [], columnLabels = [] } = matrix;
  const [down, across] = [placesOf(labels, rowLabels), placesOf(labels, columnLabels)];
  const pick = <Item>(items: readonly Item[], places: number[]): Item[] => places.map((place) => items[place]);
  if (movesAny(down))
    result = {
      ...result,
      rows: pick(result.rows, down),
      lines: pick(result.lines, down),
      rowLabels: pick(rowLabels, down),
    };
  if (movesAny(across))
    result = { ...result, rows: result.rows.map((row) => pick(row, across)), columnLabels: pick(columnLabels, across) };
  return result;
}

const isTotal = (labels: readonly string[] = []): boolean => /^(?:\w+ )?(?:totals?|sums?)$/i.test(labels.at(-1) ?? "");

/** Drops a last row and a last column that are labelled as totals, if they are the sums of the others. */
export function withoutTotals(matrix: FileMatrix): FileMatrix {
  const endsInSum = (entries: number[]): boolean => {
    const total = entries[entries.length - 1];
    return (
      entries.length > 1 &&
      Math.abs(entries.reduce((sum, entry) => sum + entry) - 2 * total) <= 1e-3 * Math.max(1, total)
    );
  };
  let { rows, lines, rowLabels, columnLabels } = matrix;
  if (isTotal(columnLabels) && rows.every(endsInSum))
    [rows, columnLabels] = [rows.map((row) => row.slice(0, -1)), columnLabels?.slice(0, -1)];
  if (isTotal(rowLabels) && rows[0].every((_, j) => endsInSum(rows.map((row) => row[j]))))
    [rows, lines, rowLabels] = [rows.slice(0, -1), lines.slice(0, -1), rowLabels?.slice(0, -1)];
  return { ...matrix, rows, lines, rowLabels, columnLabels };
}

/** Puts the columns in the order of the rows. Labels that contradict the order, but give no other, are refused. */
export function matchLabels(matrix: FileMatrix): FileMatrix {
  const { rows, lines, rowLabels, columnLabels } = matrix;
  if (rowLabels?.every((label) => /^\[?\d+,?\]?$/.test(label)) && !isRising(keysOf(rowLabels)))
    refuseLine(lines[0], "the rows are not in the order of their numbers", "Sort them.");
  if (rows.length !== rows[0].length) return matrix;
  if (!rowLabels || !columnLabels) {
    const labels = rowLabels ?? columnLabels;
    return { ...matrix, rowLabels: labels, columnLabels: labels };
  }
  if (placesOf(rowLabels, columnLabels)) return inOrderOf(rowLabels, matrix);
  const [down, across] = [keysOf(rowLabels), keysOf(columnLabels)];
  // One number that both have may be a coincidence, as in a title "Table 2", and rows 0, 1 may lead to columns 1, 2.
  const numbersTell = down.filter((key) => across.includes(key)).length > 1 && !(isRising(down) && isRising(across));
  const moved = down.findIndex(
    (key, i) => across[i] !== key && across.includes(key) && (numbersTell || /\D/.test(key)),
  );
  if (moved < 0) return matrix;
  const places = `row ${moved + 1} but column ${across.indexOf(down[moved]) + 1}`;
  return refuseLine(
    lines[moved],
    `${formatValue(rowLabels[moved])} labels ${places}, and the other labels do not pair the columns with the rows`,
    "Give the rows and the columns the same labels.",
  );
}
