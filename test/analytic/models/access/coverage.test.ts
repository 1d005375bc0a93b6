// What the solvers for bursts, saturated stations and frames say where they have no finite value.
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../../../support/command.js";
import { solution } from "../../../support/exact.js";
import { burst, expectExact, poisson, saturated } from "./support.js";

test.for([
  [{ model: "ctm", arrivals: burst(3) }, "delay", "ctm has no solver for burst arrivals"],
  [{ model: "ctm", arrivals: saturated(3) }, "throughput", "ctm has no solver for saturated arrivals"],
  [{ model: "sta", arrivals: burst(3), window: 3 }, "delay", "with a window"],
  [{ model: "sta", arrivals: burst(3, 2) }, "delay", "only for a burst at time 0"],
  [{ model: "sta", arrivals: burst(3) }, "idle@2", "@n measures have no exact solution"],
  [{ model: "sta", arrivals: saturated(3) }, "age", "age has no exact solution"],
  [{ model: "sta", arrivals: burst(20000) }, "delay", "up to 10,000 packets"],
  [{ model: "sta", arrivals: burst(2), split: [1e-6, 1 - 1e-6] }, "delay.tail(5)", "uneven or wide split"],
  [{ model: "framed-aloha", arrivals: burst(100), frame: 2 }, "clearTime", "practically never clears"],
  [{ model: "framed-aloha", arrivals: burst(30), frame: 2 }, "clearTime.quantile(0.5)", "up to 2,000,000 steps"],
  [{ model: "framed-aloha", arrivals: burst(1e6), frame: 1e6 }, "delay", "up to 3,104 packets"],
  [{ model: "framed-aloha", arrivals: burst(751), frame: 9, perCollision: 2 }, "delay", "up to 750 packets"],
  [{ model: "framed-aloha", arrivals: burst(241), frame: 9, perCollision: 2 }, "delay.tail(9)", "up to 240 packets"],
  [{ model: "irsa", arrivals: poisson(0.5), frame: 1000 }, "loss", "about 100 channels"],
  [{ model: "irsa", arrivals: saturated(2), frame: 2 }, "delay", "no packet is ever delivered"],
  [{ model: "dcf", arrivals: saturated(50) }, "throughput", "up to 30,000,000 transitions"],
  [{ model: "dcf", arrivals: saturated(2), attempts: 2 }, "delay", "delay has no exact solution"],
  [{ model: "dcf", arrivals: saturated(9000), maxWindow: 2, minWindow: 2 }, "delay", "practically no packet"],
  [{ model: "rach", arrivals: burst(3), backoff: 2 }, "delay", "only with backoff 1"],
  [{ model: "rach", arrivals: burst(3, 5), attempts: 2 }, "loss", "only for a burst at time 0"],
  [{ model: "rach", arrivals: burst(3, 1e12) }, "delay", "follows a burst of this size"],
  [{ model: "threshold-aloha", arrivals: saturated(100), probability: 0.03, threshold: 180 }, "age", "300,000 sets"],
])("%j leaves %s to the simulator, and fails nothing", async ([scenario, measure, note]) => {
  const solved = await solution(scenario, [measure]);
  expect(solved.measures[measure]).toEqual({ exact: null, note: expect.stringContaining(note) });
  expect(solved.infinite).toBeUndefined();
});

const ALOHA = { model: "slotted-aloha", arrivals: poisson(0.1), stations: 3, probability: 0.3 };

test.for([
  [ALOHA, "delay", "one station or two"],
  [{ ...ALOHA, stations: 2 }, "delay.sd", "its mean"],
  [ALOHA, "delay.tail(3)", "its mean with one station or two"],
  [ALOHA, "backlog@3", "without @n"],
  [ALOHA, "backlog@3.sd", "without @n"],
  [{ ...ALOHA, arrivals: burst(3) }, "delay", "poisson or saturated arrivals"],
  [{ model: "exponential-backoff", arrivals: poisson(0.1), stations: 2 }, "delay", "one station"],
  [{ model: "dcf", arrivals: burst(3) }, "delay", "saturated arrivals"],
  [{ model: "rach", arrivals: poisson(0.1), attempts: 3 }, "delay", "burst arrivals"],
  [{ model: "dcf", arrivals: saturated(2), channel: { capture: 0.5 } }, "idle", "the same without channel"],
  [{ model: "threshold-aloha", arrivals: saturated(2), probability: 0.5 }, "backlog", "throughput, idle"],
])("the note of %j on %s names the nearest that is solved", async ([scenario, measure, nearest]) => {
  const { note } = (await solution(scenario, [measure])).measures[measure];
  expect(note.split("the nearest case with an exact solution: ")[1]).toContain(nearest);
});

test.for([
  ["ctm", "solution: arrivals fitted to it by contend fit"],
  ["fcfs-splitting", "solution: poisson arrivals fitted"],
])("under a trace, %s points to arrivals that it solves", async ([model, note]) => {
  const file = join(folderWith({ "counts.txt": "0\n1\n0\n2\n" }), "counts.txt");
  const { measures } = await solution({ model, arrivals: { type: "trace", file } }, ["delay"]);
  expect(measures.delay).toEqual({ exact: null, note: expect.stringContaining(note) });
});

test("a published method on another channel points to the default one", async () => {
  const scenario = { model: "ctm", arrivals: poisson(0.1), channel: { capture: 0.5 } };
  expect((await solution(scenario, ["delay"], "published")).measures.delay.note).toMatch(/channel; use --method best/);
});

test("a published method is not given a fixed number of packets", async () => {
  const { measures } = await solution({ model: "sta", arrivals: saturated(2) }, ["throughput"], "published");
  expect(measures.throughput).toEqual({ exact: null, note: expect.stringContaining("use --method best") });
});

test.for([
  [{ model: "framed-aloha", arrivals: burst(2), frame: 1 }, ["clearTime", "delay.quantile(0.1)", "transmissions"]],
  [{ model: "rach", arrivals: burst(2), preambles: 1 }, ["clearTime.sd", "delay", "transmissions"]],
  [{ model: "rach", arrivals: burst(2, 50), preambles: 1 }, ["clearTime", "delay"]],
  [{ model: "rach", arrivals: burst(2), preambles: 1, attempts: 2 }, ["transmissions"]],
  [{ model: "irsa", arrivals: saturated(2), frame: 2 }, ["transmissions"]],
  [{ model: "slotted-aloha", arrivals: saturated(2), stations: 2, probability: 1 }, ["delay", "age", "transmissions"]],
])("%j has infinite %j", async ([scenario, measures]) => {
  const solved = await solution(scenario, measures);
  expect(solved.infinite).toEqual(measures);
  for (const key of measures) expect(solved.measures[key].note).toMatch(/^infinite: /);
});

test.for([
  [
    { model: "framed-aloha", arrivals: burst(1), frame: 7 },
    { clearTime: 7, "delay.sd": 0, transmissions: 1 },
  ],
  [
    { model: "framed-aloha", arrivals: burst(2), frame: 1 },
    { "clearTime.tail(1e9)": 1, "delay.pmf(3)": 0 },
  ],
  [
    { model: "framed-aloha", arrivals: burst(2), frame: 2 },
    { "clearTime.tail(1e9)": 0, "clearTime.pmf(3)": 0 },
  ],
  [
    { model: "sta", arrivals: burst(1) },
    { clearTime: 1, criLength: 1, "delay.pmf(1)": 1 },
  ],
  [
    { model: "rach", arrivals: burst(2), preambles: 1, attempts: 3, wait: 2 },
    { clearTime: 7, loss: 1 },
  ],
  [
    { model: "rach", arrivals: burst(100), attempts: 1 },
    { clearTime: 1, loss: 1 - (53 / 54) ** 99 },
  ],
  [
    { model: "slotted-aloha", arrivals: saturated(2), stations: 2, probability: 1 },
    { throughput: 0, collision: 1 },
  ],
  [
    { model: "slotted-aloha", arrivals: saturated(1), stations: 1, probability: 1 },
    { throughput: 1, age: 1 },
  ],
  [{ model: "slotted-aloha", arrivals: saturated(50), stations: 50, probability: 0.5 }, { age: 2 ** 50 }],
  [
    { model: "irsa", arrivals: poisson(0.5), frame: 1e6 },
    { idle: Math.exp(-1), collision: 1 - 2 / Math.E },
  ],
  [{ model: "irsa", arrivals: saturated(2), frame: 1e6 }, { loss: 2 / (1e6 * 999999) }],
  [
    { model: "irsa", arrivals: saturated(2), frame: 2 },
    { loss: 1, throughput: 0 },
  ],
  [{ model: "sta", arrivals: poisson(0.2) }, { loss: 0 }],
  [{ model: "ctm", arrivals: burst(5), channel: { capture: 0.5 } }, { loss: 0 }],
  [{ model: "dcf", arrivals: saturated(50) }, { loss: 0 }],
])("the corner %j has %j", ([scenario, truths]) => expectExact(scenario, truths));

test.for([
  [{ model: "sta", arrivals: burst(2) }, undefined],
  [{ model: "irsa", arrivals: burst(2), frame: 4 }, undefined],
  [{ model: "ctm", arrivals: saturated(2) }, true],
  [{ model: "irsa", arrivals: { type: "erlang", rate: 5, phases: 2 }, frame: 4 }, true],
  [{ model: "framed-aloha", arrivals: poisson(0.01), frame: 16 }, false],
  [{ model: "rach", arrivals: { type: "ipp", rate: 1, meanOn: 2, meanOff: 9 } }, false],
  [{ model: "dcf", arrivals: poisson(0.01) }, false],
  [{ model: "dcf", arrivals: poisson(0) }, undefined],
  [{ model: "dcf", arrivals: poisson(0.01), attempts: 7 }, undefined],
  [{ model: "framed-aloha", arrivals: poisson(0.01), frame: 16, perCollision: 2.39 }, undefined],
  [{ model: "framed-aloha", arrivals: { type: "bernoulli", rate: 0.5 }, frame: 1 }, undefined],
])("the stability of %j is %s", async ([scenario, stable]) => {
  const solved = await solution(scenario, ["delay"]);
  expect(solved.stable).toBe(stable);
  if (stable === false) expect(solved.instability).toContain("a large backlog delivers almost nothing");
});
