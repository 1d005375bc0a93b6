import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readMatrices } from "../../../scenario/files/matrices/file.js";
import { faultOf, pointOf, pointsOf, saved } from "../support.js";
import { sample, samplePath } from "./support.js";

const rowsIn = (text) => text.split(";").map((row) => row.trim().split(" ").map(Number));
const P = rowsIn("0.9 0.075 0.025; 0.15 0.8 0.05; 0.25 0.25 0.5");
const S = rowsIn("0.9 0.1 0; 0 0.8 0.2; 0.5 0 0.5");
const PAGES = ["0.5 0.1; 0.2 0.3", "0.1 0.1; 0.1 0.2", "0.2 0; 0.1 0.1"].map(rowsIn);
const WIDE = Array.from({ length: 12 }, (_, i) => Array.from({ length: 12 }, (_, j) => (12 * i + j + 1) / 1000));

function read(bytes, part = {}, rank = 2) {
  const contents = readMatrices(Buffer.from(bytes), part, rank);
  return Array.isArray(contents) ? contents.map(({ rows }) => rows) : contents.rows;
}

const IN_OCTAVE = { P, S, rates: [[0.1, 0.2, 0.3]], diagonal: rowsIn("0.5 0; 0 0.25"), half: [[0.5]] };
const SHOWN = Object.entries({ ...IN_OCTAVE, permutation: rowsIn("0 0 1; 1 0 0; 0 1 0") });
const SAVED = Object.entries({ cells: PAGES, pages: PAGES, model: P, singles: P, counts: [[2, 0, 0, 1]] });

test.for([
  ...["octave-all.txt", "octave-v7.mat"].flatMap((file) => [...SHOWN, ...SAVED].map((one) => [file, ...one])),
  ...SHOWN.map((one) => ["octave-shown.txt", ...one]),
  ["numpy-all.npz", "pages", PAGES],
  ["numpy-all.npz", "rates", [[0.1, 0.2, 0.3]]],
])("%s holds %s", ([file, variable, rows]) => expect(read(sample(file), { variable })).toEqual(rows));

const filesOf = (rows, ...files) => files.map((file) => [file, rows]);

test.for([
  ...filesOf(P, "octave-ascii.txt", "octave-one.mat", "numpy-P.npy", "scipy-dense.mtx", "r-labels.txt", "r-table.txt"),
  ...filesOf(P, "pandas-labels.txt", "pandas-labels.tex", "pandas-named-axes.txt", "pandas-numbered.csv"),
  ...filesOf(S, "scipy-sparse.mtx", "scipy-csr.npz"),
  ...filesOf(WIDE, "octave-wide.txt", "numpy-wide.txt", "pandas-wide.txt", "r-wide.txt", "r-frame.txt"),
  ...filesOf(PAGES, "octave-pages.txt", "octave-cells.txt", "numpy-pages.txt", "r-pages.txt", "r-list.txt"),
  ["scipy-symmetric.mtx", P.map((row, i) => row.map((entry, j) => expect.closeTo(entry + P[j][i], 14)))],
  ["octave-scaled.txt", P.map((row) => row.map((entry) => 1000 * entry + 0.5))],
])("%s is read, also in gzip", ([file, rows]) => {
  expect(read(sample(file))).toEqual(rows);
  expect(read(gzipSync(sample(file)))).toEqual(rows);
});

test.for([...filesOf(WIDE[0], "r-vector.txt", "r-named-vector.txt"), ["pandas-series.txt", [0.1, 0.2, 0.3]]])(
  "%s is a vector",
  ([file, vector]) => expect(read(sample(file), {}, 1).flat()).toEqual(vector),
);

test.for(["numpy", "pandas", "r"])("what %s prints of a large matrix is refused", (program) => {
  expect(() => read(sample(`${program}-elided.txt`))).toThrow(/entries were left out/);
});

test.for([
  ["n = 2;\nA = [1 0; 0 1]; % first\nB = [0 1\n 1 0];\ndisp(B)", "B", rowsIn("0 1; 1 0")],
  ["A = [1]; B = [2];", "B", [[2]]],
  ["n = 2;\nA = [1 0];", undefined, [[1, 0]]],
  ["load = 0.3\n1 0", undefined, [[1, 0]]],
  ["D = {[1 0], ...\n [0 1]};", undefined, [[[1, 0]], [[0, 1]]]],
  ["D{1} = [1 0];\nD{2} = [0 1];", undefined, [[[1, 0]], [[0, 1]]]],
  ["[array([[1, 0]]), array([[0, 1]])]", undefined, [[[1, 0]], [[0, 1]]]],
  ["$D0\n     [,1]\n[1,]  0.7\n\n$D1\n     [,1]\n[1,]  0.3", "D1", [[0.3]]],
  ['{"name":"two","P":[[0.50,0.5],[1,0]]}', undefined, rowsIn("0.5 0.5; 1 0")],
  ['{"columns":["b","a"],"index":["a","b"],"data":[[0,1],[0.75,0.25]]}', undefined, rowsIn("1 0; 0.25 0.75")],
  ['{"model":{"rates":[1,2],"P":1}}', "model.rates", [[1, 2]]],
  ["%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n2 1", undefined, rowsIn("0 1; 1 0")],
])("%j holds %s", ([text, variable, rows]) => expect(read(text, { variable })).toEqual(rows));

const MARKET = "%%MatrixMarket matrix coordinate real general\n2 2 2\n";

test.for([
  ["A = [1]\nB = [2]", /several variables: "A" and "B"/],
  ['{"A":[1],"B":[2]}', /several variables: "A" and "B"/],
  ["P = [1 0; 1 0];\nP = P';", /"P" is changed here/],
  ["P = [1 0; 1 0];\nP(2, :) = [0 1];", /"P" is changed here/],
  ["P = np.array([[2, 2]])\nP /= 4", /"P" is changed here/],
  ["D(:,:,1) =\n 1\nD(:,:,3) =\n 1", /matrix 2 of the list should come here/],
  ["[[[1]]\n ...\n [[1]]]", /nothing is computed|left out/],
  ['{"P":[[1,null],[0,1]]}', /\[0\]\[1\]: this is NaN/],
  [`${MARKET}1 1 1`, /said to have 2 entries, but the file has 1/],
  [`${MARKET}0 0 1\n1 1 1`, /no row 0, column 0.*\nCount rows and columns from 1/],
  [`${MARKET.replace("real", "complex")}1 1 1 0\n2 2 1 0`, /"matrix coordinate complex general" cannot be read/],
  [`${MARKET.replace("general", "symmetric")}1 2 1\n2 1 1`, /both sides/],
  [`${MARKET.replace("2 2 2", "90000 90000 1")}1 1 1`, /limit of 4,000/],
  ["# name: P\n# type: matrix\n# rows: 2\n# columns: 2\n 1 0", /"P" is truncated/],
  [gzipSync("1 0\n0 1").subarray(0, 20), /gzip file is truncated/],
])("%j is refused", ([text, message]) => expect(() => read(text)).toThrow(message));

const from = (name, part = {}) => ({ file: samplePath(name), ...part });
const ctmWith = (arrivals) => ({ model: "ctm", arrivals });
const closeTo = (nested) => (Array.isArray(nested) ? nested.map(closeTo) : expect.closeTo(nested, 14));

test("a vector's labels put it in the order of the matrix's rows", async () => {
  const [rates, transitions] = ["Rates", "Phases"].map((sheet) => from("calc-book.xlsx", { sheet }));
  const { scenario } = await pointOf(ctmWith({ type: "mmpp", rates, transitions }));
  expect(scenario.arrivals).toMatchObject({ rates: [0.1, 0.2, 0.3], transitions: closeTo(P) });
});

test("matrices that list the same phases in different orders are refused", async () => {
  const matrices = ["off,on", "on,off"].map((header) => ({ file: saved({ "d.csv": `${header}\n0.3,0.2\n0.1,0.4` }) }));
  expect(await faultOf(ctmWith({ type: "dbmap", matrices }))).toMatch(
    /matrices\[1\]: .*those of arrivals.matrices\[0\]/,
  );
});

test.for([
  ["a cell array", from("octave-v7.mat", { variable: "cells" })],
  ["its cells", [1, 2, 3].map((k) => from("octave-v7.mat", { variable: `cells{${k}}` }))],
  ["numpy's axes in a .mat file", from("scipy-all.mat", { variable: "pages" })],
  ["MATLAB's axes in a .npz file", from("numpy-all.npz", { variable: "stacked" })],
  ["MATLAB's JSON", [0, 1].map((i) => [0, 1].map((j) => PAGES.map((page) => page[i][j])))],
])("a list of matrices from %s", async ([, matrices]) => {
  expect((await pointOf(ctmWith({ type: "dbmap", matrices }))).scenario.arrivals.matrices).toEqual(closeTo(PAGES));
});

test("a qbd takes a list of blocks from one file, and a column that JSON wrote flat", async () => {
  const up = { file: saved({ "up.json": "[[[0.2]],[[0.1]]]" }) };
  const boundary = { local: rowsIn("0.5 0.25; 0.25 0.25"), up: [0.25, 0.5], down: [0.2, 0.4] };
  const { scenario } = await pointOf({ model: "qbd", up, local: 0.1, down: 0.6, boundary });
  expect(scenario.up).toEqual(closeTo([[[0.2]], [[0.1]]]));
  expect(scenario.boundary.up).toEqual([[0.25], [0.5]]);
});

test("a sweep may go through the variables of a file", async () => {
  const arrivals = { type: "mmpp", rates: [0, 0.1, 0.2], transitions: from("scipy-all.mat") };
  const points = await pointsOf({ ...ctmWith(arrivals), sweep: { "arrivals.transitions.variable": ["P", "S"] } });
  expect(points.map(({ scenario }) => scenario.arrivals.transitions)).toEqual(closeTo([P, S]));
});

test.for([
  [{ type: "dbmap", matrices: from("numpy-P.npy") }, /numpy-P.npy: arrivals.matrices: this is one matrix/],
  [
    { type: "mmpp", rates: [0, 1], transitions: from("r-list.txt") },
    /a list of 3 matrices, where one matrix is needed/,
  ],
  [{ type: "mmpp", rates: from("numpy-P.npy"), transitions: P }, /numpy-P.npy: arrivals.rates: this is a matrix/],
  [{ type: "mmpp", rates: 1, transitions: from("r-table.txt", { sheet: "P" }) }, /has no sheets/],
  [{ type: "mmpp", rates: 1, transitions: from("scipy-all.mat", { varible: "P" }) }, /Did you mean "variable"/],
])("arrivals %# are refused", async ([arrivals, message]) => expect(await faultOf(ctmWith(arrivals))).toMatch(message));
