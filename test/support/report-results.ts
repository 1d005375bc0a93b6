import type { MeasureResult, Results, ScenarioResult } from "../../scenario/results.js";

/** Text that would do harm if it were taken for HTML, SVG or a spreadsheet's formula. */
export const HOSTILE = `=1+1</title></script><img src=x onerror="window.hacked=1">&amp;'\u00a0]]>`;

export const agreeing = (exact: number): MeasureResult => ({
  ...{ exact, exactError: 1e-12 * exact, estimate: 1.01 * exact, low: 0.98 * exact, high: 1.04 * exact },
  ...{ standardError: 0.01 * exact, deviation: 1, verdict: "agree" },
});

export const atRate = (rate: number, measures: ScenarioResult["measures"], more = {}): ScenarioResult => ({
  scenario: { model: "ctm", arrivals: { type: "poisson", rate } },
  ...{ stable: true, method: "best", seed: "1", precision: 0.05, confidence: 0.99, measures, ...more },
});

export const rateSweep = (rates: number[], more = {}): ScenarioResult[] =>
  rates.map((rate) =>
    atRate(
      rate,
      { delay: agreeing(1 / (0.4 - rate)) },
      { sweep: { number: 0, values: { "arrivals.rate": rate } }, ...more },
    ),
  );

export const documentOf = (results: ScenarioResult[], more: Partial<Results> = {}): Results => ({
  ...{ format: 1, version: "1.2.3", command: "validate", verdict: "agree", results },
  ...more,
});

/** A run with `text` in every place where a user can put some. */
export function resultsFullOf(text: string): Results {
  const claimed = (exact: number) => ({
    ...agreeing(exact),
    claim: 9,
    erratum: text,
    note: text,
    verdict: "erratum" as const,
  });
  const curves = [1, 2].map((i) =>
    atRate(i / 10, { "backlog@1": claimed(i), "backlog@2": claimed(2 * i) }, { name: `${text}${i}`, seed: text }),
  );
  const rows = [1, 2].map((i) => ({
    ...{ name: `${text}${i}`, scenario: { model: text, [text]: [i] } },
    measures: { delay: claimed(i) },
  }));
  const failed = atRate(0.1, {}, { name: text, error: { message: text, input: true } });
  return documentOf([...curves, ...rows, failed], { warnings: [text], missing: [text] });
}
