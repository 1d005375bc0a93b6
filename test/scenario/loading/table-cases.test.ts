import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { parseMatrix } from "../../../scenario/files/matrices/text.js";
import { readRecords } from "../../../scenario/files/records.js";
import { ENCODINGS, faultOf, load, pointsOf, saved } from "../support.js";

const COLUMNS = { lambda: "arrivals.rate", ED: "claims.delay" };
const TABLE = "lambda,ED\n0.10,1.4690\n0.25,4.79\n";
const EXPECTED = [
  [0.1, "1.4690", 5e-5],
  [0.25, "4.79", 5e-3],
];

const withTable = (content, cases = {}, more = {}) => ({
  ...{ model: "ctm", arrivals: { type: "poisson" }, ...more },
  cases: { file: saved({ "mine.csv": content }), columns: COLUMNS, ...cases },
});
const rowsOf = async (scenario) =>
  (await pointsOf(scenario)).map(({ scenario, claims: { delay } }) => [
    scenario.arrivals.rate,
    delay?.text,
    delay?.tolerance,
  ]);

/** Style 1 shows four decimals, and style 2 a date. */
function workbook(sheets) {
  const cell = (one) =>
    typeof one === "string"
      ? `<c t="inlineStr"><is><t>${one}</t></is></c>`
      : `<c s="${one[1] ?? 0}"><v>${one[0]}</v></c>`;
  const each = (write) => Object.keys(sheets).map(write).join("");
  const parts = {
    "xl/workbook.xml": `<workbook><sheets>${each((name) => `<sheet name="${name}" r:id="${name}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((name) => `<Relationship Id="${name}" Target="${name}.xml"/>`)}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0000"/></numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
  };
  for (const [name, rows] of Object.entries(sheets))
    parts[`xl/${name}.xml`] =
      `<worksheet>${rows.map((row) => `<row>${row.map(cell).join("")}</row>`).join("")}</worksheet>`;
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
}
const SHEET = [
  ["lambda", "ED"],
  [[0.1], [1.46901234, 1]],
  [[0.25], [4.79]],
];

test.for([
  ["commas", TABLE],
  ["semicolons and decimal commas", "lambda;ED\n0,10;1,4690\n0,25;4,79\n"],
  ["a title, a comment and empty rows", `My results,\n\n# run 3\n${TABLE},\n`],
  ["numpy's header", "# lambda ED\n0.10 1.4690\n0.25 4.79\n"],
  ["Markdown", "| lambda | ED |\n|---|---|\n| 0.10 | 1.4690 |\n| 0.25 | 4.79 |\n"],
  ["pandas' index", ",lambda,ED\n0,0.10,1.4690\n1,0.25,4.79\n"],
  ["a row of totals", "name,lambda,ED\na,0.10,1.4690\nb,0.25,4.79\nTotal,0.35,6.259\n"],
  ["dashes for units", TABLE.replace("\n", "\n-,-\n")],
  ["a workbook", workbook({ notes: [["About this"]], results: SHEET })],
  ...ENCODINGS.map(([name, encode]) => [name, encode(TABLE)]),
])("each row is a case whose claim keeps its digits: %s", async ([, content]) => {
  expect(await rowsOf(withTable(content))).toEqual(EXPECTED);
});

test("a sheet may be named, and a choice among several is reported", async () => {
  const book = workbook({ old: SHEET.slice(0, 2), new: SHEET });
  expect(await rowsOf(withTable(book, { sheet: "new" }))).toEqual(EXPECTED);
  expect((await load(withTable(book))).warnings[0]).toContain('only "old" is read');
});

test("a header that is a key or a measure needs no entry, and any other is reported", async () => {
  const table = "model,arrivals.rate,delay,remark\nsta,0.1,2.10,fine\n";
  const { points, warnings } = await load(withTable(table, { columns: null }));
  expect(points).toMatchObject([
    { scenario: { model: "sta", arrivals: { rate: 0.1 } }, claims: { delay: { text: "2.10" } } },
  ]);
  expect(warnings).toEqual([expect.stringContaining('"remark"')]);
});

test("the scenario may give a column's claims a tolerance, and an empty cell claims nothing", async () => {
  const scenario = withTable("lambda,ED\n0.1,1.5\n0.2,\n", {}, { claims: { delay: { tolerance: 0.1 } } });
  expect(await rowsOf(scenario)).toEqual([
    [0.1, "1.5", 0.1],
    [0.2, undefined, undefined],
  ]);
});

test.for([
  ["lamda,ED\n0.1,1.47\n", /mine.csv:1: .*no column "lambda".\nDid you mean "lamda"/],
  ["lambda,ED\n0.1,1.47\n0.2,2.8x\n", /mine.csv:3: claims.delay: "2.8x" is not a number/],
  ["lambda,ED\n-0.1,1.47\n", /mine.csv:2: arrivals.rate: .*negative/],
  ["lambda,ED\n0.1,1.47\n,2.83\n", /mine.csv:3: arrivals: the key rate is missing/],
  ["lambda,ED\n0,1,1,47\n", /mine.csv:2: this row has 4 cells/],
  ["lambda,ED,splt\n0.1,1.47,0.5\n", /Did you mean "split"/],
  ["lambda,ED,ED\n0.1,1.47,2\n", /both give claims.delay/],
  ["lambda,ED,delay\n0.1,9.47,1.47\n", /"ED" and "delay" both give claims.delay/],
  ["lambda,ED,claims.delay.value\n0.1,9.47,1.47\n", /both give claims.delay/],
  ["lambda ED\n0.1 1.47\n    2.83\n", /mine.csv:3: this row has 1 cell/],
  ["lambda,ED\n", /no rows/],
  [workbook({ one: [SHEET[0], [[45000, 2], [1.5]]] }), /mine.csv:2: .*a date/],
  [workbook({ one: SHEET }).slice(0, 200), /damaged/],
])("a faulty table is refused with its place: %#", async ([content, message]) => {
  expect(await faultOf(withTable(content))).toMatch(message);
});

const OPTIONS = { isExpected: (cell) => cell === "lambda", warn() {} };

test("any table of numbers comes back as it was written", () => {
  const number = fc.tuple(fc.nat(9999), fc.nat(5)).map(([digits, places]) => (digits / 10 ** places).toFixed(places));
  const rows = fc.array(fc.tuple(number, number, number), { minLength: 1 });
  fc.assert(
    fc.property(rows, fc.constantFrom(",", ", ", ";", "\t", "  "), (rows, mark) => {
      const text = [["lambda", "b", "c"], ...rows].map((row) => row.join(mark)).join("\n");
      expect(readRecords(Buffer.from(text), OPTIONS).rows.map(({ cells }) => cells)).toEqual(rows);
    }),
    { seed: 1 },
  );
});

test("any text, and a workbook with any byte changed, is read or refused", () => {
  const book = workbook({ one: SHEET });
  const text = fc
    .array(fc.constantFrom("lambda", ...'a1.,;"#| \t\n'), { maxLength: 30 })
    .map((parts) => parts.join(""));
  const damaged = fc.tuple(fc.nat(book.length - 1), fc.nat(255)).map(([place, byte]) => book.with(place, byte));
  fc.assert(
    fc.property(fc.oneof(text, damaged), (content) => {
      try {
        return readRecords(Buffer.from(content), OPTIONS).rows.length > 0;
      } catch (error) {
        return error.name === "ScenarioError";
      }
    }),
    { seed: 1, numRuns: 600 },
  );
});

const rowsOfWidth = (count, width, cell) => Array(count).fill(Array(width).fill(cell));
const asText = (rows) => rows.map((row) => row.join()).join("\n");

// Each ends in a fault, which a reader that went on to the end would report in place of the limit.
test.for([
  ["sweep points and cases", () => `lambda\n${"0.1\n".repeat(120_000)}"`],
  ["cells in a table", () => `lambda,ED\n${asText(rowsOfWidth(1100, 1000, 1))}`],
  ["columns in a table", () => `lambda,${asText(rowsOfWidth(1, 1000, "ED"))}\n`],
  [
    "cells in a table",
    () => workbook({ one: [SHEET[0], ...rowsOfWidth(70, 1, ["1</v></c><c r='XFD1'><v>1"]), [["</row>"]]] }),
  ],
])("a table is refused as soon as it has too many %s", ([limit, content]) => {
  expect(() => readRecords(Buffer.from(content()), OPTIONS)).toThrow(limit);
});

test("only the opening of the other sheets is read", async () => {
  const book = workbook({ raw: [...rowsOfWidth(60, 1, [1]), [["</row>"]]], mine: SHEET });
  expect(await rowsOf(withTable(book))).toEqual(EXPECTED);
});

test("three digits after a decimal comma are not thousands", async () => {
  expect(await rowsOf(withTable("lambda;ED\n0,1;1,469\n"))).toEqual([[0.1, "1.469", 5e-4]]);
  expect(parseMatrix("0,5;1,250\n2;3\n", 2).rows[0]).toEqual([0.5, 1.25]);
});

test("a row that is taken for a comment is reported", async () => {
  const { warnings } = await load(withTable("name,lambda,ED\n# a remark\n#1,0.2,9.99\nb,0.1,1.47\n"));
  expect(warnings).toEqual([expect.stringContaining("1, the first on line 3")]);
});

test("a cell may say that there is no steady state", async () => {
  const table = "lambda,ED\n0.1,1.47\n0.4,Inf\n0.5,unstable\n";
  const points = await pointsOf(withTable(table, {}, { claims: { delay: { within: "1%" } } }));
  expect(points.map(({ claims, stabilityClaim }) => [claims.delay?.value, stabilityClaim?.stable])).toEqual([
    [1.47, undefined],
    [undefined, false],
    [undefined, false],
  ]);
});

test("a flag may give a tolerance to the claims of a column", async () => {
  const [{ claims }] = await pointsOf(withTable(TABLE), { set: ["claims.delay.within=2%"] });
  expect(claims.delay.form).toEqual({ value: "1.4690", within: 0.02 });
});
