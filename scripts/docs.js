// npm run docs -- [PAGE…]: runs the manual's examples, and writes what they print into the pages.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { followPage, hasExamples } from "../test/support/docs.ts";
import { PAGES, ROOT, textOf } from "../test/support/pages.ts";

/** A project in which this clone stands in for the installed package. */
function linkedProject() {
  const project = mkdtempSync(join(tmpdir(), "contend-docs-"));
  const modules = join(project, "node_modules");
  mkdirSync(join(modules, ".bin"), { recursive: true });
  writeFileSync(join(project, "package.json"), '{ "type": "module", "private": true }');
  symlinkSync(ROOT, join(modules, "contend"));
  symlinkSync(join(ROOT, "node_modules/vitest"), join(modules, "vitest"));
  symlinkSync(join(ROOT, "node_modules/.bin/vitest"), join(modules, ".bin/vitest"));
  const launcher = '#!/bin/sh\nexec node "$(dirname "$0")/../contend/dist/bundles/contend.js" "$@"\n';
  writeFileSync(join(modules, ".bin/contend"), launcher, { mode: 0o755 });
  return project;
}

const named = process.argv.slice(2).map((path) => relative(ROOT, resolve(path)));
const project = linkedProject();
for (const page of named.length > 0 ? named : PAGES.filter((page) => hasExamples(textOf(page)))) {
  try {
    const before = textOf(page);
    const after = followPage(page, before, project);
    if (textOf(page) !== before) throw new Error(`${page}: edited while its examples ran, and left as it is`);
    if (after !== before) writeFileSync(join(ROOT, page), after);
    console.log(`${page}: ${after === before ? "up to date" : "rewritten"}`);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
rmSync(project, { recursive: true });
