// Faults of a user's protocol that take seconds to show.
import { join } from "node:path";
import { expect, test } from "vitest";
import { simulate } from "../../index.js";
import { folderWith } from "../support/command.js";
import { protocolWith, runIn } from "../support/protocols.js";

const sleep = (milliseconds) => `Atomics.wait(cell, 0, 0, ${milliseconds})`;
const CELL = "const cell = new Int32Array(new SharedArrayBuffer(4));";
const run = (text, flags = "", options = {}) =>
  runIn(folderWith({ "mine.ts": text }), `simulate mine.ts${flags}`, options);
const failure = (pattern) => ({ status: 2, stdout: "", stderr: expect.stringMatching(pattern) });

test("a protocol that never ends its loading or a slot hangs, and a slow one does not", async () => {
  // Timers that nothing holds are lost when the garbage is collected.
  const collecting = "--expose-gc --import=data:text/javascript,setInterval(gc,500).unref()";
  const options = { env: { ...process.env, NODE_OPTIONS: collecting }, timeout: 60_000 };
  const slow = (milliseconds) => protocolWith({ top: CELL, inSlot: sleep(milliseconds) });
  const [waiting, blocked, printing, ...sound] = await Promise.all([
    run("await new Promise(() => setInterval(() => {}, 1000));", " --max-time 1", options),
    run(`${CELL} for (;;) ${sleep(1)};`, " --max-time 1", options),
    run(
      protocolWith({ top: CELL, inSlot: `while (slot.now === 7) { console.log("."); ${sleep(20)}; }` }),
      " --max-time 5 --seed 4",
    ),
    run(slow(0.25), " --measure throughput@20000 --max-time 8"),
    run(slow(1500), " --max-time 1"),
  ]);
  for (const loading of [waiting, blocked])
    expect(loading).toMatchObject(failure(/^mine\.ts: it could not be loaded: the protocol hangs/));
  expect(printing).toMatchObject(failure(/mine\.ts: in slot 7 of replication 1, seed 4: the protocol hangs/));
  for (const { status, stderr } of sound) expect([status, stderr]).toEqual([3, ""]);
});

test("a busy loop is reported to a caller of the library, with its place", async () => {
  const model = join(folderWith({ "mine.ts": protocolWith({ inSlot: "while (slot.now === 5);" }) }), "mine.ts");
  const scenario = { model, arrivals: { type: "poisson", rate: 0.2 } };
  await expect(simulate(scenario, { threads: 1, maxTime: 5 })).rejects.toThrow(/mine\.ts: in slot 5 .*hangs/);
});

test("a full heap is the protocol's own fault", async () => {
  const inSlot = "if (slot.now === 700) for (const kept = []; ; ) kept.push(new Array(1e5).fill(1.5))";
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=150" };
  expect(await run(protocolWith({ inSlot }), "", { env })).toMatchObject(
    failure(/^mine\.ts: in slot 700 of replication 1, seed 1: the protocol ran out of memory/),
  );
});

test("compare and optimize name a hang too, though their time is up before it is found", async () => {
  const folder = folderWith({ "mine.ts": protocolWith({ top: CELL, inSlot: `while (slot.now === 7) ${sleep(20)};` }) });
  const questions = [
    "compare --sweep arrivals.rate=0.1,0.2 --by arrivals.rate",
    "optimize --vary arrivals.rate=0.1..0.2 --minimize delay",
  ];
  for (const ended of await Promise.all(questions.map((words) => runIn(folder, `${words} mine.ts --max-time 4`))))
    expect(ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/mine\.ts: in slot 7 .*hangs/) });
});
