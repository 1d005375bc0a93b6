import { createHash } from "node:crypto";
import { COMMANDS, type Command } from "../../scenario/commands.js";
import { scenarioTitle } from "../../scenario/describe.js";
import { formatCount } from "../../scenario/errors.js";
import { stepOf } from "../../scenario/models/index.js";
import type { Diagnosis, Results, ScenarioResult, Verdict } from "../../scenario/results.js";
import { verdictsIn, worstOf } from "../../validate/verdict.js";
import { answerFor } from "../answers.js";
import { formatCsv, toCsv } from "../csv.js";
import { remarksOn, withoutDiagnoses } from "../rows.js";
import { countVerdicts } from "../words.js";
import { SCRIPT, STYLE } from "./assets.js";
import type { Figure } from "./canvas.js";
import { type Chart, chartsOf, singleCharts } from "./charts.js";
import { curvePlot } from "./curve-plot.js";
import { deviationPlot } from "./deviation-plot.js";
import { addExactCurves, type Solvers } from "./exact-curves.js";
import { distinct, groupsOf } from "./lists.js";
import { type Content, html, Markup } from "./markup.js";
import { rowPlot } from "./row-plot.js";
import { scenarioText } from "./scenario-text.js";
import { type ReportSection, sectionsOf } from "./sections.js";
import { badge, resultsTable, sectionRows } from "./tables.js";
import { withTailCurves } from "./tail-curves.js";

export interface ReportContext extends Solvers {
  /** The command that made the results, if a command did. */
  commandLine?: string;
}

const MOST = { charts: 200, singleCharts: 8, problems: 12, openRows: 20 };

const MEANINGS: Record<Verdict, string> = {
  agree: "Nothing disagrees.",
  erratum: "The only claims checked are known errata, and they differ from the correct values, as expected.",
  unchecked: "Nothing was checked: no measure had two of an exact value, an estimate and a claim.",
  inconclusive: "Nothing disagrees, but not every check could be decided.",
  disagree: "Some values that should match do not.",
};

const resultsOf = ({ members }: ReportSection): ScenarioResult[] => members.map(({ result }) => result);

function chooseCharts(sections: readonly ReportSection[]): Chart[][] {
  const shaped = sections.map(chartsOf);
  const hasShape = shaped.some((charts) => charts.length > 0);
  let room = hasShape ? MOST.charts : MOST.singleCharts;
  return (hasShape ? shaped : sections.map(singleCharts)).map((charts) => {
    const kept = charts.slice(0, room);
    room -= kept.length;
    return kept;
  });
}

/** A plot that cannot be drawn must not cost the user the tables, or the results of a long run. */
function safeFigure(label: string, draw: () => Figure, number: number): Markup {
  try {
    return figure(draw(), number);
  } catch (error) {
    return html`<p class="quiet">Figure ${number}, ${label}, could not be drawn: ${(error as Error).message}</p>`;
  }
}

function csvLink(text: string, file: string, words: string): Markup {
  const address = `data:text/csv;charset=utf-8;base64,${Buffer.from(text).toString("base64")}`;
  return html`<a download="${file}" href="${address}">${words}</a>`;
}

function figure({ title, svg, notes, data }: Figure, number: number): Markup {
  const words = title.replace(/ \([^()]*\)/g, "");
  const file = `figure-${number}-${words
    .toLowerCase()
    .match(/[a-z\d]+/g)
    ?.join("-")
    .slice(0, 60)}`;
  return html`<figure>${svg}
<figcaption><b>Figure ${number}: ${words}.</b> ${notes.join(" ")}
<span class="save"><button type="button" data-file="${file}.svg">Save SVG</button> · ${csvLink(toCsv(data), `${file}.csv`, "Save CSV")}</span></figcaption></figure>\n`;
}

/** What fails the run or leaves it undecided, the worst first, each with a link to its section. */
function problems(sections: readonly ReportSection[], diagnoses: readonly Diagnosis[]): Content[] {
  const rows = sections
    .flatMap((section, place) => sectionRows(section).flatMap((row) => (row.needsAttention ? { ...row, place } : [])))
    .sort((a, b) => Number(b.verdict === "disagree") - Number(a.verdict === "disagree"));
  const listed = rows.slice(0, MOST.problems).map(({ member, measure, verdict, note, place }) => {
    const link = html`<a href="#section-${place + 1}">${scenarioTitle(member.result)}</a>`;
    const own = note && withoutDiagnoses(note, diagnoses);
    return html`${verdict && badge(verdict)} ${link}: ${measure}${own && `, ${own}`}`;
  });
  return rows.length > listed.length ? [...listed, `and ${rows.length - listed.length} more, in the tables`] : listed;
}

function headline({ verdict, command, partial }: Results, own?: string): string {
  const values = COMMANDS[command].simulates ? "Simulated estimates" : "Exact values";
  const words = own ?? (verdict ? `Verdict: ${verdict}` : values);
  return partial ? `${words} (partial)` : words;
}

function header(
  document: Results,
  sections: readonly ReportSection[],
  own?: { headline: string; summary: Content },
): Markup {
  const { verdict, partial, results, missing = [], diagnoses = [], warnings = [], traces = [] } = document;
  const measures = results.reduce((sum, result) => sum + Object.keys(result.measures).length, 0);
  const counts = verdict && countVerdicts(document);
  const extent = `${formatCount(measures, "measure")} in ${formatCount(results.length, "scenario")}${counts ? `; the checks: ${counts}` : ""}.`;
  const shown = diagnoses.slice(0, MOST.problems);
  const items = [
    ...shown.map(({ note }) => html`<b>Diagnosis:</b> ${note}.`),
    ...problems(sections, shown),
    ...missing,
    ...traces.map(({ summary }) => `${summary}.`),
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
  return html`<header class="${verdict}"><h1>${headline(document, own?.headline)}</h1>${own && html`<p>${own.summary}</p>`}
<p>${partial && "The run was interrupted, so these results are partial. "}${verdict && `${MEANINGS[verdict]} `}${results.length > 0 && extent}</p>
${items.length > 0 && html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`}</header>`;
}

function badgeOf(sections: readonly ReportSection[]): Content {
  const results = sections.flatMap(resultsOf);
  const isJudged = results.some(
    ({ measures, stability }) => stability || Object.values(measures).some((one) => one.verdict),
  );
  const verdict = isJudged ? worstOf(verdictsIn({ results })) : undefined;
  return verdict && badge(verdict);
}

/** An entry for each source or, in a run of one source, for each section. */
function contents(sections: readonly ReportSection[], hasDeviations: boolean): Markup {
  const items = groupsOf(sections, (section) => section.source ?? section).map((group) => {
    const [first] = group;
    return html`<li><a href="#section-${sections.indexOf(first) + 1}">${first.source ?? first.title}</a> ${badgeOf(group)}</li>\n`;
  });
  return html`<nav aria-label="Contents"><ul>${items}</ul>
<p>${hasDeviations && html`<a href="#deviations">Deviations</a> · `}<a href="#reproduce">Reproducing this run</a></p></nav>`;
}

function sectionBody(section: ReportSection, figures: readonly Markup[], command: Command): Markup {
  const rows = sectionRows(section);
  const isOpen = rows.length <= MOST.openRows * (rows.some(({ needsAttention }) => needsAttention) ? 3 : 1);
  const results = resultsOf(section);
  const notes = remarksOn(
    results,
    rows.map(({ note }) => note),
  );
  const units = { slots: `${stepOf(results[0].scenario)}s`, paths: "paths" };
  const work = (["slots", "paths"] as const).flatMap((field) => {
    const total = results.reduce((sum, result) => sum + (result[field] ?? 0), 0);
    return total > 0 ? `${total.toLocaleString("en")} ${units[field]}` : [];
  });
  return html`${section.subtitle && html`<p class="quiet">${section.subtitle}</p>`}
<div class="figures">${figures}</div>
<details${isOpen && html` open`}><summary>Table (${formatCount(rows.length, "row")})</summary>${resultsTable(rows, section.varied)}
${notes.slice(0, MOST.problems).map((note) => html`<p class="quiet">${note}</p>`)}</details>
<details><summary>Scenario${work.length > 0 && ` (simulated: ${work.join(" and ")})`}</summary><pre>${scenarioText(results, command)}</pre></details>`;
}

function reproduction(document: Results, commandLine?: string): Markup {
  const { command, version, results } = document;
  const all = (field: "seed" | "method"): string =>
    distinct(results.flatMap((result) => result[field] ?? [])).join(", ");
  const facts: [string, Content][] = [
    ["Command", html`<pre>${commandLine ?? `${command}(), called from a program`}</pre>`],
    ["Version", `contend ${version}`],
    ["Seed", all("seed")],
    ["Method", all("method")],
    ["Scenarios", command !== "fit" && "Each is under its table, as the text of a scenario file."],
    ["All results", results.length > 0 && csvLink(formatCsv(document), "results.csv", "Save CSV, at full precision")],
  ];
  return html`<section id="reproduce"><h2>Reproducing this run</h2>
<dl>${facts.map(([term, fact]) => fact && html`<dt>${term}</dt><dd>${fact}</dd>\n`)}</dl></section>`;
}

/** One self-contained page for the results. */
export async function renderReport(document: Results, context: ReportContext): Promise<string> {
  const answer = await answerFor(document);
  const { command, partial, results } = answer?.scenarios?.(document) ?? document;
  const sections = sectionsOf(results);
  // The plots must not mix in values from a solver that the user did not ask for.
  const maySolve = COMMANDS[command].solves && !partial && results.every(({ method }) => method !== "published");
  const charts = answer?.scenarios
    ? sections.map(() => [])
    : await withTailCurves(chooseCharts(sections), results, context, maySolve);
  const curves = charts.flat().filter((chart) => chart.kind === "curves");
  await addExactCurves(curves, context, maySolve);

  let figures = 0;
  const nextFigure = (label: string, draw: () => Figure): Markup => safeFigure(label, draw, ++figures);
  const own = await answer?.report(document, nextFigure);
  const bodies = sections.map((section, i) => {
    const plots = charts[i].map((chart) =>
      nextFigure(chart.label, () => (chart.kind === "curves" ? curvePlot(chart) : rowPlot(chart))),
    );
    const source = section.source && html`<small>${section.source}</small> `;
    return html`<section id="section-${i + 1}"><h2>${source}${section.title} ${badgeOf([section])}</h2>
${sectionBody(section, plots, command)}</section>\n`;
  });
  const limitNote =
    charts.flat().length >= MOST.charts && html`<p class="quiet">A report shows at most ${MOST.charts} plots.</p>`;
  const deviations = deviationPlot(results);
  const scriptHash = createHash("sha256").update(SCRIPT).digest("base64");
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${scriptHash}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${headline(document, own?.headline)} · contend</title>
<style>${new Markup(STYLE)}</style></head>
<body>${header(document, sections, own)}
${sections.length > 3 && contents(sections, deviations !== undefined)}
<main>${own?.sections}${bodies}${limitNote}
${deviations && html`<section id="deviations"><h2>Deviations</h2>${figure(deviations, figures + 1)}</section>`}
${reproduction(document, context.commandLine)}</main>
<script>${new Markup(SCRIPT)}</script></body></html>
`.text;
}
