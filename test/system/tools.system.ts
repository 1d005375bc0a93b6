// The package as other people's tools read it: each vitest that it supports, and the YAML language server of editors.
import { execSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../support/command.js";
import { expectMatcherToWork } from "../support/matcher.js";
import { blocksIn, PAGES, textOf } from "../support/pages.js";
import { FAULTY, SOUND } from "../support/schema-cases.js";

const scratch = mkdtempSync(join(tmpdir(), "contend-tools-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
const shell = (command, cwd) => execSync(command, { cwd, encoding: "utf8", stdio: "pipe" });
const { dependencies, devDependencies } = JSON.parse(textOf("package.json"));

function projectWith(name, packages) {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), JSON.stringify({ type: "module", dependencies: packages }));
  shell("npm install", project);
  return project;
}

const TYPED = `
import "contend/vitest";
import { expect } from "vitest";

await expect({ model: "ctm" }).toAgreeWithTheory({ precision: 0.1 }).then(() => {});
await expect("tour").not.toAgreeWithTheory();
// @ts-expect-error: the options are typed
await expect("tour").toAgreeWithTheory({ precision: "fine" });
`;

describe.for(["3.2", "4", "5"])("under vitest %s", (vitest) => {
  let project: string;
  beforeAll(() => {
    const { typescript } = devDependencies;
    project = projectWith(`vitest-${vitest}`, { ...dependencies, vitest, typescript, "@types/node": "22" });
    for (const part of ["package.json", "dist"])
      cpSync(join(ROOT, part), join(project, "node_modules/contend", part), { recursive: true });
  }, 600_000);

  test("the matcher has types, without skipLibCheck", () => {
    const complaints = (text) => {
      writeFileSync(join(project, "typed.ts"), text);
      return shell("npx tsc --noEmit --strict --module nodenext --types node typed.ts || true", project);
    };
    // The types of vitest 3.2 clash with those of chai, whether or not this package is there.
    expect(complaints(TYPED)).toBe(complaints('export * from "vitest";'));
  });

  test("the matcher must be awaited", () =>
    expectMatcherToWork(project, join(project, "node_modules/vitest/vitest.mjs"), "contend/vitest"));
});

describe("in yaml-language-server", () => {
  let service: object;
  let documentOf: (text: string) => object;
  beforeAll(() => {
    const require = createRequire(join(projectWith("editor", { "yaml-language-server": "2" }), "index.js"));
    const { TextDocument } = require("vscode-languageserver-textdocument");
    let opened = 0;
    documentOf = (text) => TextDocument.create(`file:///${++opened}.yaml`, "yaml", 1, text);
    service = require("yaml-language-server").getLanguageService({
      schemaRequestService: async () => textOf("dist/scenario.schema.json"),
      workspaceContext: { resolveRelativePath: (path, base) => new URL(path, base).href },
    });
    const schemas = [{ uri: "file:///scenario.schema.json", fileMatch: ["*.yaml"] }];
    service.configure({ validate: true, completion: true, schemas });
  }, 600_000);

  async function flagged(text) {
    const document = documentOf(text);
    return (await service.doValidation(document, false)).map(({ range }) => document.getText(range));
  }

  test("nothing that runs is flagged", async () => {
    const catalog = readdirSync(join(ROOT, "runs/catalog")).map((file) => textOf(`runs/catalog/${file}`));
    const examples = PAGES.map(textOf)
      .flatMap(blocksIn)
      .flatMap(({ title, text }) => (title?.endsWith(".yaml") ? text : []));
    for (const text of [...SOUND, ...catalog, ...examples]) expect.soft(await flagged(text), text).toEqual([]);
  });

  test.for(FAULTY)("%j is flagged at its fault", async ([text, fault]) => expect(await flagged(text)).toContain(fault));

  test.for([
    ["model: ", "ctm", "window"],
    ["model: sta\nwi", "window", "skipDoomed"],
    ["model: CTM\ncases:\n  - name: x\n    sk", "skipDoomed", "window"],
    ["model: ctm\narrivals:\n  type: ipp\n  me", "meanOn", "meanGap"],
    ["model: ctm\nmeasures:\n  - ", "stackDepth", "criLength"],
  ])("after %j it offers %s, and not %s", async ([text, offered, foreign]) => {
    const document = documentOf(text);
    const { items } = await service.doComplete(document, document.positionAt(text.length), false);
    const labels = items.map(({ label }) => label);
    expect(labels).toContain(offered);
    expect(labels).not.toContain(foreign);
  });
});
