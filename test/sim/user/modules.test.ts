import { expect, test } from "vitest";
import { contend, folderWith } from "../../support/command.js";
import { BRIEFLY, estimatesOf, protocolWith, rulesWith, runIn } from "../../support/protocols.js";

const RULES = rulesWith({ chance: "0.5" });
const ESM = `import { defineProtocol } from "contend/protocol"; export default defineProtocol(${RULES});`;
const CJS = `const { defineProtocol } = require("contend/protocol"); module.exports = defineProtocol(${RULES});`;

const PROTOCOLS = {
  "a.ts": ESM,
  "b.mjs": `#!/usr/bin/env node\n${ESM}`,
  "c.cts": `import api = require("contend/protocol"); export = api.defineProtocol(${RULES});`,
  "d.cts": ESM,
  "e.cjs": CJS,
  "f.js": `\uFEFF${ESM}`,
  "a 100% odd #name/g.mts": ESM,
  "h.mjs": 'export { default } from "shared-protocol";',
  "i.mjs": protocolWith({
    top: `import data from "./k.json" with { type: "json" }; import one from "./one.cjs"; import { half } from "./circle.mjs";
      import { createRequire } from "node:module"; const require = createRequire(import.meta.url); export const two = 2;`,
    chance: 'data.half * one() * require("./one.cjs")() * 2 * half()',
  }),
};

test("every kind of module loads, and gets the running contend even beside another", async () => {
  const folder = folderWith({
    ...PROTOCOLS,
    "study.json": JSON.stringify(
      Object.keys(PROTOCOLS).map((model) => ({ model, arrivals: { type: "poisson", rate: 0.2 } })),
    ),
    "k.json": '{ "half": 0.5 }',
    "one.cjs": "module.exports = () => 1;",
    "circle.mjs": 'import { two } from "./i.mjs"; export const half = () => 1 / two;',
    "node_modules/shared-protocol/package.json": '{ "type": "module", "peerDependencies": { "contend": "*" } }',
    "node_modules/shared-protocol/index.js": ESM,
    "node_modules/contend/package.json": '{ "exports": { "./protocol": "./other.js" } }',
    "node_modules/contend/other.js": 'exports.defineProtocol = () => ({ start() { throw new Error("other copy"); } });',
  });
  const backlogs = estimatesOf(await runIn(folder, `simulate study.json ${BRIEFLY}`));
  expect(backlogs).toEqual(Object.keys(PROTOCOLS).map(() => backlogs[0]));
});

test("an output never replaces a module that the protocol imports", async () => {
  const cwd = folderWith({ "mine.ts": protocolWith({ top: 'import "./k.js";' }), "k.ts": "export {};" });
  expect((await runIn(cwd, "simulate mine.ts --output k.ts")).stderr).toContain("would overwrite");
});

test("list shows the keys and quantities of a protocol file", () => {
  const members = `parameters: { bias: { default: 0.25, meaning: "a \\x1b[31m chance" } }, quantities: { crowd: { meaning: "senders" } },`;
  const cwd = folderWith({ "mine.ts": protocolWith({ members }) });
  const { stdout } = contend("list ./mine.ts", { cwd });
  expect(stdout).toMatch(/bias +0\.25 +a \uFFFD\[31m chance.*crowd .* senders/s);
  expect(contend("list ./mien.ts", { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining("mine.ts") });
});
