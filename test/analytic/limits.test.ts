import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { arrivalProcess } from "../../analytic/chains/arrivals.js";
import { rowSums, stationaryVector } from "../../analytic/linalg/index.js";
import { exactValues, solution } from "../support/exact.js";

const erlang = (phases) => ({ type: "erlang", phases, rate: 0.2 });
const ibp = (sources) => ({ type: "ibp", sources, probability: 0.4 / sources, meanOn: 50, meanOff: 50 });
const bulk = (slots, first = 2) => ({ type: "bulk", batches: [first, ...Array(slots - 1).fill(0)], meanGap: 1e8 });
const frames = { model: "fs-aloha", newSlots: 3, retrySlots: 3 };

// A solver that takes more than 100 MB for its arrays fails here, and not the machine.
beforeEach(() => {
  let bytes = 0;
  const construct = (target, [length, ...rest]) => {
    bytes += typeof length === "number" ? 8 * length : 0;
    if (bytes > 1e8) throw new Error("too much was built");
    return new target(length, ...rest);
  };
  vi.stubGlobal("Float64Array", new Proxy(Float64Array, { construct }));
});
afterEach(() => vi.unstubAllGlobals());

const large = Object.entries({
  "erlang of 10,000 phases": erlang(10_000),
  "erlang of 3,000 phases": erlang(3000),
  "ibp of 10,000 sources": ibp(10_000),
  "ibp of 1,000 sources": ibp(1000),
  "bulk of 10,000 slots": bulk(10_000),
  "a batch of 1,000,000": bulk(1, 1e6),
});

test.for(
  [{ model: "ctm" }, { model: "mta" }, frames].flatMap((keys) => large.map((one) => [keys.model, ...one, keys])),
)("%s refuses %s before it builds their matrices", async ([, , arrivals, keys]) => {
  const { delay } = (await solution({ ...keys, arrivals }, ["delay"])).measures;
  expect(delay).toEqual({ exact: null, undecided: true, note: expect.stringContaining("simulate the scenario") });
});

test("so do the queues", async () => {
  const service = { type: "hyperexponential", probabilities: Array(1e4).fill(1e-4), means: Array(1e4).fill(1) };
  const tandem = { model: "gated-tandem", arrivals: { type: "poisson", rate: 0.2 }, service, dataMean: 1 };
  const server = { model: "dmap-ph-1", arrivals: bulk(10_000, 1), service: { type: "geometric", mean: 2 } };
  expect((await solution(tandem, ["waiting1"])).measures.waiting1.note).toMatch(/10,000 means/);
  expect((await solution(server, ["waiting"])).measures.waiting.note).toMatch(/10001 arrival phases/);
});

test("what needs no matrix is still answered", async () => {
  expect(await exactValues({ model: "sta", arrivals: ibp(10_000) }, ["throughput", "capacity"])).toEqual({
    throughput: expect.closeTo(0.2, 12),
    capacity: expect.closeTo(Math.LN2 / 2, 12),
  });
  expect((await exactValues({ ...frames, arrivals: erlang(3000) }, ["throughput"])).throughput).toBeCloseTo(
    0.2 / 6,
    12,
  );
  expect(await exactValues({ model: "ctm", arrivals: bulk(10_000, 1) }, ["delay"])).toEqual({ delay: 1 });
});

test.for([erlang(120), { ...ibp(120), switching: "independent" }, { ...bulk(120), meanGap: 7 }])(
  "for many phases of $type, the closed forms are those of the matrices",
  (arrivals) => {
    const process = arrivalProcess(arrivals);
    const near = (values) => [...values].map((value) => expect.closeTo(value, 13));
    expect([...process.stationary]).toEqual(near(stationaryVector(process.transitions)));
    for (const size of [0, 1, 2]) {
      expect([...process.chances(size)]).toEqual(near(rowSums(process.batch(size)).re));
      expect(process.tail(size)).toBeCloseTo(Math.max(...rowSums(process.atLeast(size)).re), 13);
    }
  },
);
