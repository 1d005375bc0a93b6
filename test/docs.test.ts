import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../cli/program.js";
import { ROOT } from "./support/command.js";
import { blocksOf, PAGES, textOf } from "./support/docs.js";

// The examples themselves run in test/system/install.system.ts, against the installed package.

test.for(PAGES)("the links of %s lead somewhere", (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:)([^)#\s]+)[^)]*\)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
});

test("the README leads to every page", () => {
  expect(PAGES.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual([]);
});

test("the reference names every flag", () => {
  const flags = createProgram(() => {}).commands.flatMap(({ options }) => options.map(({ long }) => long));
  expect(flags.filter((flag) => !textOf("docs/reference/commands.md").includes(`\`${flag}`))).toEqual([]);
});

test("the protocol that the manual shows is the one that is tested and timed, in at most 40 lines", () => {
  const file = textOf("docs/examples/ctm.ts");
  expect(blocksOf("docs/reference/protocols.md").find(({ title }) => title === "ctm.ts").text).toBe(file);
  expect(file.split("\n").length).toBeLessThanOrEqual(40);
});
