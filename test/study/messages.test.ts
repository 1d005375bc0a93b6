import fc from "fast-check";
import { expect, test } from "vitest";
import { formatResults, solve } from "../../index.js";
import { FORMATS } from "../../output/index.js";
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

test("no format passes on the escape codes in a name, and JSON keeps the name", async () => {
  const results = await solve({ name: RED, model: "mta", arrivals: { type: "poisson", rate: 0.1 } }, { threads: 1 });
  for (const format of FORMATS) {
    const text = await formatResults(results, format);
    expect(text, format).toContain("RED");
    expect(text, format).not.toMatch(CONTROL);
  }
  expect(JSON.parse(await formatResults(results, "json")).results[0].name).toBe(RED);
});
