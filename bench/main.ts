// npm run bench [SUITE...]: measures every suite in suites/, or those named, and compares each figure with its target.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import type { Figure, Suite } from "./harness.js";

const meetsTarget = ({ value, atLeast, atMost }: Figure): boolean =>
  value >= (atLeast ?? value) && value <= (atMost ?? value);

function describe(figure: Figure): string {
  const { name, value, unit, atLeast, atMost } = figure;
  const target = atLeast !== undefined ? `at least ${atLeast}` : atMost !== undefined ? `at most ${atMost}` : "";
  const measured = `${Number(value.toPrecision(3))} ${unit}`;
  return `  ${name.padEnd(68)} ${measured.padEnd(20)} ${target}${meetsTarget(figure) ? "" : "  MISSED"}`.trimEnd();
}

const folder = new URL("./suites/", import.meta.url);
const known = readdirSync(folder).flatMap((file) => (file.endsWith(".js") ? [file.slice(0, -3)] : []));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no suite "${unknown}". The suites are ${known.join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(name);
  const { run }: { run: Suite } = await import(new URL(`${name}.js`, folder).href);
  for await (const figure of run()) {
    console.log(typeof figure === "string" ? `  ${figure}` : describe(figure));
    if (typeof figure !== "string" && !meetsTarget(figure)) process.exitCode = 1;
  }
}
