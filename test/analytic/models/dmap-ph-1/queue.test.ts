import { expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { QbdSolution } from "../../../../analytic/chains/qbd/solution.js";
import { QUEUE_CHAINS } from "../../../../analytic/models/dmap-ph-1/chains.js";
import { CustomerWalk } from "../../../../analytic/models/dmap-ph-1/customers.js";
import { serviceOf } from "../../../../analytic/models/dmap-ph-1/service.js";
import { exactValues, solution } from "../../../support/exact.js";
import { expectExact, expectRoutesAgree, expectSame, walkedTo } from "../../chains/qbd/support.js";

const queue = (rate, service) => ({ model: "dmap-ph-1", arrivals: { type: "bernoulli", rate }, service });
const fixed = (mean) => ({ type: "deterministic", mean });
const bursty = {
  type: "ibp",
  sources: 1,
  probability: 0.7,
  meanOn: 3,
  meanOff: 5,
  switching: "independent",
  initial: [0, 1],
};
const looping = {
  type: "phase-type",
  initial: [0.7, 0.3],
  transitions: [
    [0.2, 0.5],
    [0.4, 0.1],
  ],
};
const cases = {
  "bursty traffic": [bursty, looping],
  "periodic overload": [{ type: "bulk", batches: [1, 0, 1], meanGap: 1 }, fixed(3)],
};

function routesOf([traffic, time], quantity) {
  const arrivals = arrivalProcess(traffic);
  const { chain, readout } = QUEUE_CHAINS[quantity](arrivals, serviceOf(time, arrivals.phases));
  return new QbdSolution(chain).levelRoutes(readout);
}

test.for(Object.keys(QUEUE_CHAINS))("walking and inverting agree on %s", (quantity) => {
  for (const parts of Object.values(cases)) expectRoutesAgree(routesOf(parts, quantity), 10, 2);
});

test.for(Object.entries(cases))("the customers' recursion agrees with the age chain under %s", ([, parts]) => {
  const arrivals = arrivalProcess(parts[0]);
  const customers = new CustomerWalk(arrivals, serviceOf(parts[1], arrivals.phases), 1e-25);
  for (let customer = 0; customer < 25; customer++) customers.advance();
  for (const quantity of ["waiting", "sojourn"]) {
    const [direct, aged] = [customers.distribution(quantity), walkedTo(routesOf(parts, quantity), 25)];
    expectSame(direct.mean(), aged.mean());
    expectSame(direct.tail(26), aged.tail(26));
  }
});

test("the two chains obey Little's law", async () => {
  const values = await exactValues({ model: "dmap-ph-1", arrivals: bursty, service: looping }, [
    "queueLength",
    "sojourn",
    "waiting",
    "capacity",
  ]);
  expect(values.queueLength).toBeCloseTo(((0.7 * 3) / 8) * values.sojourn, 11);
  expect(values.sojourn - values.waiting).toBeCloseTo(1 / values.capacity, 11);
});

// Pollaczek and Khinchine in discrete time: λ E S(S − 1) / 2(1 − λ E S).
test.for([1e-12, 0.5, 0.999])("the mean wait for a fixed service is right at load %d", async (load) => {
  const { measures } = await solution(queue(load / 4, fixed(4)), ["waiting", "waiting.sd", "sojourn.sd"]);
  expectExact(measures.waiting, (1.5 * load) / (1 - load));
  expectExact(measures["sojourn.sd"], measures["waiting.sd"].exact);
});

test("a queue at exactly its capacity is unstable, and still has a transient", async () => {
  const solved = await solution(queue(1 / 3, fixed(3)), ["waiting", "waiting@2"]);
  expect(solved.instability).toMatch(/exactly at the capacity/);
  expectExact(solved.measures["waiting@2"], 2 / 3 + 2 / 9);
});

test("with no load, the steady state is a lone customer's, and no n-th customer comes", async () => {
  const idle = queue(0, { type: "geometric", mean: 4 });
  const values = await exactValues(idle, ["queueLength", "waiting", "sojourn", "queueLength@9"]);
  expect(Object.values(values)).toEqual([0, 0, expect.closeTo(4, 12), 0]);
  await expect(solution(idle, ["waiting@1"])).rejects.toThrow(/may never arrive/);
});

test("too many phases are refused at once, and the capacity is still given", async () => {
  const { measures } = await solution(queue(1e-6, fixed(1600)), ["waiting", "capacity"]);
  expect(measures.waiting).toMatchObject({ exact: null, undecided: true });
  expect(measures.capacity.exact).toBe(1 / 1600);
});

test("naming the ripples of a constant service leaves the late queue at its steady state", async () => {
  const values = await exactValues(queue(0.28, fixed(3)), ["queueLength", "queueLength@1000000"]);
  expect(values["queueLength@1000000"]).toBeCloseTo(values.queueLength, 9);
});

test.for([
  [queue(0.0198, fixed(50)), "queueLength@10000000", /would take the solver minutes/],
  [queue(1e-200, fixed(2)), "leftBehind@2", /needs a load of at least/],
])("%j leaves %s undecided at once", async ([scenario, measure, reason]) => {
  const { measures } = await solution(scenario, [measure]);
  expect(measures[measure]).toEqual({ exact: null, undecided: true, note: expect.stringMatching(reason) });
});
