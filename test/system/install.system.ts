import { execFileSync, execSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../support/command.js";
import { followPage, hasExamples } from "../support/docs.js";
import { PAGES, textOf } from "../support/pages.js";

const scratch = mkdtempSync(join(tmpdir(), "contend-install-"));
const source = join(scratch, "source");
const shell = (command, cwd) => execSync(command, { cwd, encoding: "utf8", stdio: "pipe" });
const { devDependencies } = JSON.parse(textOf("package.json"));
const TOOLS = ["vitest", "typescript", "@types/node"].map((name) => `"${name}@${devDependencies[name]}"`).join(" ");

beforeAll(() => {
  // A repository of the files as they are now, with nothing built or installed.
  const files = execFileSync("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: ROOT,
    encoding: "utf8",
  });
  for (const file of files.split("\0").filter((file) => file && existsSync(join(ROOT, file))))
    cpSync(join(ROOT, file), join(source, file));
  shell("git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy", source);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const TYPED = `
import { type Results, simulate, solve, validate } from "contend";
import * as analytic from "contend/analytic";
import "contend/vitest";
import { expect } from "vitest";
import protocol from "./ctm.js";

const scenario = { model: "mta", arrivals: { type: "poisson", rate: 0.3 } };
const results: Results[] = await Promise.all([solve(scenario), simulate([scenario], { seed: 7 }), validate("tour")]);
const delay: number | null | undefined = results[0].results[0].measures.delay.exact;
await expect(scenario).toAgreeWithTheory({ precision: 0.1 });
const chances: number[] = protocol.start({ bias: 0.5 }).chances;
// @ts-expect-error: the options are typed
await solve(scenario, { threads: "two" });
// @ts-expect-error: so are a protocol's parameters
protocol.start({ bias: "half" });
console.log(delay, chances, analytic);
`;

const WAYS = {
  tarball: () => {
    shell("npm ci && npm pack", source);
    return join(source, `contend-${JSON.parse(textOf("package.json")).version}.tgz`);
  },
  git: () => `git+${pathToFileURL(source)}`,
};

describe.for(Object.keys(WAYS))("installed from %s", (way) => {
  const project = join(scratch, `${way} project`);
  const contend = (args) => shell(`npx --no-install contend ${args}`, project);

  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{ "type": "module", "private": true }');
    shell(`npm install "${WAYS[way]()}" ${TOOLS}`, project);
    cpSync(join(project, "node_modules/contend/docs/examples/ctm.ts"), join(project, "ctm.ts"));
  }, 600_000);

  test("the command runs a built-in study in its workers, and writes a report", () => {
    expect(contend("validate tour --precision 0.1 --confidence 0.999999 --report tour.html")).toContain(
      "Verdict: agree",
    );
    expect(readFileSync(join(project, "tour.html"), "utf8")).toContain("<svg");
  });

  test("a user's protocol agrees with the solver", () => {
    expect(contend("validate ./ctm.ts --precision 0.05 --confidence 0.999999")).toContain("Verdict: agree (2 agree)");
  });

  test("the kernels load, and the schema is there", () => {
    const script = `
      const { kernels } = await import("./node_modules/contend/dist/analytic/linalg/kernels.js");
      const { createRequire } = await import("node:module");
      console.log(Boolean(kernels()), "$schema" in createRequire(import.meta.url)("contend/scenario.schema.json"));`;
    writeFileSync(join(project, "probe.js"), script);
    expect(shell("node probe.js", project)).toBe("true true\n");
  });

  test("every entry point has types", () => {
    writeFileSync(join(project, "typed.ts"), TYPED);
    expect(
      shell("npx tsc --noEmit --strict --module nodenext --target es2022 --types node typed.ts || true", project),
    ).toBe("");
  });

  const withExamples = PAGES.filter((page) => hasExamples(textOf(page)));
  const pages = way === "tarball" ? withExamples : ["docs/reference/library.md", "docs/reference/analytic.md"];
  test.for(pages)("the examples of %s print what it shows", (page) => {
    expect(followPage(page, textOf(page), project), `npm run docs -- ${page} updates the page`).toBe(textOf(page));
  });
});
