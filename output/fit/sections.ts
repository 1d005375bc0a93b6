import { hasFit } from "../../scenario/fit.js";
import type { Results } from "../../scenario/results.js";
import type { Answer } from "../answer.js";
import { html, type Markup } from "../html/markup.js";
import { tableOf } from "../html/tables.js";
import { arrivalsFile } from "./arrivals-file.js";
import { autocorrelationPlot, countPlot, dispersionPlot } from "./plots.js";
import { diagnosticTables, headlineOf, measureTables, summaryOf, type Table } from "./rows.js";

function titled({ title, rows, notes = [] }: Table): Markup {
  const [, ...body] = rows;
  const filled = rows.map((row) => row.filter((_, column) => body.some((cells) => cells[column])));
  return html`<h3>${title}</h3>${body.length > 0 && tableOf(filled)}${notes.map((note) => html`<p class="quiet">${note}</p>`)}\n`;
}

/** The report's part on a fit. */
export function fitSections(
  document: Results,
  figure: Parameters<Answer["report"]>[1],
): Awaited<ReturnType<Answer["report"]>> {
  if (!hasFit(document)) return { headline: "No fit", summary: "", sections: [] };
  const { diagnostics, results } = document;
  const plots = [
    figure("the counts", () => countPlot(diagnostics)),
    figure("the index of dispersion", () => dispersionPlot(diagnostics)),
    diagnostics.autocorrelation.length > 0 && figure("the autocorrelation", () => autocorrelationPlot(diagnostics)),
  ];
  return {
    headline: headlineOf(document),
    summary: `${summaryOf(document)}.`,
    sections: [
      results.length > 0 &&
        html`<section id="measures"><h2>Measures on the trace and under the fit</h2>${measureTables(results).map(titled)}</section>\n`,
      html`<section id="fit"><h2>The fit compared with the trace</h2><div class="figures">${plots}</div>
${diagnosticTables(diagnostics).map(titled)}
<details><summary>The arrivals, as a file</summary><pre>${arrivalsFile(document)}</pre></details></section>\n`,
    ],
  };
}
