import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** The names that a declaration file exports, types included. */
function exportsOf(file) {
  const text = readFileSync(file.replace(/\.js$/, ".d.ts"), "utf8");
  const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(
    ([, names]) => names.match(/\w+(?=\s*(,|$))/g) ?? [],
  );
  const declared = [...text.matchAll(/^export (?:declare )?(?:function|const|class|interface|type) (\w+)/gm)].map(
    ([, name]) => name,
  );
  const passedOn = [...text.matchAll(/^export \* from "(.*)"/gm)].flatMap(([, path]) =>
    exportsOf(join(dirname(file), path)),
  );
  return [...listed, ...declared, ...passedOn];
}

/** Everything that a program may name in the built package at `root`, in groups. */
export function interfaceOf(root) {
  const { exports, bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const run = (...args) => execFileSync(process.execPath, [join(root, bin.contend), ...args], { encoding: "utf8" });
  const groups = { "entry points": Object.keys(exports) };
  for (const [entry, file] of Object.entries(exports))
    if (file.endsWith(".js")) groups[`exports of ${entry}`] = exportsOf(join(root, file));
  for (const [, command] of run("--help").matchAll(/^ {2}(\w+) [[<](?!command)/gm))
    groups[`flags of ${command}`] = run(command, "--help").match(/(?<=^ {2})--[\w-]+/gm) ?? [];
  for (const [, model] of run("list")
    .split("\n\n")[0]
    .matchAll(/\n {2}(\S+)/g)) {
    for (const table of run("list", model)
      .split("\n\n")
      .filter((text) => text.startsWith("  "))) {
      const [[heading, second], ...rows] = table.split("\n").map((line) => line.trim().split(/ {2,}/));
      // A type of arrivals or service is listed with its keys, and a quantity with its statistics.
      const partsOf = (cell = "") => (["keys", "statistics"].includes(second) ? (cell.match(/[@\w]+/g) ?? []) : []);
      groups[`${heading} of ${model}`] = rows.flatMap(([name, cell]) => [
        name,
        ...partsOf(cell)
          .filter((part) => !["all", "with"].includes(part))
          .map((part) => `${name}.${part}`),
      ]);
    }
  }
  const schema = readFileSync(join(root, exports["./scenario.schema.json"]), "utf8");
  const keys = new Set();
  JSON.parse(schema, (key, value) => {
    if (key === "properties") for (const name of Object.keys(value)) keys.add(name);
    return value;
  });
  return { ...groups, "keys of the schema": [...keys] };
}
