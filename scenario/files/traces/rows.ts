// From the rows of a table to packets, whatever the file's format.
import { formatCount, formatValue, refuse, ScenarioError } from "../../errors.js";
import { formatList } from "../../names.js";
import { detectMark, type Row } from "../table.js";
import { Columns, isDatum } from "./columns.js";
import { countReader } from "./counts.js";
import type { Take } from "./order.js";
import type { Request, RowReader, TraceTable } from "./source.js";
import { TimeReader } from "./times.js";

const SUMMARY = /^(?:grand )?(?:totals?|sum|mean|average):?$/i;
const SUMMARY_WORD = /\b(?:totals?|sum|mean|average|avg|median|min|max|std|count|rows)\b/i;

function checkRow({ cells }: Row, column: number): void {
  if (/^\d/.test(cells[0]) && column < cells.length) return;
  const label = SUMMARY.test(cells[0])
    ? cells[0]
    : !/^\d/.test(cells[column] ?? "") &&
      !isDatum(cells[column] ?? "") &&
      !isDatum(cells[0]) &&
      cells.find((cell) => SUMMARY_WORD.test(cell));
  if (label) refuse("", `this row is a summary, ${formatValue(label)}, not data`, "Remove it.");
  if (column < cells.length) return;
  const problem = `this row has ${formatCount(cells.length, "column")}, so there is no column ${column + 1}`;
  refuse("", problem, "Check the row, and arrivals.column.");
}

function describeFilter(columns: Columns): string {
  const conditions = columns.conditions.map(
    ({ column, values }) => `${formatList(values.map(formatValue))} in ${columns.label(column)}`,
  );
  return formatList(conditions, "and");
}

function refuseFilter(columns: Columns): never {
  const seen = columns.conditions.map(({ column }) => {
    const values = [...new Set(columns.cellsOf(column))].slice(0, 8).map(formatValue);
    return `${formatList(values, "and")} in ${columns.label(column)}`;
  });
  return refuse("arrivals.where", `no row has ${describeFilter(columns)}`, `The first rows have ${seen.join("; ")}.`);
}

/** Gives `take` the packets of a table, and says how they were read: `as times from column 2`. */
export async function readRows(table: TraceTable, request: Request, take: Take): Promise<string> {
  const { slotLength, isTimed, holds = isTimed ? "times" : "counts" } = request;
  const columns = new Columns(table, request);
  const counts = request.counts === undefined ? undefined : columns.find(request.counts, "counts");
  const column = columns.main(counts);
  if (column === counts) refuse("arrivals.counts", "this is the column of the times", "Name another column.");
  const mark = table.mark ?? detectMark(columns.cellsOf(column));
  const reader: RowReader =
    isTimed && slotLength !== undefined
      ? new TimeReader(columns, { column, counts, mark }, table, { ...request, slotLength }, take)
      : countReader(columns, column, mark, request, take);
  let [rows, kept] = [0, 0];
  const read = (batch: readonly Row[]): void => {
    for (const row of batch) {
      try {
        rows++;
        if (!columns.passes(row)) {
          reader.pass?.(row);
          continue;
        }
        kept++;
        checkRow(row, column);
        table.checkRow?.(row, column);
        reader.read(row);
      } catch (error) {
        if (!(error instanceof ScenarioError) || error.complaint.file !== undefined) throw error;
        throw new ScenarioError({ ...error.complaint, line: row.line || undefined });
      }
    }
  };
  read(table.head);
  for await (const batch of table.rest) read(batch);
  if (kept === 0) refuseFilter(columns);
  const source = `as ${holds} from ${columns.label(column)}${table.origin ? ` of ${table.origin}` : ""}`;
  return [
    source + (counts === undefined ? "" : `, with counts from ${columns.label(counts)}`),
    ...(columns.conditions.length > 0
      ? [`${formatCount(kept, "", "")} of ${formatCount(rows, "row")} had ${describeFilter(columns)}`]
      : []),
    ...(table.remarks ?? []),
    ...reader.finish(),
  ].join("; ");
}
