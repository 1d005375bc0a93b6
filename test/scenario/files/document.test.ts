import { expect, test } from "vitest";
import { parseJson } from "../../../scenario/files/json.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { CTM_YAML, ctm, ENCODINGS, refusal, saved } from "../support.js";

const loadFile = (name, content) => loadStudy([{ file: saved({ [name]: content }) }]);

test.for(ENCODINGS)("YAML and JSON saved with %s", async ([, encode]) => {
  const name = "Café – 1";
  const texts = { "s.yaml": `name: ${name}\n${CTM_YAML}`, "s.json": `${JSON.stringify({ name, ...ctm }, null, 2)}\n` };
  for (const [file, text] of Object.entries(texts)) {
    expect((await loadFile(file, encode(text))).points).toMatchObject([{ name, typed: ctm }]);
  }
});

test.for([
  ["tabs", "s.yaml", CTM_YAML.replaceAll("  ", "\t")],
  ["tabs in a list", "s.yaml", "- model: ctm\n\tarrivals:\n\t\ttype: poisson\n\t\trate:\t0.25\n"],
  ["any letter case", "s.YAML", "MODEL: CTM\nArrivals: {Type: Poisson, RATE: 0.25}"],
  ["a decimal comma", "s.yaml", CTM_YAML.replace("0.25", "0,25")],
  ["curly quotes", "s.yaml", CTM_YAML.replace("ctm", "“ctm”").replace("0.25", "“1/4”")],
  ["merge keys", "s.yaml", "model: ctm\narrivals:\n  <<: {type: poisson, rate: 1}\n  rate: 0.25"],
  [
    "aliases and several documents",
    "s.yaml",
    "---\nmodel: ctm\narrivals: &a {type: poisson, rate: 0.25}\ncases: [{arrivals: *a}]\n---\n",
  ],
  [
    "comments and trailing commas",
    "s.json",
    '// a study\n{"$schema": "s", "model": "ctm", /* why */ "arrivals": {"type": "poisson", "rate": 0.25,},}',
  ],
  ["JSON under another name", "s.txt", JSON.stringify(ctm)],
])("a file with %s is read as the clean one", async ([, name, text]) => {
  const { points, warnings } = await loadFile(name, text);
  expect([points.map(({ typed }) => typed), warnings]).toEqual([[ctm], []]);
});

test("each YAML document is a scenario", async () => {
  expect((await loadFile("s.yaml", `${CTM_YAML}---\n${CTM_YAML}`)).points).toHaveLength(2);
});

test("a code page gets a warning only where it may change a label", async () => {
  const warningsOf = async (line) => (await loadFile("s.yaml", Buffer.from(`${line}\n${CTM_YAML}`, "latin1"))).warnings;
  expect(await warningsOf("# café")).toEqual([]);
  expect(await warningsOf("name: café")).toEqual([expect.stringContaining("Windows-1252")]);
});

test.for([
  ["s.yaml", "channel:\n  capture:\n\treception: 1", /s.yaml:3: tabs and spaces are mixed/],
  ["s.yaml", "model: ctm\nsplit: [0.5,\n", /s.yaml:2: this is not valid YAML/],
  ["s.json", '{"model": "ctm"\n "name": "a"}', /s.json:2: this is not valid JSON: comma expected/],
  ["s.json", '{"split":\n [NaN]}', /s.json:2: NaN is not a finite number/],
  ["s.json", '{"name": 1,\n "name": 2}', /s.json:2: the key "name" is given twice/],
  ["s.json", "", /s.json: this is empty/],
  ["s.xlsx", "PK\x03\x04", /a spreadsheet workbook/],
])("%s holding %j is refused", async ([name, text, message]) =>
  expect(await refusal(loadFile(name, text))).toMatch(message),
);

test("a matrix that is too wide is refused at its second row, and long vectors are read", () => {
  const row = JSON.stringify(Array(4001).fill(0));
  expect(() => parseJson(`{"up": [${row}, ${row}, never read`)).toThrow("4,000 rows or columns");
  for (const text of [
    row,
    `{"rates": [${row}]}`,
    `{"a": 1, "rates": ${row}}`,
    `{"Sweep": {"rates": [${row}, ${row}]}}`,
  ])
    expect(parseJson(text).data).toEqual(JSON.parse(text));
});
