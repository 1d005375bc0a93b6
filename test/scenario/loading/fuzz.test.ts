import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseMatrix } from "../../../scenario/files/matrices/text.js";
import { scanTrace } from "../../../scenario/files/trace.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { MODELS } from "../../../scenario/models/index.js";
import { CTM_YAML, ctm, load, saved } from "../support.js";

const RUNS = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 400) };

/** Holds that work on any input gives a result, or a ScenarioError with a cause and a fix. */
function fuzz(inputs, work) {
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await work(input);
    } catch (error) {
      if (error.name !== "ScenarioError") throw error;
      expect(error.message).toMatch(/\w.*\.\n.*[.?]$/s);
      expect(error.message).not.toMatch(/undefined|Invalid input/);
    }
  });
  return fc.assert(property, RUNS);
}

const textOf = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 25, size: "max" }).map((chosen) => chosen.join(""));
const TABLE = [
  "0",
  "1",
  "2",
  "0.5",
  "0,5",
  "1/3",
  "-",
  "e9",
  "NaN",
  "n",
  ",",
  ";",
  " ",
  "\t",
  "\n",
  "\n",
  '"',
  "#",
  "%",
  ".",
];
const KEYS = [
  "name",
  "measures",
  "sweep",
  "cases",
  "claims",
  "run",
  "type",
  "file",
  "from",
  "to",
  "step",
  "value",
  "stable",
  "delay",
  "rate",
  "initial",
  "__proto__",
  "0",
  "",
].concat(
  [
    "arrivals.rate",
    "arrivals.type",
    "split[1]",
    "up[0][0]",
    "marks.up",
    "boundary.up",
    "service.type",
    "run.seed",
    "claims.delay",
    "sweep.model",
    "cases[0]",
    "model",
  ],
  MODELS.flatMap(({ keys }) => Object.keys(keys.shape)),
);
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3, depthSize: "small" },
    fc.constantFrom(
      0,
      1,
      2,
      0.5,
      -1,
      1e300,
      Number.NaN,
      null,
      true,
      "",
      "ctm",
      "qbd",
      "mmpp",
      "trace",
      "delay",
      "1/2",
      "[1 0; 0 1]",
    ),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom(...KEYS), tie("value"), { maxKeys: 3 }),
  ),
}));

test("any bytes as a scenario file", () =>
  fuzz(fc.uint8Array({ maxLength: 60 }), (text) => loadStudy([{ text, label: "s" }])));

test("any text after a scenario's start", () => {
  const pieces = [
    "cases",
    "claims",
    "a",
    ": ",
    "- ",
    "\n",
    " ",
    "\t",
    "[",
    "]",
    "{",
    "}",
    ",",
    '"',
    "&a ",
    "*a",
    "<<",
    "1.0",
    "---",
    "!!set ",
    "? ",
    "|",
  ];
  return fuzz(fc.tuple(fc.constantFrom("", CTM_YAML, '{"model":'), textOf(pieces)), (parts) => load(parts.join("")));
});

test("any value under any key of any model, in the scenario or by --set", () =>
  fuzz(
    fc.tuple(fc.constantFrom(...MODELS), fc.constantFrom(...KEYS), anyValue, fc.boolean()),
    ([{ name, example }, key, value, byFlag]) =>
      load(
        { model: name, ...example, ...(!byFlag && { [key]: value }) },
        { set: byFlag ? [`${key}=${JSON.stringify(value)}`] : [] },
      ),
  ));

test("any measure", () =>
  fuzz(textOf(["@", ".", "..", "1", "0", "e", "tail", "pmf", "(", ")", "/", "-", " ", ","]), (text) =>
    load({ ...ctm, measures: [`backlog${text.slice(0, 9)}`] }),
  ));

test("any text as a matrix gives a rectangle of numbers", () =>
  fuzz(fc.tuple(textOf([...TABLE, "[", "]", "...", "A = ", "Column 1\n"]), fc.constantFrom(1, 2)), ([text, rank]) => {
    const { rows } = parseMatrix(text, rank);
    expect(rows.every((row) => row.length > 0 && row.length === rows[0].length && row.every(Number.isFinite))).toBe(
      true,
    );
  }));

test("any matrix of probabilities is read back in any dialect", () => {
  const entry = fc.oneof(fc.constantFrom(0, 1), fc.double({ min: 0, max: 1, noNaN: true }));
  const square = (order) =>
    fc.array(fc.array(entry, { minLength: order, maxLength: order }), { minLength: order, maxLength: order });
  const dialect = fc.constantFrom([",", "."], [";", "."], [";", ","], ["\t", ","], ["  ", "."], [" ", ","]);
  const title = fc.constantFrom("", "Block A1 of run 2\n");
  const property = fc.property(
    fc.integer({ min: 2, max: 4 }).chain(square),
    dialect,
    title,
    (rows, [delimiter, mark], above) => {
      const text = rows.map((row) => row.map((value) => String(value).replace(".", mark)).join(delimiter)).join("\n");
      expect(parseMatrix(above + text, 2).rows).toEqual(rows);
    },
  );
  fc.assert(property, RUNS);
});

test("any text as a trace gives counts, or instants in order", () => {
  const file = saved({ "t.csv": "" });
  const keys = fc.record(
    { column: fc.constantFrom(1, 2, "n"), slotLength: fc.constantFrom(0.1, 1e30, 1e-300) },
    { requiredKeys: [] },
  );
  return fuzz(fc.tuple(textOf([...TABLE, "2024-01-31", "T", "10:00:00"]), keys), async ([text, more]) => {
    writeFileSync(file, text);
    const values = [];
    const take = (instant, count) => values.push(more?.slotLength ? instant : count);
    await scanTrace({ type: "trace", file, ...more }, take, () => {});
    expect(values.length).toBeGreaterThan(0);
    if (more.slotLength)
      expect(values.every((value, i) => (i === 0 ? value >= 0 && value < 1 : value >= values[i - 1]))).toBe(true);
    else expect(values.every((value) => Number.isInteger(value) && value >= 0)).toBe(true);
  });
});
