import { formatCount } from "../../scenario/errors.js";
import type { Verdict } from "../../scenario/results.js";
import { type Row, rowsOf, VALUE_COLUMNS } from "../rows.js";
import { measureOf, unitOf } from "./labels.js";
import { distinct, spread } from "./lists.js";
import { type Content, html, type Markup } from "./markup.js";
import { describeValue, type Member, type ReportSection } from "./sections.js";

export interface MemberRow extends Row {
  member: Member;
  note: string;
}

const MOST_ROWS = 1000;
const SIGNS: Record<Verdict, string> = { agree: "✓", erratum: "†", unchecked: "○", inconclusive: "?", disagree: "✗" };

export const badge = (verdict: Verdict): Markup =>
  html`<span class="badge ${verdict}">${SIGNS[verdict]} ${verdict}</span>`;

/** Rows of text, the header first. */
export function tableOf([header, ...rows]: string[][]): Markup {
  return html`<div class="scroll"><table><thead><tr>${header.map((cell) => html`<th>${cell}</th>`)}</tr></thead>
<tbody>${rows.map((row) => html`<tr>${row.map((cell) => html`<td class="word">${cell}</td>`)}</tr>`)}</tbody></table></div>`;
}

export const sectionRows = ({ members }: ReportSection): MemberRow[] =>
  members.flatMap((member) =>
    rowsOf(member.result, "none").map((row) => ({ ...row, member, note: row.notes.join("; ") })),
  );

function unitCell({ kind, measure: key, member: { result } }: MemberRow): Content {
  const measure = kind === "measure" && measureOf(key, result.scenario);
  return measure && unitOf(measure, result.scenario);
}

/** A column that is empty in every row is left out. A very long table keeps the rows that need attention and a sample of the rest. */
export function resultsTable(all: readonly MemberRow[], varied: readonly string[]): Markup {
  const flagged = all.filter((row) => row.needsAttention);
  const kept = new Set([...spread(all, MOST_ROWS), ...spread(flagged, MOST_ROWS)]);
  const rows = all.filter((row) => kept.has(row));
  const notes = distinct(rows.flatMap(({ note }) => note || []));
  const column = (title: string, style: string, cell: (row: MemberRow) => Content) => ({ title, style, cell });
  const columns = [
    column("case", "name", ({ member }) => member.name),
    ...varied.map((key) => column(key, "setting", ({ member }) => describeValue(member.settings[key]))),
    column("measure", "word", ({ measure }) => measure),
    ...VALUE_COLUMNS.map((title) => column(title, "number", (row) => row[title])),
    column("unit", "word", unitCell),
    column("deviation (s.e.)", "number", ({ deviation }) => deviation),
    column("verdict", "word", ({ verdict }) => verdict && badge(verdict)),
    column("note", "word", ({ note }) => note && html`<abbr title="${note}">[${notes.indexOf(note) + 1}]</abbr>`),
  ].filter(({ cell }) => rows.some(cell));
  const lines = rows.map(
    (row) => html`<tr>${columns.map(({ style, cell }) => html`<td class="${style}">${cell(row)}</td>`)}</tr>\n`,
  );
  return html`<div class="scroll" tabindex="0"><table>
<thead><tr>${columns.map(({ title, style }) => html`<th scope="col" class="${style}">${title}</th>`)}</tr></thead>
<tbody>${lines}</tbody></table></div>
${notes.length > 0 && html`<ol class="notes">${notes.map((note) => html`<li>${note}</li>`)}</ol>`}
${rows.length < all.length && html`<p class="quiet">${formatCount(rows.length, "", "")} of ${formatCount(all.length, "row")} are shown. The CSV of all results has the rest.</p>`}`;
}
