import { expect, test } from "vitest";
import { exactValues, solution } from "../../../support/exact.js";
import { randomMatrices } from "../../../support/random-matrix.js";
import { poisson } from "../../../support/simulated.js";
import { expectWithinError } from "../../../support/within-error.js";
import { expectExact } from "../../chains/qbd/support.js";
import { bruteForce } from "./brute-force.js";

const QUANTITIES = ["queueLength", "leftBehind", "waiting", "sojourn"];
const queue = (arrivals, service, buffer) => ({ model: "dmap-ph-1", arrivals, service, buffer });
const fixed = (mean) => ({ type: "deterministic", mean });
const geometric = (mean) => ({ type: "geometric", mean });
const sum = (values) => values.reduce((a, b) => a + b, 0);

function randomQueue(seed) {
  const { stochastic } = randomMatrices(seed);
  const [phases, stages, sizes, buffer] = [1 + (seed % 2), 1 + ((seed >> 1) % 2), 2 + (seed % 3), 1 + (seed % 5)];
  const rowsOf = (matrix, columns, left = 0, factor = 1) =>
    Array.from({ length: matrix.rows }, (_, i) =>
      Array.from({ length: columns }, (_, j) => factor * matrix.get(i, left + j)),
    );
  const outcomes = stochastic(phases, phases * sizes);
  const matrices = Array.from({ length: sizes }, (_, size) => rowsOf(outcomes, phases, size * phases));
  const [[initial], [start]] = [rowsOf(stochastic(1, phases), phases), rowsOf(stochastic(1, stages), stages)];
  const service = { type: "phase-type", initial: start, transitions: rowsOf(stochastic(stages), stages, 0, 0.4) };
  return queue({ type: "dbmap", matrices, initial }, service, buffer);
}

function statisticsOf(pmf) {
  const mean = sum(pmf.map((chance, k) => k * chance));
  return {
    mean,
    sd: Math.sqrt(sum(pmf.map((chance, k) => (k - mean) ** 2 * chance))),
    "pmf(0)": pmf[0],
    "pmf(2)": pmf[2] ?? 0,
    "tail(1)": sum(pmf.slice(2)),
    "quantile(0.99)": pmf.findIndex((_, k) => sum(pmf.slice(k + 1)) <= 0.01),
  };
}

test.for([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11])("random queue %d agrees with brute force", async (seed) => {
  const scenario = randomQueue(seed);
  const [steady, fourth] = [bruteForce(scenario, 300), bruteForce(scenario, 200, 4)];
  const expected = { loss: steady.loss };
  for (const quantity of QUANTITIES) {
    for (const [key, pmf] of [
      [quantity, steady[quantity]],
      [`${quantity}@4`, fourth[quantity]],
    ])
      for (const [statistic, value] of Object.entries(statisticsOf(pmf))) expected[`${key}.${statistic}`] = value;
  }
  const values = await exactValues(scenario, Object.keys(expected));
  for (const [key, value] of Object.entries(expected)) expect(values[key], key).toBeCloseTo(value, 7);
});

// With and without a buffer, the steady state comes by routes that share only the count chain.
test("a buffer that is never reached changes nothing", async () => {
  const arrivals = { type: "ipp", rate: 0.6, meanOn: 5, meanOff: 10 };
  const service = { type: "negative-binomial", phases: 2, mean: 3 };
  const statistics = ["", ".sd", ".pmf(3)", ".tail(120)", ".quantile(1-1e-9)", "@30", "@30.tail(9)"];
  const measures = QUANTITIES.flatMap((quantity) => statistics.map((statistic) => quantity + statistic));
  const [open, capped] = await Promise.all(
    [undefined, 900].map((size) => solution(queue(arrivals, service, size), measures)),
  );
  for (const key of measures) expectWithinError(open.measures[key], capped.measures[key], 1e-9, key);
});

// Poisson batches wait as in M/D/1: ρ S / 2(1 − ρ), for the service time S.
test.for([1e-9, 0.5, 0.99999])("Poisson batches wait as the formula says at load %d", async (load) => {
  const { measures } = await solution(queue(poisson(load / 2), fixed(2)), QUANTITIES);
  const waiting = load / (1 - load);
  expectExact(measures.waiting, waiting, 1e-7);
  expectExact(measures.queueLength, (load / 2) * (waiting + 2), 1e-7);
  // A departure leaves those who came during its sojourn, and those behind it in its batch.
  expectExact(measures.leftBehind, (load / 2) * (waiting + 2.5), 1e-7);
});

// Geo/Geo/1/K is a birth-death chain. An arrival is lost if the queue is full and nobody leaves.
test.for([40, 400])("the tiny loss of a buffer of %d keeps its digits", async (buffer) => {
  const [rate, ending] = [0.3, 0.5];
  const [first, ratio] = [rate / (ending * (1 - rate)), (rate * (1 - ending)) / (ending * (1 - rate))];
  const weights = Array.from({ length: buffer }, (_, level) => first * ratio ** level);
  const { measures } = await solution(queue({ type: "bernoulli", rate }, geometric(2), buffer), ["loss"]);
  expectExact(measures.loss, ((1 - ending) * weights.at(-1)) / (1 + sum(weights)));
});

// With one place and one slot of service, all of a batch but one are lost: a fraction of λ/2, to first order.
test("the rarest batches still count where nothing else does", async () => {
  const [rate, buffer] = [1e-12, 1];
  const { measures } = await solution(queue(poisson(rate), fixed(1), buffer), ["loss"]);
  expect(measures.loss.exact / (rate / 2)).toBeCloseTo(1, 9);
  const deep = await solution(queue(poisson(0.01), fixed(1)), ["queueLength@2.pmf(30)"]);
  const poissonTerm = Array.from({ length: 30 }, (_, k) => 0.01 / (k + 1)).reduce((a, b) => a * b, Math.exp(-0.01));
  expectExact(deep.measures["queueLength@2.pmf(30)"], poissonTerm);
});

test("a full queue that stays full loses all that it cannot serve", async () => {
  const values = await exactValues(queue({ type: "bernoulli", rate: 1 }, fixed(4), 3), [
    "loss",
    "waiting",
    "queueLength",
  ]);
  expect(Object.values(values)).toEqual([0.75, 8, 3].map((value) => expect.closeTo(value, 11)));
});

test("a far quantile of a long line is the first point that its tail allows, or is refused", async () => {
  const full = queue(poisson(0.2), geometric(10), 300);
  const [quantile] = Object.values(await exactValues(full, ["waiting.quantile(0.999)"]));
  const [before, at] = Object.values(
    await exactValues(full, [`waiting.tail(${quantile - 1})`, `waiting.tail(${quantile})`]),
  );
  expect(before).toBeGreaterThan(0.001);
  expect(at).toBeLessThanOrEqual(0.001);
  const { measures } = await solution(queue(poisson(0.002), geometric(1000), 100000), ["waiting.quantile(0.999)"]);
  expect(measures["waiting.quantile(0.999)"]).toMatchObject({
    exact: null,
    note: expect.stringMatching(/such a long waiting time/),
  });
});

test("a late customer's wait depends on its place in a batch of constant size", async () => {
  const triples = queue({ type: "bulk", batches: [3], meanGap: 15 }, geometric(2));
  const late = ["waiting@3000001", "waiting@3000002", "waiting@3000003"];
  const values = await exactValues(triples, ["waiting", ...late]);
  for (const [place, key] of late.entries()) expect(values[key]).toBeCloseTo(values.waiting + 2 * (place - 1), 6);
});

test("the published method says that it takes neither batches nor a buffer", async () => {
  for (const scenario of [queue(poisson(0.2), fixed(2)), queue({ type: "bernoulli", rate: 0.2 }, fixed(2), 3)]) {
    const { measures } = await solution(scenario, ["waiting@3"], "published");
    expect(measures["waiting@3"]).toEqual({ exact: null, note: expect.stringMatching(/leave out --method published/) });
  }
});
