import { join } from "node:path";
import { expect, test } from "vitest";
import { exitCodeOf, simulate, timeline, validate } from "../../../index.js";
import { folderWith, ROOT } from "../../support/command.js";
import { allButAgreement, expectWithin, poisson, SURE } from "../../support/simulated.js";

const EXAMPLE = join(ROOT, "docs/examples/ctm.ts");

/** A scenario for a protocol whose lines are numbered from 3. CommonJS needs no compiler, and so loads sooner. */
function scenarioFor(lines, name = "mine.cjs", keys = {}) {
  const names = "{ defineProtocol, GroupStack, Packets }";
  const head = name.endsWith(".cjs")
    ? `const ${names} = require("contend/protocol");\nmodule.exports =`
    : `import ${names} from "contend/protocol";\nexport default`;
  const text = [`${head} defineProtocol({`, ...lines, "});"].join("\n");
  return { model: join(folderWith({ [name]: text }), name), arrivals: poisson(0.2), measures: ["delay"], ...keys };
}

const START = "start: () => ({ stack: new GroupStack() }),";
const SEND = "send({ stack }, slot) { slot.waiting.moveTo(stack); slot.send(stack); },";
const quick = { precision: 0.05, threads: 1 };

test("CTM as a user's file takes parameters, and agrees with the solver that it names", async () => {
  const scenario = {
    model: EXAMPLE,
    arrivals: poisson(0.2),
    sweep: { bias: [0.3, 0.5] },
    measures: ["delay", "backlog.tail(1)", "throughput@4"],
  };
  const document = await validate(scenario, { ...quick, confidence: SURE });
  expect(allButAgreement(document)).toEqual([]);
  expect(document.results[0].measures.delay.low).toBeGreaterThan(document.results[1].measures.delay.exact);
  await expect(simulate({ ...scenario, sweep: { bais: [0.3] } })).rejects.toThrow(/bais.*bias/s);
});

test("a protocol in plain JavaScript has quantities of its own, and may discard packets", async () => {
  const scenario = scenarioFor(
    [
      'quantities: { crowd: { meaning: "senders", values: "whole", per: "slot" }, prompt: { meaning: "within 1.25", values: "indicator" } },',
      "start: () => ({}),",
      'send(_, slot) { slot.record("crowd", slot.waiting.size); slot.send(slot.waiting); },',
      "hear(_, slot) { slot.discard(slot.waiting); },",
      'delivered(_, slot, delay) { slot.record("prompt", +(delay < 1.25)); },',
    ],
    "mine.js",
    { arrivals: poisson(1), measures: ["throughput", "crowd.pmf(2)", "crowd@3", "prompt"] },
  );
  const [{ measures }] = (await simulate(scenario, { ...quick, confidence: SURE })).results;
  for (const [key, value] of Object.entries({
    throughput: 1 / Math.E,
    "crowd.pmf(2)": 0.5 / Math.E,
    "crowd@3": 1,
    prompt: 0.25,
  }))
    expectWithin(measures[key], value);
});

test.for([
  [
    "an exception",
    [
      START,
      "send(_: unknown, slot: { now: number }) {",
      '  if (slot.now === 77) throw new Error("oops");',
      "},",
      "hear() {},",
    ],
    /mine\.ts:5: in slot 77 of replication 1, seed 9: oops/,
    "mine.ts",
  ],
  [
    "a group popped with packets in it",
    [START, SEND, "hear({ stack }) {", "  stack.pop();", "},"],
    /mine\.cjs:6: in slot \d+ .*seed 9: \d packets were lost/,
  ],
  [
    "a line dropped from the state, late in the run",
    [
      "start: () => ({ line: new Packets() }),",
      "send({ line }, slot) { slot.waiting.moveTo(line); slot.send(line, Math.min(1, line.size)); },",
      "hear(state, slot) { if (slot.now > 3000) state.line = new Packets(); },",
    ],
    /mine\.cjs:5: in slot 3\d\d\d .*seed 9: \d packets? w\w+ lost: after hear\(\)/,
  ],
  [
    "a promise that is false",
    [
      "start: () => ({ turn: 0 }), resting: () => true, hear(state) { state.turn++; },",
      "send({ turn }, slot) { if (turn % 3 === 0) slot.send(slot.waiting, Math.min(1, slot.waiting.size)); },",
    ],
    /gave different results/,
  ],
  [
    "state kept outside the state",
    [
      "start() { globalThis.turn = 0; return {}; }, hear() { globalThis.turn++; },",
      "send(_, slot) { if (globalThis.turn % 3 === 0) slot.send(slot.waiting, Math.min(1, slot.waiting.size)); },",
    ],
    /gave different results/,
  ],
  ["a misspelt member", [START, SEND, 'acess: "free", hear() {},'], /no member "acess".*access/s],
  [
    "an undeclared quantity",
    [START, SEND, 'hear(_, slot) { slot.record("sendrs", 1); },'],
    /mine\.cjs:5: .*"sendrs" is recorded/,
  ],
  [
    "a slot's quantity that is left out",
    [START, SEND, 'hear() {}, quantities: { load: { meaning: "x", per: "slot" } },'],
    /"load" is declared per slot, but was recorded 0 times/,
  ],
  [
    "a chance that is no number",
    [START, SEND, "hear(_, slot) { slot.random.chance(slot.parameters.p); },"],
    /mine\.cjs:5: .*chance\(\) needs a number/,
  ],
  ["a syntax error", ["start: () => {,"], /mine\.ts:3: it could not be loaded/, "mine.ts"],
  ["a missing function", [START, SEND], /has no hear\(\)/],
])("%s is reported with its place", async ([_, lines, message, name]) => {
  await expect(simulate(scenarioFor(lines, name), { ...quick, seed: 9 })).rejects.toThrow(message);
});

test("a point that fails does not lose the others", async () => {
  const lines = [
    "parameters: { fragile: false }, start: () => ({}), hear(_, slot) { if (slot.parameters.fragile) throw new Error('broke'); },",
    "send(_, slot) { slot.send(slot.waiting, Math.min(1, slot.waiting.size)); },",
  ];
  const keys = { sweep: { fragile: [true, false] }, run: { slots: 1e4 } };
  const document = await simulate(scenarioFor(lines, "mine.cjs", keys), quick);
  expect(document.results[0].error).toEqual({ input: true, message: expect.stringContaining("broke") });
  expect([typeof document.results[1].measures.delay.estimate, exitCodeOf(document)]).toEqual(["number", 2]);
});

test("the timeline shows the state, can start late, and leads up to a fault", async () => {
  const scenario = { model: EXAMPLE, arrivals: poisson(0.3) };
  const [whole, late] = await Promise.all([timeline(scenario, { slots: 60 }), timeline(scenario, { from: 41 })]);
  expect(late.rows).toEqual(whole.rows.slice(40));
  for (const { senders, outcome, state } of whole.rows)
    expect([outcome, state]).toEqual([["idle", "success"][senders] ?? "collision", expect.stringMatching(/^stack=\[/)]);
  const { rows, fault } = await timeline(
    scenarioFor([START, "send(_, slot) { if (slot.now === 4) null.x; }, hear() {},"]),
  );
  expect([rows.length, fault]).toEqual([3, expect.stringMatching(/mine\.cjs:4: in slot 4/)]);
});

test("a run that is stopped while the protocol loads is partial, and an output never replaces the protocol", async () => {
  const scenario = { model: EXAMPLE, arrivals: poisson(0.2) };
  expect(await simulate(scenario, { signal: AbortSignal.timeout(1) })).toMatchObject({ partial: true });
  const mine = scenarioFor([START, SEND, "hear() {},"]);
  await expect(simulate(mine, { output: mine.model })).rejects.toThrow("would overwrite");
});
