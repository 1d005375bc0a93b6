import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { folderWith, launch } from "../support/command.js";
import { estimatesOf, plainProtocolWith, protocolWith, runIn } from "../support/protocols.js";

const inSlot700 = (code, top = "") => plainProtocolWith({ top, inSlot: `if (slot.now === 700) { ${code} }` });
const run = (text, flags = "") => runIn(folderWith({ "mine.js": text }), `simulate mine.js${flags}`);
const failure = (pattern) => ({ status: 2, stdout: "", stderr: expect.stringMatching(pattern) });

test.for([
  ["an exit", inSlot700("process.exit(0)"), /^mine\.js:1: in slot 700 of replication 1, seed 1: .*process\.exit\(0\)/],
  ["an exit while loading", "process.exit(3)", /^mine\.js:1: it could not be loaded: .*process\.exit\(3\)/],
  ["a promise left rejected", inSlot700('Promise.reject(new Error("late"))'), /^mine\.js:1: .*seed 1: late/],
  [
    "an exception in start()",
    "module.exports = { start() { null.x; }, send() {}, hear() {} };",
    /^mine\.js:1: at the start of replication 1, seed 1/,
  ],
  ["a thrown object", inSlot700("throw Object.create(null)"), /^mine\.js: in slot 700 .*it threw/],
])("%s is the protocol's own fault", async ([_, text, message]) => {
  expect(await run(text)).toMatchObject(failure(message));
});

test("all that a protocol prints goes to standard error", async () => {
  const top =
    'import { writeSync } from "node:fs"; import log from "node:console"; process.stdout.write("loading\\n");';
  const prints = 'process.stdout.write("a"); writeSync(1, "b"); log.info("c".repeat(1e5));';
  const ended = await run(protocolWith({ top, inSlot: `if (slot.now === 700) { ${prints} }` }), " --measure idle@700");
  expect(estimatesOf(ended)).toHaveLength(1);
  expect(new Set(ended.stderr.split("\n"))).toEqual(new Set(["loading", `ab${"c".repeat(1e5)}`, ""]));
});

test("what it printed before a hang is not lost to an interruption", async () => {
  const cwd = folderWith({ "mine.js": inSlot700('for (const line of "123") console.log(line); for (;;);') });
  const { child, ended } = launch("simulate mine.js --threads 1", { cwd });
  let printed = "";
  child.stderr.on("data", (text) => (printed += text));
  await vi.waitUntil(() => printed.includes("3"), { timeout: 60_000 }).finally(() => child.kill("SIGINT"));
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringMatching(/^1\n2\n3\n/) });
});

test("a timeline shows the slots before a hang, and names the protocol", async () => {
  const cwd = folderWith({ "mine.js": plainProtocolWith({ inSlot: "while (slot.now === 4);" }) });
  const { stdout } = await launch("timeline mine.js --max-time 2 --format json", { cwd }).ended;
  const { rows, fault } = JSON.parse(stdout);
  expect([rows.length, fault]).toEqual([3, expect.stringMatching(/^mine\.js: in slot 4, seed 1: the protocol hangs/)]);
});

test("results hold no absolute path in a note, a warning or an error", async () => {
  const folder = folderWith({
    "mine.js": plainProtocolWith({
      members: "parameters: { fails: false },",
      inSlot: "if (slot.parameters.fails) Math.random() < 0.5 && slot.random.uniform()",
    }),
    "trace.csv": "first\n1\n\n0\n1\n",
    "study.yaml": `- { model: mine.js, arrivals: { type: poisson, rate: 0.2 }, sweep: { fails: [false, true] } }
- { model: ctm, arrivals: { type: trace, file: trace.csv } }
- { model: ctm, arrivals: { type: poisson, rate: 0.2 }, split: [0.5, 0.4999] }`,
    "elsewhere/empty": "",
  });
  const { stdout } = await runIn(
    join(folder, "elsewhere"),
    `validate ${join(folder, "study.yaml")} --measure idle@600`,
  );
  for (const text of ["this protocol has no solver", '"../mine.js: two runs', '"../trace.csv', '"../study.yaml'])
    expect(stdout).toContain(text);
  expect(stdout).not.toContain(folder);
});
