import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { parseHTML } from "linkedom";
import { describe, expect, test, vi } from "vitest";
import { loadScaler } from "../../../analytic/models/capacity.js";
import { solve, validate } from "../../../index.js";
import { type ReportContext, renderReport } from "../../../output/html/page.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import type { Results } from "../../../scenario/results.js";
import { agreeing, atRate, documentOf, HOSTILE, rateSweep, resultsFullOf } from "../../support/report-results.js";

const noSolver = () => Promise.reject(new Error("the solver is broken"));
const realSolver: ReportContext["solve"] = (scenarios) => solve(scenarios as never, { threads: 1 });

async function open(results: Results, context: Partial<ReportContext> = {}) {
  const text = await renderReport(results, { solve: noSolver, loadScaler, ...context });
  const { document } = parseHTML(text);
  const figures = [...document.querySelectorAll("figure")].map((figure) => {
    const texts = (selector: string) => [...figure.querySelectorAll(selector)].map((one) => one.textContent);
    const csv = Buffer.from(figure.querySelector("a")?.getAttribute("href")?.split(",")[1] ?? "", "base64");
    return {
      title: texts("svg > title")[0],
      words: texts("text"),
      caption: texts("figcaption")[0],
      ticks: (axis: string) => texts(`[aria-label="${axis}-axis tick label"] text`),
      rows: parse<Record<string, string>>(csv, { columns: true }),
    };
  });
  return { text, document, figures, titles: figures.map(({ title }) => title) };
}

const measuresAt = (places: number[], key: (place: number) => string, value: (place: number) => number) =>
  Object.fromEntries(places.map((place) => [key(place), agreeing(value(place))]));

describe("the page", () => {
  test("opens with the verdict and what disagrees, and ends with what reproduces the run", async () => {
    const wrong = { ...agreeing(2), claim: 3, verdict: "disagree" as const, note: "the claim is 1 above" };
    const results = documentOf([atRate(0.1, { delay: wrong }, { seed: "seven" })], { verdict: "disagree" });
    const { document } = await open(results, { commandLine: "contend validate mine.yaml" });
    expect(document.body.firstElementChild?.textContent).toMatch(/^Verdict: disagree.*delay, the claim is 1 above/s);
    expect(document.querySelector("#reproduce")?.textContent).toMatch(/contend validate mine.yaml.*1\.2\.3.*seven/s);
  });

  test("gives each section as a scenario file that loads to the same scenarios and claims", async () => {
    const cases = [0.1, 0.2].map((rate) => ({ name: `a: "${rate}"\n#`, arrivals: { type: "poisson", rate } }));
    const study = { model: "ctm", cases, claims: { stable: true, delay: { value: "1.50", erratum: "no, yes" } } };
    const { document } = await open(await validate(study as never, { slots: 1e4, seed: "007", threads: 1 }));
    const text = document.querySelector("details pre")?.textContent ?? "";
    const [shown, given] = await Promise.all([
      loadStudy([{ text, label: "the page" }], {}),
      loadStudy([{ data: study }], {}),
    ]);
    const run = { seed: "007", precision: 0.01, confidence: 0.99, slots: 1e4 };
    expect(shown.points).toEqual(given.points.map((point) => ({ ...point, run })));
  });

  test("lists each source once, and keeps the sources' cases apart", async () => {
    const results = ["a", "a", "b", "c", "d"].map((source, i) =>
      atRate(i / 20, { delay: agreeing(i + 1) }, { source }),
    );
    results.push({ ...results[4], scenario: { ...results[4].scenario, model: "sta" } });
    const { document } = await open(documentOf(results));
    const texts = (selector: string) => [...document.querySelectorAll(selector)].map((one) => one.textContent);
    expect(texts("nav li a")).toEqual(["a", "b", "c", "d"]);
    expect(texts("h2 small")).toEqual(["a", "b", "c", "d", "d"]);
  });

  test("says when a run is partial, and why a point failed", async () => {
    const [first, second] = rateSweep([0.1, 0.2]);
    const failed = { ...second, measures: { delay: {} }, error: { message: "out of memory", input: false } };
    const { document, figures } = await open(documentOf([first, failed], { partial: true }));
    expect(document.querySelector("header")?.textContent).toMatch(/partial.*out of memory/s);
    expect(figures[0].caption).toContain("Without a value (the table says why): 1 point");
  });

  test("keeps users' text as text", async () => {
    const { document, figures } = await open(resultsFullOf(HOSTILE), { commandLine: HOSTILE });
    expect(document.querySelectorAll("img, [onerror]").length).toBe(0);
    expect(document.querySelectorAll("script").length).toBe(1);
    expect(document.querySelector("#reproduce pre")?.textContent).toBe(HOSTILE);
    expect(figures[0].rows[0]).toMatchObject({ series: `'${HOSTILE}1`, erratum: `'${HOSTILE}` });
  });

  test("samples a very long table and curve, but keeps the row that disagrees and all the data", async () => {
    const slots = Array.from({ length: 1500 }, (_, i) => i + 1);
    const measures = measuresAt(slots, (n) => `backlog@${n}`, Math.sqrt);
    measures["backlog@2"].verdict = "disagree";
    const { document, figures } = await open(documentOf([atRate(0.4, measures)]));
    expect(document.querySelectorAll("tbody tr").length).toBe(1001);
    expect(document.querySelectorAll("tbody .disagree").length).toBe(1);
    expect(figures[0].rows).toHaveLength(1500);
    expect(figures[0].ticks("x")).toEqual(["1", "10", "100", "1000"]);
  });
});

describe("the choice of plots", () => {
  test("a sweep gives a curve with its units, its claims and its unstable points, and then the deviations", async () => {
    const results = rateSweep([0.1, 0.2, 0.3, 0.38]);
    results[0].measures.delay.claim = 3.3;
    results[1].measures.delay.baseline = { estimate: 5 };
    Object.assign(results[3], {
      stable: false,
      capacity: 0.36,
      measures: { delay: { exact: null, estimate: null, reason: "unstable" } },
    });
    const { titles, figures } = await open(documentOf(results));
    expect(titles).toEqual(["mean delay (slots) against arrival rate (packets per slot)", "deviation of every check"]);
    const legend = ["exact", "simulated, 99% interval", "claim", "baseline", "unstable", "capacity, at 0.36"];
    expect(figures[0].words.slice(-legend.length)).toEqual(legend);
    expect(figures[0].rows.map((row) => row["arrivals.rate"])).toEqual(["0.1", "0.2", "0.3", "0.38"]);
    expect(figures[1].rows.map(({ deviation }) => deviation)).toEqual(["1", "1", "1"]);
  });

  test("a second swept key gives a curve for each of its values", async () => {
    const results = ["sta", "mta"].flatMap((model) =>
      rateSweep([0.1, 0.2]).map((result) => ({
        ...{ ...result, scenario: { ...result.scenario, model } },
        sweep: { number: 0, values: { model, ...result.sweep?.values } },
      })),
    );
    const { figures } = await open(documentOf(results));
    expect(figures[0].rows.map(({ series }) => series)).toEqual(["sta", "sta", "mta", "mta"]);
  });

  test("cases with the same sweep share a plot, a curve for each", async () => {
    const results = ["plain", "skipping"].flatMap((name, number) =>
      rateSweep([0.1, 0.2], { name }).map(({ scenario, sweep, ...rest }) => ({
        ...{ ...rest, scenario: { ...scenario, skipDoomed: number > 0 } },
        sweep: { number, values: sweep?.values ?? {} },
      })),
    );
    const { figures } = await open(documentOf(results));
    expect(figures[0].rows.map(({ series }) => series)).toEqual(["plain", "plain", "skipping", "skipping"]);
  });

  test("cases that differ in one number make a curve, and others make rows", async () => {
    const byRate = [0.1, 0.2].map((rate) => atRate(rate, { delay: agreeing(rate) }));
    const bySplit = [0.25, 0.5].map((p) => ({ ...byRate[0], scenario: { ...byRate[0].scenario, split: [p, 1 - p] } }));
    const { titles, figures } = await open(documentOf([...byRate, ...bySplit]));
    expect(titles[0]).toContain("against arrival rate");
    expect(figures[1].ticks("y")).toEqual(["split = [0.25, 0.75]", "split = [0.5, 0.5]"]);
  });

  test("transients go against n, and distributions against their arguments", async () => {
    const measures = {
      ...measuresAt([1, 2, 3], (n) => `successTime@${n}`, Number),
      ...measuresAt(
        [0, 2, 4],
        (x) => `delay.tail(${x})`,
        (x) => 0.9 * 10 ** -x,
      ),
      "delay.tail(50)": { estimate: 0, low: 0, high: 1e-5 },
      ...measuresAt(
        [0, 1],
        (k) => `backlog.pmf(${k})`,
        (k) => 0.5 / (k + 1),
      ),
      ...measuresAt(
        [0.9, 0.99, 0.999],
        (q) => `delay.quantile(${q})`,
        (q) => 10 * q,
      ),
    };
    const { titles, figures } = await open(documentOf([atRate(0.2, measures)]));
    expect(titles.slice(0, 4)).toEqual([
      "mean successTime (slots) against n (success number)",
      "P(delay > x) against x (slots)",
      "P(backlog = k) against k (packets)",
      "q-quantile of delay (slots) against q (probability)",
    ]);
    expect(figures[1].ticks("y")).toEqual(["10⁻⁵", "10⁻⁴", "10⁻³", "10⁻²", "10⁻¹", "1"]);
    expect(figures[1].caption).toContain("At 0, below the logarithmic axis: 1 point");
    expect(figures[3].ticks("x")).toEqual(["0.9", "0.99", "0.999"]);
  });

  test("a single number has a plot, and a protocol's own quantity has no unit", async () => {
    const result = { scenario: { model: "./mine.ts" }, measures: { delay: { exact: 2 }, rounds: { exact: 3 } } };
    expect((await open(documentOf([result]))).titles).toEqual(["mean delay (slots)", "mean rounds"]);
  });

  test("no mixture of values, zeros and gaps puts a stray number in a plot", async () => {
    const value = fc.constantFrom(0, 1e-300, 1e-9, 0.5, 0.5, 7, 1e15, -2);
    const simulated = value.map((estimate) => ({ estimate, low: estimate / 2, high: estimate }));
    const sides = fc.record({ exact: fc.option(value), claim: value, deviation: value }, { requiredKeys: [] });
    const found = fc.tuple(sides, fc.option(simulated)).map(([some, more]) => ({ ...some, ...more }));
    const key = fc.constantFrom("delay", "delay.tail(3)", "backlog.pmf(1)");
    const property = fc.asyncProperty(fc.array(found, { minLength: 1, maxLength: 3 }), key, async (all, key) => {
      const { text } = await open(documentOf(all.map((one, i) => atRate(i / 10, { [key]: one }))));
      expect(text).not.toContain("could not be drawn");
      expect(text.match(/<svg.*<\/svg>/g)?.join() ?? "").not.toMatch(/NaN|Infinity|undefined|⚠/);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe("what the solver adds", () => {
  test("the curve of a model that has no capacity", async () => {
    const study = { model: "irsa", arrivals: { type: "poisson" }, frame: 4, measures: ["idle"] };
    const results = await solve({ ...study, sweep: { "arrivals.rate": [0.2, 0.6] } } as never, { threads: 1 });
    const [{ rows }] = (await open(results, { solve: realSolver })).figures;
    expect(rows.length).toBeGreaterThan(30);
  });

  test("the curve between the points, and the capacity on the axis of the swept key", async () => {
    const arrivals = { type: "ipp", meanOn: 2, meanOff: 2 };
    const study = { model: "fs-aloha", arrivals, newSlots: 2, retrySlots: 2, measures: ["throughput"] };
    const results = await solve({ ...study, sweep: { "arrivals.rate": [0.5, 1.5] } } as never, { threads: 1 });
    const [{ rows, title }] = (await open(results, { solve: realSolver })).figures;
    expect(title).toContain("arrival rate while on (requests per frame)");
    expect(rows.length).toBeGreaterThan(30);
    // The source is on half the time, and a frame has four slots.
    for (const row of rows) expect(Number(row.exact)).toBeCloseTo(Number(row["arrivals.rate"]) / 8, 9);
    const sweep = { "arrivals.rate": [0.999, 1.001].map((factor) => factor * Number(rows[0].capacityAt)) };
    const around = await solve({ ...study, sweep } as never, { threads: 1 });
    expect(around.results.map(({ stable }) => stable)).toEqual([true, false]);
  });

  test("nothing from a curve that was cut short", async () => {
    const firstOnly = async (scenarios: unknown) =>
      documentOf((scenarios as unknown[]).map((_, i) => atRate(0, i < 3 ? { "delay.mean": { exact: 1 } } : {})));
    const { figures } = await open(documentOf(rateSweep([0.1, 0.2])), { solve: firstOnly });
    expect(figures[0].rows).toHaveLength(2);
  });

  test.for([
    ["a simulation", documentOf(rateSweep([0.1, 0.2]), { command: "simulate" }), 0],
    ["a partial run", documentOf(rateSweep([0.1, 0.2]), { partial: true }), 0],
    ["the published method", documentOf(rateSweep([0.1, 0.2], { method: "published" })), 0],
    ["a whole validation", documentOf(rateSweep([0.1, 0.2])), 1],
  ] as const)("is asked for only where it fits the run: %s", async ([, results, calls]) => {
    const solve = vi.fn(noSolver);
    await open(results, { solve });
    expect(solve).toHaveBeenCalledTimes(calls);
  });
});
