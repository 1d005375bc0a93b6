import { parse } from "csv-parse/sync";
import { DOMParser } from "linkedom";
import { expect, test } from "vitest";
import { formatResults, optimize } from "../../../index.js";
import { renderReport } from "../../../output/html/page.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { optimizeOne } from "../../../study/optimize/optimize.js";
import { problemOf } from "../../../study/optimize/problem.js";
import { readQuestion } from "../../../study/optimize/question.js";
import { HOSTILE } from "../../support/report-results.js";
import { poisson } from "../../support/simulated.js";

/** Its mean sojourn is (1 − λ)/(1/2 − λ). */
const QUEUE = {
  model: "dmap-ph-1",
  arrivals: { type: "bernoulli", rate: 0.1 },
  service: { type: "geometric", mean: 2 },
};
const LOADS = "arrivals.rate=0.01..0.9";

test("a scenario need not give a key that is varied", async () => {
  const arrivals = { type: "bernoulli" };
  const question = { vary: LOADS, maximize: "arrivals.rate", subjectTo: "sojourn <= 3" };
  const { optima } = await optimize({ ...QUEUE, arrivals }, question);
  expect(optima[0].keys["arrivals.rate"]).toBeCloseTo(0.25, 5);
  await expect(optimize({ ...QUEUE, arrivals }, { ...question, vary: "arrivals.rate=0.5..9" })).rejects.toThrow(
    /^--vary arrivals.rate: 9 is too large/,
  );
  await expect(optimize({ ...QUEUE, arrivals }, { ...question, vary: "service.mean=1..9" })).rejects.toThrow(
    /the key rate is missing/,
  );
});

test("the best value is shown on the safe side of its limit, and a name stays text in every format", async () => {
  const name = HOSTILE.replace("\u00a0", " ");
  // The limit is met at a load of 0.41666…, which rounds upwards.
  const found = await optimize(
    { ...QUEUE, name },
    { vary: LOADS, maximize: "arrivals.rate", subjectTo: "sojourn <= 7" },
  );
  expect(await formatResults(found, "table")).toMatch(/The best is arrivals.rate = 0\.416{4,}\./);

  const [row] = parse(await formatResults(found, "csv"), { columns: true, cast: true });
  expect(row).toMatchObject({ name: `'${name}`, "arrivals.rate": expect.closeTo(5 / 12, 6) });
  const xml = new DOMParser().parseFromString(await formatResults(found, "junit"), "text/xml");
  expect(xml.querySelectorAll("img")).toHaveLength(0);

  const context = { solve: () => Promise.reject(new Error("not needed")), loadScaler: () => undefined };
  const page = new DOMParser().parseFromString(await renderReport(found, context), "text/html");
  expect(page.querySelectorAll("img, [onerror]")).toHaveLength(0);
  expect(page.querySelector("#optimum-1 h2").textContent).toContain(name);
});

test("an objective that grows without bound is said to end at the edge of stability", async () => {
  const { optima } = await optimize({ model: "ctm", arrivals: poisson(0.1) }, { vary: LOADS, maximize: "delay" });
  expect(optima[0].limitedBy).toEqual(["stability"]);
});

test("progress counts each run of a round as it ends", async () => {
  const stop = new AbortController();
  const onProgress = ({ activity }) => /scanning, 3 runs/.test(activity) && stop.abort();
  const options = { vary: "split[0]=0.4..0.6", minimize: "delay", threads: 1, signal: stop.signal, onProgress };
  const simulatedOnly = { model: "sta", window: 3, arrivals: { type: "erlang", phases: 2, rate: 0.2 } };
  const { optima, partial } = await optimize(simulatedOnly, options);
  expect([partial, optima[0].tried.length, optima[0].undecided]).toEqual([true, 3, true]);
});

/** Searches with a simulator that is a function of the number of stations, and of whether the run is a fresh one. */
async function searchWith(delayOf) {
  const data = { model: "slotted-aloha", stations: 2, probability: 0.1, arrivals: poisson(0.1) };
  const [{ model, ...point }] = (await loadStudy([{ data }])).points;
  const plan = { ...point, quantities: model.quantities, settings: { seed: "1", precision: 0.01, confidence: 0.99 } };
  const work = ({ scenario, settings }) => {
    const value = delayOf(scenario.stations, settings.seed !== "1");
    const delay = { value, low: value - 0.01, high: value + 0.01, reliable: true, precise: true, effort: 1 };
    return { simulated: { stable: true, estimates: { delay } } };
  };
  const workers = { solve: async (plans) => plans.map(() => ({})), simulate: async (plans) => plans.map(work) };
  const problem = problemOf(readQuestion({ vary: "stations=1..6", minimize: "delay" }), model, plan);
  return (await optimizeOne(problem, workers, { method: "best" }, () => {})).optimum;
}

test("a point that a fresh run finds much worse gives way to the next best", async () => {
  const optimum = await searchWith((stations, isFresh) => (stations === 1 && isFresh ? 50 : 10 + stations));
  expect([optimum.keys, optimum.value, optimum.undecided]).toEqual([{ stations: 2 }, 12, undefined]);
});

test("if fresh runs keep contradicting the search, the optimum is undecided", async () => {
  const { undecided, notes } = await searchWith((stations, isFresh) => (isFresh ? 50 : 10 + stations));
  expect([undecided, notes[0]]).toEqual([true, expect.stringMatching(/does not confirm this point/)]);
});
