import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { contend, folderWith } from "../../support/command.js";

const STUDY = `
- model: ctm
  arrivals: {type: poisson}
  sweep: {arrivals.rate: [0.1, 0.2]}
  measures: [delay, backlog@1..4]
  claims: {delay: "1.50"}
- model: dmap-ph-1
  arrivals: {type: dbmap, matrices: [2/3, {file: one.csv}]}
  service: {type: geometric, mean: 2}
  measures: [waiting@3]
  run: {confidence: 0.999}
`;

test.for([
  "validate --seed 007 --slots 20000 --confidence 0.9",
  "simulate --precision 0.2 --confidence 0.8 --max-time 500",
  "solve --method published",
])("the scenario texts in the report of %s give its results again", (line) => {
  const cwd = folderWith({ "study.yaml": STUDY, "one.csv": "1/3" });
  const resultsOf = (args, input?) =>
    JSON.parse(contend(`${args} --threads 1 --format json`, { cwd, input }).stdout).results.map(
      ({ sweep, ...result }) => result,
    );
  const first = resultsOf(`${line} study.yaml --report report.html`);
  const { document } = parseHTML(readFileSync(join(cwd, "report.html"), "utf8"));
  const texts = [...document.querySelectorAll("details pre")].map(({ textContent }) => textContent);
  expect(texts).toEqual([expect.stringContaining("backlog@1..4"), expect.any(String)]);
  expect(texts.flatMap((text) => resultsOf(/^# contend (.*)/.exec(text)[1].replace("FILE", "-"), text))).toEqual(first);
});
