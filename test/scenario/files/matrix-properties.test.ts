import fc from "fast-check";
import { expect, test } from "vitest";
import { readMatrices } from "../../../scenario/files/matrices/file.js";
import { sample, unlessRefused } from "./support.js";

const RUNS = { seed: 1, numRuns: 40 };
const read = (content, part = {}) => readMatrices(Buffer.from(content), part, 2).rows;
const range = (length, from = 0) => Array.from({ length }, (_, i) => from + i);

const entry = fc.oneof(fc.constantFrom(0, 1), fc.double({ min: 1e-12, max: 1, noNaN: true }));
const listOf = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const squares = fc.integer({ min: 2, max: 11 }).chain((order) => listOf(listOf(entry, order), order));
const byColumns = (rows) => rows.flatMap((_, j) => rows.map((row, i) => [i + 1, j + 1, row[j]]));
const nonZeros = (rows) => byColumns(rows).filter((triple) => triple[2] !== 0);
const lines = (rows, gap = " ") => rows.map((row) => row.join(gap)).join("\n");

/** `head` and `label` write the top and the left of each block of `width` columns. */
const inBlocks = (rows, width, head, label = () => "") =>
  range(Math.ceil(rows.length / width))
    .map((k) => range(rows.length).slice(k * width, (k + 1) * width))
    .map((js) => [head(js), ...rows.map((row, i) => `${label(i)}  ${js.map((j) => row[j]).join("  ")}`)].join("\n"))
    .join("\n\n");

function npy(rows) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${rows.length}, ${rows.length}), }\n`;
  const start = Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}`, "latin1");
  return Buffer.concat([start, Buffer.from(Float64Array.from(rows.flat()).buffer)]);
}

const WRITERS = {
  "MATLAB's blocks": (rows, width) => inBlocks(rows, width, (js) => `Columns ${js[0] + 1} through ${js.at(-1) + 1}`),
  "R's blocks": (rows, width) =>
    inBlocks(
      rows,
      width,
      (js) => `     ${js.map((j) => `[,${j + 1}]`).join(" ")}`,
      (i) => `[${i + 1},]`.padStart(5),
    ),
  "pandas' blocks": (rows, width) =>
    inBlocks(rows, width, (js) => `    ${js.join("  ")}${js.at(-1) < rows.length - 1 ? "  \\" : ""}`, String),
  "a script": (rows) => `n = 1;\nP = [${lines(rows, ", ").replaceAll("\n", ";\n")}];`,
  LaTeX: (rows) => `\\begin{bmatrix}${lines(rows, " & ").replaceAll("\n", "\\\\")}\\end{bmatrix}`,
  JSON: (rows) => JSON.stringify({ P: rows }),
  "Matrix Market": (rows) =>
    `%%MatrixMarket matrix coordinate real general\n${lines([[rows.length, rows.length, nonZeros(rows).length], ...nonZeros(rows)])}`,
  "Octave's text": (rows) =>
    `# name: P\n# type: matrix\n# ndims: 2\n ${rows.length} ${rows.length}\n${lines(byColumns(rows).map((triple) => [triple[2]]))}`,
  ".npy": npy,
};

test.for(Object.entries(WRITERS))("any matrix comes back from %s", ([, write]) => {
  const property = fc.property(squares, fc.nat(), (rows, pick) => {
    expect(read(write(rows, 1 + (pick % (rows.length - 1))))).toEqual(rows);
  });
  fc.assert(property, RUNS);
});

test("labelled columns may come in any order", () => {
  const shuffled = squares.chain((rows) =>
    fc.tuple(fc.constant(rows), fc.shuffledSubarray(range(rows.length), { minLength: rows.length })),
  );
  const naming = fc.constantFrom(
    String,
    (i) => `s${i}`,
    (i) => "abcdefghijk"[i].repeat(2),
  );
  const property = fc.property(shuffled, naming, fc.constantFrom(",", ";", "\t", "  "), ([rows, order], name, gap) => {
    const table = [["", ...order.map((j) => name(j))], ...rows.map((row, i) => [name(i), ...order.map((j) => row[j])])];
    expect(read(lines(table, gap))).toEqual(rows);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("a range has as many entries as steps fit, whatever the rounding of its limit", () => {
  const property = fc.property(fc.nat(999), fc.integer({ min: 1, max: 999 }), fc.nat(50), (start, step, steps) => {
    const text = `# name: r\n# type: double_range\n${[start, start + steps * step, step].map((n) => n / 1000).join(" ")}`;
    expect(read(text)).toEqual([range(steps + 1).map((k) => (start + k * step) / 1000)]);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.for([
  ["octave-all.txt", { variable: "cells" }],
  ...["octave-wide.txt", "octave-cells.txt", "numpy-pages.txt", "pandas-named-axes.txt"].map((file) => [file, {}]),
  ...["pandas-labels.tex", "pandas-numbered.csv", "r-labels.txt", "scipy-symmetric.mtx"].map((file) => [file, {}]),
])("%s with any piece replaced is read or refused", ([file, part]) => {
  const text = sample(file).toString();
  const pieces = fc.constantFrom("", ..."[]{}\n ,;&\\=0x-");
  const property = fc.property(fc.noBias(fc.nat(text.length)), fc.nat(40), pieces, (at, length, piece) => {
    unlessRefused(() => read(text.slice(0, at) + piece + text.slice(at + length), part));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
