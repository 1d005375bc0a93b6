import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, runToEnd, type Suite } from "../harness.js";

interface Reference {
  name: string;
  scenario: { model: string };
  expect: Record<string, number>;
  unstable?: true;
}

/** Times a whole `contend solve`. An unstable case is asked for its model's usual measures, and has no values. */
function secondsToSolve({ name, scenario, expect, unstable }: Reference): number {
  const measures = unstable ? undefined : Object.keys(expect);
  const { seconds, output } = runToEnd("solve --threads 1", { ...scenario, measures }, 0);
  const [{ measures: found }] = JSON.parse(output).results;
  const unsolved = measures?.find((key) => typeof found[key].exact !== "number");
  if (unsolved) throw new Error(`${name}: ${unsolved} was not solved`);
  return seconds;
}

export const run: Suite = async function* () {
  const references = ["channels-and-variants", "general-chains"].flatMap((file) => {
    const lines = readFileSync(join(ROOT, "test/reference", `${file}.jsonl`), "utf8")
      .trim()
      .split("\n");
    return lines.map((line): Reference => JSON.parse(line));
  });
  for (const model of new Set(references.map(({ scenario }) => scenario.model))) {
    const times = references.filter(({ scenario }) => scenario.model === model).map(secondsToSolve);
    yield {
      name: `${model}: the slowest of ${times.length} reference cases`,
      value: Math.max(...times),
      unit: "s",
      atMost: 5,
    };
  }
};
