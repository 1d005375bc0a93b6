import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createProgram } from "../cli/program.js";
import { commandFaultsIn, cutLike } from "./support/docs.js";
import { blocksIn, linksIn, mathFaultsIn, PAGES, pageAt, ROOT, resolves, textOf } from "./support/pages.js";

// The examples themselves run in test/system/install.system.ts, against the installed package.

test.for(PAGES)("%s has sound links and formulas, and shows its commands' output", (page) => {
  const text = textOf(page);
  const broken = linksIn(text, page).filter((link) => !resolves(link));
  expect([...broken, ...mathFaultsIn(text), ...commandFaultsIn(text)]).toEqual([]);
});

test("the README leads to every page", () => {
  const reached = new Set(["README.md"]);
  for (const page of reached)
    for (const next of linksIn(textOf(page), page).map(pageAt)) if (PAGES.includes(next)) reached.add(next);
  expect(PAGES.filter((page) => !reached.has(page))).toEqual([]);
});

test("the pages that comments and messages name exist", () => {
  const files = [...JSON.parse(textOf("tsconfig.json")).include, "scripts"]
    .flatMap((entry) =>
      entry.endsWith(".ts")
        ? entry
        : readdirSync(join(ROOT, entry), { recursive: true }).map((file) => join(entry, file)),
    )
    .filter((file) => /\.(ts|js|yaml|c)$/.test(file));
  const named = files.flatMap((file) =>
    (textOf(file).match(/(?<![\w/])(docs|examples)\/[\w/.#-]*\w/g) ?? []).map((link) => ({ file, link })),
  );
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter(({ link }) => !resolves(link))).toEqual([]);
});

test.for(["CONTRIBUTING.md", "docs/architecture.md"])("the source files that %s names exist", (page) => {
  const paths = [...textOf(page).matchAll(/`([a-z]+\/[a-z/.-]+\.ts)`/g)].map(([, path]) => path);
  expect(paths.length).toBeGreaterThan(0);
  expect(paths.filter((path) => !resolves(path))).toEqual([]);
});

test("the reference names every flag", () => {
  const flags = createProgram(() => {}).commands.flatMap(({ options }) => options.map(({ long }) => long));
  expect(flags.filter((flag) => !textOf("docs/reference/commands.md").includes(`\`${flag}`))).toEqual([]);
});

test("the protocol that the manual shows is the one that is tested and timed, in at most 40 lines", () => {
  const file = textOf("docs/examples/ctm.ts");
  expect(blocksIn(textOf("docs/reference/protocols.md")).find(({ title }) => title === "ctm.ts").text).toBe(file);
  expect(file.split("\n").length).toBeLessThanOrEqual(40);
});

describe("the checks of the manual", () => {
  test("find a missing file, image or anchor", () => {
    const text = "[a](#contend) [b](#nowhere) [c](docs/none.md) ![d](none.svg) `[e](code)` [f](https://example.com)";
    const broken = linksIn(text, "README.md").filter((link) => !resolves(link));
    expect(broken).toEqual(["README.md#nowhere", "docs/none.md", "none.svg"]);
  });

  test.for([
    "$\\frac{1$",
    "$\\{a\\}$",
    "$a<b$",
    "an $n$th",
    "$$a$$",
    "$\\hat{a}_b$ and $c_{d}$",
    "$\\operatorname{E}$",
  ])("refuse the formula %s", (text) => expect(mathFaultsIn(text)).not.toEqual([]));

  test("accept formulas that GitHub renders", () => {
    expect(mathFaultsIn("$a_i < b_j$, ($`\\{a\\}`$) and `$HOME`\n\n```math\n\\{a\\}\\,b\n```")).toEqual([]);
  });

  test("find a command with no output", () => {
    expect(commandFaultsIn("```sh\ncontend list\n```\n# Next\n```text\nctm\n```")).toHaveLength(1);
    expect(commandFaultsIn("```sh\ncontend list\n```\n```text\n…\n```")).toHaveLength(1);
    expect(commandFaultsIn("```sh\ncontend list\n```\nIt prints:\n```text\nctm\n```")).toEqual([]);
  });

  test.for([
    ["", "ctm\n  delay 2.5\n  idle 0.4\nVerdict: agree"],
    ["ctm\n  delay 2.5", "ctm\n  delay 2.5\n  idle 0.4\nVerdict: agree"],
    ["…\n  idle 0.4\n…", "…\n  idle 0.4\n…"],
    ["…\n  delay 12.75\n…\nVerdict: disagree", "…\n  delay 2.5\n…\nVerdict: agree"],
    ["ctm\n  …\nVerdict: agree", "ctm\n  …\nVerdict: agree"],
  ])("correct the shown output %j, and keep its gaps", ([shown, corrected]) => {
    expect(cutLike(shown, "ctm\n  delay 2.5\n  idle 0.4\nVerdict: agree")).toBe(corrected);
  });
});
