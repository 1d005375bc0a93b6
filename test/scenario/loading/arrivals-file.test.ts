import { join } from "node:path";
import { expect, test } from "vitest";
import { checkScenario } from "../../../scenario/loading/check-scenario.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { folderWith } from "../../support/command.js";
import { poisson, refusal } from "../support.js";

const MMPP = {
  type: "mmpp",
  rates: [0.1, 0.3],
  transitions: [
    [0.9, 0.1],
    [0.5, 0.5],
  ],
};
const FILES = {
  "fits/a.yaml": "arrivals:\n  type: mmpp\n  rates: {file: rates.csv}\n  transitions: [[0.9, 0.1], [0.5, 0.5]]\n",
  "fits/rates.csv": "0.1,0.3",
  "b.yml": "type: poisson\nrate: 0.25",
  "results.json": JSON.stringify({ command: "fit", arrivals: MMPP }),
  "counts.json": "[0, 1, 2]",
  "cases.csv": "arrivals.file\nb.yml\nfits/a.yaml\n",
  "bad.yaml": "arrivals:\n  type: poisson\n  rate: -1\n",
  "loop.yaml": "arrivals: {file: loop.yaml}",
};

/** Loads a scenario that lies beside the files. FOLDER in a flag stands for theirs. */
function study(text, flags = {}) {
  const folder = folderWith({ ...FILES, "s.yaml": `model: ctm\n${text}` });
  return loadStudy([{ file: join(folder, "s.yaml") }], JSON.parse(JSON.stringify(flags).replaceAll("FOLDER", folder)));
}

const TRACE = "arrivals: {type: trace, file: counts.json, slotLength: 2}";

test.for([
  ["arrivals: {file: fits/a.yaml}", {}, [MMPP]],
  ["Arrivals.File: results.json", {}, [MMPP]],
  ["arrivals: {file: b.yml, rate: 0.1}", {}, [{ ...poisson, rate: 0.1 }]],
  ["arrivals: {file: results.json}", { set: ["arrivals.rates[1]=0.2"] }, [{ ...MMPP, rates: [0.1, 0.2] }]],
  ["arrivals: {file: b.yml}\nsweep: {arrivals.rate: [0.1, 0.25]}", {}, [{ ...poisson, rate: 0.1 }, poisson]],
  ["arrivals: {file: fits/a.yaml}\ncases: [{}, {arrivals: {type: poisson, rate: 0.25}}]", {}, [MMPP, poisson]],
  ["arrivals: {file: b.yml}", { set: ["arrivals.file=FOLDER/fits/a.yaml"] }, [MMPP]],
  ["cases: {file: cases.csv}", {}, [poisson, MMPP]],
  [TRACE, { set: ["arrivals={file: FOLDER/b.yml}"] }, [poisson]],
  [`${TRACE}\ncases: [{arrivals: {file: fits/a.yaml}}]`, {}, [MMPP]],
])("arrivals come from a file in %j with %j", async ([text, flags, expected]) => {
  expect((await study(text, flags)).points.map(({ scenario }) => scenario.arrivals)).toEqual(expected);
});

test("a case can still change the file of a trace, even to one in JSON", async () => {
  const { points } = await study("arrivals: {type: trace, file: cases.csv}\ncases: [{arrivals: {file: counts.json}}]");
  expect(points[0].scenario.arrivals).toEqual({ type: "trace", file: expect.stringMatching(/counts\.json$/) });
});

test("a sweep over files is labelled by their names, and they count as inputs", async () => {
  const { points, files } = await study("sweep: {arrivals.file: [b.yml, results.json]}");
  expect(points.map(({ swept }) => swept)).toEqual([{ "arrivals.file": "b.yml" }, { "arrivals.file": "results.json" }]);
  expect(files.map((file) => file.replace(/.*\//, ""))).toEqual(["b.yml", "results.json"]);
  const whole = await study("sweep: {arrivals: [{file: b.yml}, {type: poisson, rate: 0.25}]}");
  expect(whole.points.map(({ swept }) => swept.arrivals)).toEqual([{ file: "b.yml" }, poisson]);
});

test("the check of a single scenario reads such a file too", () => {
  const file = join(folderWith(FILES), "b.yml");
  expect(checkScenario({ model: "ctm", arrivals: { file } }).arrivals).toEqual(poisson);
});

test.for([
  ["arrivals: {file: bad.yaml}", /bad\.yaml:3: arrivals\.rate: /],
  ["arrivals: {file: c.yml}", /s\.yaml:2: arrivals\.file: the file .* does not exist/],
  ["arrivals: {file: loop.yaml}", /loop\.yaml: this file holds no arrivals/],
  ["arrivals: {file: counts.json}", /holds no arrivals.*add type: trace/s],
  ["arrivals: {file: cases.csv}", /the key type is missing/],
  ["arrivals:\n  file: b.yml\n  column: 2", /s\.yaml:4: arrivals\.column: there is no such key/],
])("%j is refused", async ([text, message]) => {
  expect(await refusal(study(text))).toMatch(message);
});
