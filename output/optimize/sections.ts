import { formatCount } from "../../scenario/errors.js";
import type { Results } from "../../scenario/results.js";
import type { Answer } from "../answer.js";
import { html, type Markup } from "../html/markup.js";
import { tableOf } from "../html/tables.js";
import { mapPlot, profilePlot, sweepPlot } from "./plots.js";
import { findingOf, keyRows, type Pair, pairsOf, questionOf, settingOf, summaryOf, titleOf, workOf } from "./words.js";

const MOST_PLOTTED = 24;

/** All the optima in one table and, for a sweep of one number, each key's best value against that. */
function overviewOf(pairs: readonly Pair[], figure: Parameters<Answer["report"]>[1]): Markup {
  const { rows, notes } = summaryOf(pairs);
  const [[{ question }, { sweep }]] = pairs;
  const [swept, ...others] = Object.keys(sweep?.values ?? {});
  const isCurve =
    others.length === 0 &&
    pairs.some(([{ feasible }]) => feasible) &&
    pairs.every(([, one]) => one.sweep?.number === sweep?.number && typeof one.sweep?.values[swept] === "number");
  const plots = isCurve && question.vary.map(({ key }) => figure(key, () => sweepPlot(pairs, swept, key)));
  return html`<section id="optima"><h2>The best settings</h2><div class="figures">${plots}</div>
${tableOf(rows)}${notes.map((note) => html`<p class="quiet">${note}</p>`)}</section>\n`;
}

/** The report's part on the optima. */
export function optimumSections(
  document: Results,
  figure: Parameters<Answer["report"]>[1],
): Awaited<ReturnType<Answer["report"]>> {
  const pairs = pairsOf(document);
  const optima = pairs.map(([optimum]) => optimum);
  const overview = pairs.length > 1 && overviewOf(pairs, figure);
  const sections = pairs.map(([optimum, result], place) => {
    const { vary, objective, subjectTo } = optimum.question;
    const keys = vary.map(({ key }) => key);
    const measures = [...new Set([objective, ...subjectTo.map(({ measure }) => measure)])].filter(
      (name) => !keys.includes(name),
    );
    // A key that is its own objective gives a straight line, which is drawn only if there is nothing else to draw.
    const shown = measures.length > 0 || keys.length > 1 ? measures : [objective];
    const plots = place < MOST_PLOTTED &&
      optimum.tried.length > 0 && [
        keys.length > 1 && figure("the points tried", () => mapPlot(optimum, result.scenario)),
        shown.map((name) => keys.map((key) => figure(name, () => profilePlot(optimum, result.scenario, key, name)))),
      ];
    return html`<section id="optimum-${place + 1}"><h2><small>${titleOf(optimum, result)}</small> ${questionOf(optimum)}</h2>
<p>${[findingOf(optimum, result), ...optimum.notes].join(" ")}</p>
${optimum.feasible && html`${tableOf(keyRows(optimum))}<p class="quiet">${workOf(optimum)}</p>`}
<div class="figures">${plots}</div></section>\n`;
  });
  const found = optima.filter(({ feasible }) => feasible);
  const several = `Best settings for ${found.length} of ${formatCount(optima.length, "scenario")}`;
  const best = found.length === 0 ? "No feasible point" : optima.length > 1 ? several : `Best: ${settingOf(found[0])}`;
  const doubted = found.filter(({ undecided }) => undecided).length;
  return {
    headline: doubted === 0 || document.partial ? best : `${best} (${optima.length > 1 ? `${doubted} ` : ""}undecided)`,
    summary: [
      optima.length > 0 && `${questionOf(optima[0])}.`,
      optima.length > MOST_PLOTTED && ` The first ${MOST_PLOTTED} searches are plotted.`,
    ],
    sections: [overview, sections],
  };
}
