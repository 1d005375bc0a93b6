import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/command.js";

const LAYERS = ["linalg", "numerics", "transforms", "chains", "models", "published"].map((name) => `analytic/${name}/`);
const FRONT = ["study/", "output/", "scenario/", "runs/pool/"];

/** What each part may import besides itself. The first row that holds a file applies. "type" allows only types. */
const MAY_IMPORT = [
  ["scenario/", []],
  ["sim/", ["scenario/"]],
  ["runs/pool/", ["scenario/errors", "bundles/"]],
  ["runs/statistics/", ["scenario/", "sim/tally", "sim/controls/", "type sim/"]],
  ["runs/", ["scenario/", "sim/"]],
  ...LAYERS.map((layer, i) => [layer, ["scenario/", ...LAYERS.slice(0, i)]]),
  ["analytic/", ["scenario/"]],
  ["fitting/", ["scenario/", "analytic/linalg/", "analytic/numerics/"]],
  ["validate/", ["scenario/", "runs/statistics/", "type analytic/"]],
  ["output/", ["scenario/", "validate/", "runs/statistics/"]],
  ["study/", ["scenario/", "sim/", "runs/", "analytic/", "fitting/", "validate/", "output/", "bundles/"]],
  ["cli/", FRONT],
  ["index.ts", FRONT],
  ["vitest.ts", FRONT],
];

const files = JSON.parse(readFileSync(join(ROOT, "tsconfig.json"), "utf8"))
  .include.filter((part) => !/^(bench|docs)/.test(part))
  .flatMap((part) =>
    part.endsWith(".ts") ? part : readdirSync(join(ROOT, part), { recursive: true }).map((file) => `${part}/${file}`),
  )
  .filter((file) => file.endsWith(".ts"));

/** Every module that a file names by a relative path, or by its place in the build. */
function importsOf(file) {
  const text = readFileSync(join(ROOT, file), "utf8");
  return [...text.matchAll(/(^(?:import|export) type [^;]*?)?["`](\.\.?\/|#built\/)([^"`?]*)\.js["`?]/gm)].map(
    ([, type, start, path]) => ({
      target: `${start === "#built/" ? path : posix.join(posix.dirname(file), start, path)}.ts`,
      onlyTypes: type !== undefined,
      inWorker: start === "#built/",
    }),
  );
}

test("each part imports only what lies below it", () => {
  expect(files.length).toBeGreaterThan(200);
  const crossings = files.flatMap((file) => {
    const [own, allowed] = MAY_IMPORT.find(([part]) => file.startsWith(part));
    return importsOf(file)
      .filter(
        ({ target, onlyTypes }) =>
          ![own, ...allowed].some((part) => target.startsWith(onlyTypes ? part.replace("type ", "") : part)),
      )
      .map(({ target }) => `${file} imports ${target}`);
  });
  expect(crossings).toEqual([]);
});

test("verdicts and statistics use no files, threads or clock", () => {
  const impure = files
    .filter((file) => /^(validate|runs\/statistics)\//.test(file))
    .filter((file) => /"node:(?!path)|performance\.now|Date\.now/.test(readFileSync(join(ROOT, file), "utf8")));
  expect(impure).toEqual([]);
});

test("no files import each other in a circle, even for types", () => {
  const done = new Set();
  const circles = [];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (path.includes(file) || done.has(file) || !existsSync(join(ROOT, file))) return;
    for (const { target, inWorker } of importsOf(file)) if (!inWorker) visit(target, [...path, file]);
    done.add(file);
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});
