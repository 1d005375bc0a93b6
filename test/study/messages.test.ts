import fc from "fast-check";
import { expect, test } from "vitest";
import { formatResults, solve } from "../../index.js";
import { ScenarioError } from "../../scenario/errors.js";
import { contend, folderWith } from "../support/command.js";
import { protocolWith } from "../support/protocols.js";

const CONTROL = /(?!\n)\p{Cc}/u;
const RED = "\x1b[31mRED\x1b]0;title\x07\x9b";

test.for([
  ["a key", "solve keys.yaml"],
  ["a protocol's exception", "simulate throws.ts"],
  ["an unknown flag", `solve ctm --${RED}`],
  ["the name of an output", `solve ctm --output ${RED}.txt`],
])("escape codes in %s do not reach the terminal", ([_, args]) => {
  const cwd = folderWith({
    "keys.yaml": `model: ctm\n${JSON.stringify(RED.slice(0, -1))}: 1`,
    "throws.ts": protocolWith({ inSlot: `throw new Error(${JSON.stringify(RED)})` }),
  });
  const { stderr } = contend(args, { cwd });
  expect(stderr).toContain("RED");
  expect(stderr).not.toMatch(CONTROL);
});

test("no part of a complaint puts a control character into its message", () => {
  const text = fc.string({ unit: "binary-ascii" });
  const complaint = fc.record({ file: text, path: text, problem: text, fix: text });
  fc.assert(
    fc.property(complaint, (parts) => !CONTROL.test(new ScenarioError(parts).message)),
    { seed: 1 },
  );
});

test("JSON holds the escape codes of a name only as escapes", async () => {
  const results = await solve({ name: RED, model: "mta", arrivals: { type: "poisson", rate: 0.1 } }, { threads: 1 });
  const text = await formatResults(results, "json");
  expect(text).not.toMatch(CONTROL);
  expect(JSON.parse(text).results[0].name).toBe(RED);
});

test("escape codes in CSV do not reach the terminal", () => {
  const cwd = folderWith({
    "named.json": JSON.stringify({ name: RED, model: "mta", arrivals: { type: "poisson", rate: 0.1 } }),
    "terminal.cjs": "Object.assign(process.stdout, { isTTY: true, hasColors: () => true });",
  });
  const env = { ...process.env, NODE_OPTIONS: "--require ./terminal.cjs" };
  const { stdout } = contend("solve named.json --format csv --threads 1", { cwd, env });
  expect(stdout).toContain("RED");
  expect(stdout).not.toMatch(CONTROL);
});
