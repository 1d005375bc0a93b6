import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { folderWith, launch } from "../support/command.js";
import { delaysOf, protocolWith, runIn } from "../support/protocols.js";

const inSlot700 = (code, top = "") => protocolWith({ top, inSlot: `if (slot.now === 700) { ${code} }` });
const sleep = (milliseconds) => `Atomics.wait(cell, 0, 0, ${milliseconds})`;
const CELL = "const cell = new Int32Array(new SharedArrayBuffer(4));";
const run = (text, flags = "", options = {}) =>
  runIn(folderWith({ "mine.ts": text }), `simulate mine.ts${flags}`, options);
const failure = (pattern) => ({ status: 2, stdout: "", stderr: expect.stringMatching(pattern) });

test.for([
  ["an exit", inSlot700("process.exit(0)"), /^mine\.ts:1: in slot 700 of replication 1, seed 1: .*process\.exit\(0\)/],
  ["an exit while loading", "process.exit(3)", /^mine\.ts:1: it could not be loaded: .*process\.exit\(3\)/],
  [
    "a full heap",
    inSlot700("for (const kept = []; ; ) kept.push(new Array(1e5).fill(1.5));"),
    /^mine\.ts: in slot 700 of replication 1, seed 1: the protocol ran out of memory/,
  ],
  ["a promise left rejected", inSlot700('Promise.reject(new Error("late"))'), /^mine\.ts:1: .*seed 1: late/],
  [
    "an exception in start()",
    "export default { start() { null.x; }, send() {}, hear() {} };",
    /^mine\.ts:1: at the start of replication 1, seed 1/,
  ],
  ["a thrown object", inSlot700("throw Object.create(null)"), /^mine\.ts: in slot 700 .*it threw/],
])("%s is the protocol's own fault", async ([_, text, message]) => {
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=150" };
  expect(await run(text, "", { env })).toMatchObject(failure(message));
});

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
      " --max-time 1 --seed 4",
    ),
    run(slow(0.25), " --measure throughput@20000 --max-time 8"),
    run(slow(1500), " --max-time 1"),
  ]);
  for (const loading of [waiting, blocked])
    expect(loading).toMatchObject(failure(/^mine\.ts: it could not be loaded: the protocol hangs/));
  expect(printing).toMatchObject(failure(/mine\.ts: in slot 7 of replication 1, seed 4: the protocol hangs/));
  for (const { status, stderr } of sound) expect([status, stderr]).toEqual([3, ""]);
});

test("all that a protocol prints goes to standard error", async () => {
  const top =
    'import { writeSync } from "node:fs"; import log from "node:console"; process.stdout.write("loading\\n");';
  const prints = 'process.stdout.write("a"); writeSync(1, "b"); log.info("c".repeat(1e5));';
  const ended = await run(inSlot700(prints, top));
  expect(delaysOf(ended)).toHaveLength(1);
  expect(new Set(ended.stderr.split("\n"))).toEqual(new Set(["loading", `ab${"c".repeat(1e5)}`, ""]));
});

test("what it printed before a hang is not lost to an interruption", async () => {
  const cwd = folderWith({ "mine.ts": inSlot700('for (const line of "123") console.log(line); for (;;);') });
  const { child, ended } = launch("simulate mine.ts --threads 1", { cwd });
  let printed = "";
  child.stderr.on("data", (text) => (printed += text));
  await vi.waitUntil(() => printed.includes("3"), { timeout: 20_000 }).finally(() => child.kill("SIGINT"));
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringMatching(/^1\n2\n3\n/) });
});

test("a timeline shows the slots before a hang, and names the protocol", async () => {
  const cwd = folderWith({ "mine.ts": protocolWith({ inSlot: "while (slot.now === 4);" }) });
  const { stdout } = await launch("timeline mine.ts --max-time 1 --format json", { cwd }).ended;
  const { rows, fault } = JSON.parse(stdout);
  expect([rows.length, fault]).toEqual([3, expect.stringMatching(/^mine\.ts: in slot 4, seed 1: the protocol hangs/)]);
});

test("results hold no absolute path in a note, a warning or an error", async () => {
  const folder = folderWith({
    "mine.ts": protocolWith({
      members: "parameters: { fails: false },",
      inSlot: "if (slot.parameters.fails) Math.random() < 0.5 && slot.random.uniform()",
    }),
    "trace.csv": "first\n1\n\n0\n1\n",
    "study.yaml": `- { model: mine.ts, arrivals: { type: poisson, rate: 0.2 }, sweep: { fails: [false, true] } }
- { model: ctm, arrivals: { type: trace, file: trace.csv } }
- { model: ctm, arrivals: { type: poisson, rate: 0.2 }, split: [0.5, 0.4999] }`,
    "elsewhere/empty": "",
  });
  const { stdout } = await runIn(join(folder, "elsewhere"), `validate ${join(folder, "study.yaml")}`);
  for (const text of ["this protocol has no solver", '"../mine.ts: two runs', '"../trace.csv', '"../study.yaml'])
    expect(stdout).toContain(text);
  expect(stdout).not.toContain(folder);
});
