import { describe, expect, test } from "vitest";
import { dot, Matrix, multiply, rowTimes, total } from "../../analytic/linalg/index.js";
import { batchTrace, modulatedTrace } from "../../bench/traffic.js";
import { arrivalsFrom, tidied } from "../../fitting/arrivals.js";
import { batchesOf } from "../../fitting/batches.js";
import { SlotCounter } from "../../fitting/counts.js";
import { Likelihood } from "../../fitting/likelihood.js";
import { modelFromUses, stationaryPhases, steepestAscent, withParameters } from "../../fitting/model.js";
import { referenceQueues, workOf } from "../../fitting/reference-queues.js";
import { correlationsOf, countDistribution } from "../../fitting/statistics.js";
import { tokenise } from "../../fitting/tokens.js";
import { meanRate, meanWorkload } from "../../fitting/workload.js";
import { checkScenario } from "../../scenario/loading/check-scenario.js";

function countsOf(slots) {
  const counter = new SlotCounter();
  for (const [slot, count] of slots.entries()) counter.add(slot, count);
  return counter.finish(slots.length);
}

/** It has long gaps, recurring pairs, and empty slots at both ends. */
const SLOTS = [0, 0, ...modulatedTrace([0.004, 0.7], [300, 40], 6000), 0, 0, 0];
const trace = tokenise(countsOf(SLOTS));
const { sizes } = trace;

/** Three phases with no symmetry, and a rate below 0.2. */
const MODELS = {
  mmpp: withParameters(
    { family: "mmpp", phases: 3, sizes },
    Float64Array.of(90, 3, 1, 9, 40, 2, 5, 1, 12, 0.02, 0.2, 0.9),
  ),
  dbmap: withParameters(
    { family: "dbmap", phases: 3, sizes },
    Float64Array.from({ length: 9 * sizes.length }, (_, at) => (1 + ((at * at) % 7)) * 0.08 ** Math.floor(at / 9)),
  ),
};

function blocksOf(model, chance = 1) {
  const { matrices } = batchesOf(model, chance);
  return Array.from({ length: matrices.length / 9 }, (_, n) => new Matrix(3, 3, matrices.slice(9 * n, 9 * n + 9)));
}

/** The slope of a function along a direction that keeps each row's sum, by a central difference and by its gradient. */
function slopes(model, measure, gradient) {
  const wish = model.parameters.map((_, at) => Math.sin(3 * at + 1));
  const direction = steepestAscent(model, wish, new Float64Array(3).fill(1));
  const at = (step) =>
    measure({ ...model, parameters: model.parameters.map((value, k) => value + step * direction[k]) });
  return [(at(1e-5) - at(-1e-5)) / 2e-5, dot(gradient, direction)];
}

describe.for(Object.entries(MODELS))("an %s", ([family, model]) => {
  test("has the likelihood and the expected uses of the plain slot-by-slot passes", () => {
    expect(trace.sequence.length).toBeLessThan(1.5 * trace.busySlots);
    const blocks = blocksOf(model);
    const forward = [stationaryPhases(model)];
    let logLikelihood = 0;
    for (const count of SLOTS) {
      const next = rowTimes(forward.at(-1), blocks[count]);
      logLikelihood += Math.log(total(next));
      forward.push(next.map((chance) => chance / total(next)));
    }
    const uses = new Float64Array(9 * sizes.length);
    let backward = Matrix.ones(3);
    for (const [slot, count] of [...SLOTS.entries()].reverse()) {
      const joint = blocks[count].re.map((move, at) => forward[slot][Math.floor(at / 3)] * move * backward.re[at % 3]);
      for (const [at, weight] of joint.entries()) uses[9 * sizes.indexOf(count) + at] += weight / total(joint);
      backward = Matrix.column(multiply(blocks[count], backward).re.map((weight) => weight / total(joint)));
    }
    for (const at of uses.keys()) {
      const [last, first] = [Math.floor(at / 3) % 3, at % 3];
      uses[at] += trace.shares[Math.floor(at / 9)] * forward.at(-1)[last] * forward[0][first] * backward.re[first];
    }
    const likelihood = new Likelihood(trace, 3);
    expect(likelihood.of(model)).toBeCloseTo(logLikelihood, 8);
    expect([...likelihood.uses()]).toEqual([...uses].map((one) => expect.closeTo(one, 7)));
  });

  test("has the trace's rate after one step, even if the traffic changes once and for all", () => {
    const shifting = tokenise(countsOf([...new Array(3000).fill(0), ...SLOTS.filter(Boolean)]));
    const likelihood = new Likelihood(shifting, 3);
    likelihood.of(model);
    expect(meanRate(modelFromUses(family, 3, shifting, likelihood.uses())).value).toBeCloseTo(shifting.rate, 7);
  });

  test.for([
    { units: 1, chance: 0.6 },
    { units: 1, chance: 1 },
    { units: 3, chance: 0.9 },
  ])("has the mean workload that its queue reaches slot by slot, with %o", (queue) => {
    const blocks = blocksOf(model, queue.chance);
    const levels = 100;
    let state = new Float64Array(3 * levels);
    state.set(stationaryPhases(model));
    for (let slot = 0; slot < 1000; slot++) {
      const next = new Float64Array(state.length);
      for (const [n, { re }] of blocks.entries())
        for (let from = 0; from < state.length; from++) {
          const level = Math.min(levels - 1, Math.max(0, Math.floor(from / 3) + queue.units * n - 1));
          for (let j = 0; j < 3; j++) next[3 * level + j] += state[from] * re[3 * (from % 3) + j];
        }
      state = next;
    }
    const mean = total(state.map((chance, at) => chance * Math.floor(at / 3)));
    // The cut at 100 units of work loses a little of the longest queue.
    expect(meanWorkload(model, queue).value / mean).toBeCloseTo(1, queue.units > 1 ? 2 : 8);
  });

  test.for([
    ["rate", meanRate],
    ["thinned workload", (one) => meanWorkload(one, { units: 1, chance: 0.6 })],
    ["workload", (one) => meanWorkload(one, { units: 5, chance: 1 })],
  ])("has the right gradient of its %s", ([, measure]) => {
    const [numeric, analytic] = slopes(model, (one) => Math.log(measure(one).value), measure(model).logGradient());
    expect(analytic / numeric).toBeCloseTo(1, 5);
  });

  test("has the dispersion and autocorrelation of the distribution of its counts", () => {
    const blocks = blocksOf(model);
    const moment = (...slots) => {
      const sumOf = (power) =>
        Matrix.build(3, 3, (i, j) => total(blocks.map((block, n) => n ** power * block.get(i, j))));
      return total(slots.reduce((row, power) => rowTimes(row, sumOf(power)), stationaryPhases(model)));
    };
    const rate = moment(1);
    const covariance = (lag) => (lag === 0 ? moment(2) : moment(1, ...new Array(lag - 1).fill(0), 1)) - rate ** 2;
    const variance = total(Array.from({ length: 64 }, (_, at) => covariance(Math.abs((at % 8) - Math.floor(at / 8)))));
    const { dispersion, autocorrelation } = correlationsOf(countsOf(SLOTS), trace, model);
    expect(dispersion[3].fit).toBeCloseTo(variance / (8 * rate), 10);
    expect(autocorrelation[2].fit).toBeCloseTo(covariance(4) / covariance(0), 10);
  });

  test("is written as arrivals that a scenario takes without a warning, with the same queues", () => {
    const written = tidied(model, trace.slots);
    const warnings = [];
    checkScenario({ model: "ctm", arrivals: arrivalsFrom(written) }, (warning) => warnings.push(warning));
    expect(warnings).toEqual([]);
    const [before, after] = [model, written].map((one) => meanWorkload(one, { units: 2, chance: 1 }).value);
    expect(after / before).toBeCloseTo(1, 5);
  });
});

test("the statistics of a trace are those of its slots", () => {
  const { dispersion, autocorrelation } = correlationsOf(countsOf(SLOTS), trace, MODELS.mmpp);
  const { rate, variance } = trace;
  const windows = Array.from({ length: Math.floor(SLOTS.length / 16) }, (_, k) =>
    total(SLOTS.slice(16 * k, 16 * k + 16)),
  );
  const squares = total(windows.map((count) => (count - total(windows) / windows.length) ** 2));
  expect(dispersion[4]).toMatchObject({
    slots: 16,
    trace: expect.closeTo(squares / (windows.length - 1) / 16 / rate, 9),
  });
  const products = SLOTS.slice(4).map((count, slot) => (count - rate) * (SLOTS[slot] - rate));
  expect(autocorrelation[2]).toMatchObject({
    lag: 4,
    trace: expect.closeTo(total(products) / products.length / variance, 9),
  });
});

test("the ranges of counts hold every slot once, however large the batches", () => {
  const large = tokenise(countsOf(batchTrace(1, 40, 5000)));
  const poisson = { family: "mmpp", phases: 1, sizes: large.sizes, parameters: Float64Array.of(1, 150) };
  const ranges = countDistribution(large, poisson);
  expect(ranges.length).toBeLessThan(40);
  for (const side of ["trace", "fit"]) expect(total(ranges.map((range) => range[side]))).toBeCloseTo(1, 10);
});

test("a reference queue on the trace follows Lindley's recursion, and one that is too busy is left out", () => {
  const queues = referenceQueues(countsOf(SLOTS), trace, 0.095);
  expect(queues.map(workOf)).toEqual([4, 7, expect.closeTo(1 / 0.095, 9)]);
  let backlog = 0;
  const backlogs = SLOTS.map((count) => {
    backlog = Math.max(backlog + 4 * count - 1, 0);
    return backlog;
  });
  expect(queues[0].traceMean).toBeCloseTo(total(backlogs) / SLOTS.length, 10);
});
