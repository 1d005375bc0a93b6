import { expect, test } from "vitest";
import { parseMatrix } from "../../../scenario/files/matrices/text.js";
import { decodeText } from "../../../scenario/files/text.js";
import { checkScenario } from "../../../scenario/loading/check-scenario.js";
import { ENCODINGS, faultOf, load, pointOf, saved } from "../support.js";

const ROWS = [
  [0.9, 0.1],
  [0.25, 0.75],
];

test.for(
  Object.entries({
    "MATLAB text": "[0.9 0.1; 0.25 0.75]",
    "MATLAB text without brackets": "0.9, 0.1; 0.25, 0.75",
    "MATLAB text with decimal commas": "[0,9 0,1; 0,25 0,75]",
    "a MATLAB script": "% phases\nP = [ .9, ...\n 1/10 ;  % off\n 1 / 4, .75 ];\n",
    "MATLAB's display": "P =\n\n    0.9000    0.1000\n    0.2500    0.7500\n\n",
    "MATLAB's display with a factor": "P =\n\n   1.0e-01 *\n\n    9.0000    1.0000\n    2.5000    7.5000\n",
    "MATLAB's display in blocks": "P =\n  Column 1\n    0.9000\n    0.2500\n  Column 2\n    0.1000\n    0.7500\n",
    "numpy's print": "[[0.9  0.1 ]\n [0.25\n  0.75]]",
    "numpy's repr": "array([[0.9 , 0.1 ],\n       [0.25, 0.75]], dtype=float32)",
    "numpy's savetxt": "# a b\n9.000000000000000222e-01 1.000000000000000056e-01\n2.5e-01 7.5e-01\n",
    "JSON rows": "[\n  [\n    0.9,\n    0.1\n  ],\n  [0.25, 0.75]\n]",
    "pandas' CSV": ",0,1\n0,0.9,0.1\n1,0.25,0.75\n",
    "pandas' print": "      0     1\n0  0.90  0.10\n1  0.25  0.75\n",
    "R's print": "     [,1] [,2]\n[1,] 0.90 0.10\n[2,] 0.25 0.75\n",
    "R's blocks, with numbers for names": "     0\n0 0.90\n1 0.25\n     1\n0 0.10\n1 0.75",
    "rows numbered in brackets": "[1] 0.9 0.1\n[2] 0.25 0.75",
    "R's CSV": '"","V1","V2"\n"1",0.9,0.1\n"2",0.25,0.75\n',
    commas: "0.9,0.1\n0.25,0.75",
    "commas and spaces": "0.9, 0.1\n0.25, 0.75",
    semicolons: "0.9;0.1\n0.25;0.75",
    tabs: "0.9\t0.1\n0.25\t0.75",
    "decimal commas with semicolons": "0,9;0,1\n0,25;0,75",
    "decimal commas with spaces": "0,9 0,1\n0,25 0,75",
    "decimal commas in quotes": '"0,9","0,1"\n"0,25","0,75"',
    "fractions and percentages": "9/10,1/10\n25%,75 %",
    "Excel's hint": "sep=;\n0,9;0,1\n0,25;0,75",
    "a title and a header": "Table 3, of 2024\n\noff,on\n0.9,0.1\n0.25,0.75",
    "a header of numbers": "1,2\n0.9,0.1\n0.25,0.75",
    "labels on both sides": "from/to;off;on\noff;0,9;0,1\non;0,25;0,75",
    "a title left of the table": "Phases,,,\n,,off,on\n,off,0.9,0.1\n,on,0.25,0.75",
    "labels, then an empty column": ",,off,on\noff,,0.9,0.1\non,,0.25,0.75",
    "columns in another order": ",on,off\noff,0.1,0.9\non,0.75,0.25",
    "the same, with no corner": "On Off\noff 0.1 0.9\non 0.75 0.25",
    "the same, with from and to": "P,to on,to off\nfrom off,0.1,0.9\nfrom on,0.75,0.25",
    "the same, above a row of units": "phase,on,off\nunit,per slot,per slot\noff,0.1,0.9\non,0.75,0.25",
    "the same, with R's names": '"","X2","X1"\n"1",0.1,0.9\n"2",0.75,0.25',
    "the same, with numbers": "from,1,0\n0,0.1,0.9\n1,0.75,0.25",
    "the same, with numbers and no corner": "      1     0\n0  0.10  0.90\n1  0.75  0.25",
    "the same, with numbered names": "         state 2  state 1\nstate 1     0.10     0.90\nstate 2     0.75     0.25",
    "the same, in Markdown": "| | on | off |\n|:--|--:|--:|\n| off | 0.1 | 0.9 |\n| on | 0.75 | 0.25 |",
    "the same, with spaces in the corner": "from \\ to on off\noff 0.1 0.9\non 0.75 0.25",
    "the same, with totals": ",on,off,Row sum\noff,0.1,0.9,1\non,0.75,0.25,1\nTotal,0.85,1.15,2",
    "labels that differ, in order": ",low,high\noff,0.9,0.1\non,0.25,0.75",
    "MATLAB's live editor": "P = 2×2\n    0.9000    0.1000\n    0.2500    0.7500",
    "MATLAB's table":
      "T =\n\n  2×2 table\n\n         on     off\n        ____    ____\n\n  off    0.1     0.9\n  on    0.75    0.25",
    "MATLAB's sparse display":
      "S = 2×2 sparse double matrix (4 nonzeros)\n (1,1) 0.9\n (2,1) 0.25\n (1,2) 0.1\n (2,2) 0.75",
    "a pasted session": ">> P\n\nP =\n\n    0.9000    0.1000\n    0.2500    0.7500\n\n>> ",
    "an older Octave's factor": "P =\nCommon scale factor is 0.1\n 9 1\n 2.5 7.5",
    "Julia's display": "2×2 Matrix{Float64}:\n 0.9   0.1\n 0.25  0.75",
    "Mathematica's braces": "{{9/10, 1/10},\n {0.25, 0.75}}",
    "a Python script": "P = np.array(\n  [[0.9, 0.1],\n   [0.25, 0.75]],\n)",
    "LaTeX in a formula":
      "\\[ P = \\begin{pmatrix} \\frac{9}{10} & 10^{-1} \\\\[2pt] \\tfrac14 & 7.5\\times10^{-1} \\end{pmatrix}. \\]",
    "LaTeX with a factor":
      "$P=\\frac{1}{20}\\left[\\begin{array}{c|c}18&2\\\\ \\hline % off\n5&\\mathbf{15}\\\\\\end{array}\\right]$",
    "TeX's bordermatrix": "P = \\bordermatrix{ & b & a \\cr a & 0.1 & 0.9 \\cr b & \\frac{3}{4} & 0.25}",
    "LaTeX's blockarray":
      "\\begin{blockarray}{ccc} & b & a \\\\ \\begin{block}{c[cc]} a & 0.1 & 0.9 \\\\ b & 0.75 & 0.25 \\\\ \\end{block} \\end{blockarray}",
    "the live editor with a factor": "P = 2×2\n10⁻³ ×\n  900  100\n  250  750",
    "a list of numpy's numbers": "[[np.float64(0.9), np.float64(0.1)], [0.25, 0.75]]",
    "LaTeX with decimal commas": "0{,}9 & 0{,}1 \\\\\n0{,}25 & 75\\,\\% \\\\",
    "empty rows and margins": ";;;\n;0,9;0,1;\n\n;;;\n;0,25;0,75;\n;;;\n",
  }),
)("a matrix as %s", ([, text]) => expect(parseMatrix(text, 2).rows).toEqual(ROWS));

test.for(ENCODINGS)("a matrix saved with %s", ([, encode]) => {
  const bytes = Buffer.from(encode("Übergänge – P\n0.9 0.1\n0.25 0.75\n"));
  expect(parseMatrix(decodeText(bytes), 2).rows).toEqual(ROWS);
});

test.for([
  [
    "0,1\n1,0",
    2,
    [
      [0, 1],
      [1, 0],
    ],
  ],
  [
    "0,1e-5\n0,0",
    2,
    [
      [0, 1e-5],
      [0, 0],
    ],
  ],
  ["0,3", 2, [[0.3]]],
  ["0,25\n0,75", 1, [[0.25], [0.75]]],
  ["0,25;0,75", 1, [[0.25, 0.75]]],
  ["phase,rate\n0,0.5\n1,2", 1, [[0.5], [2]]],
  ["0    0.5\n1    2.0\ndtype: float64", 1, [[0.5], [2]]],
  ["rates <- c(0.5,\n 2)", 1, [[0.5, 2]]],
  ["phase,batch\n1,3\n2,5", 1, [[3], [5]]],
  ["Column 1\n0.5\n2", 1, [[0.5], [2]]],
  ["1,2,3", 1, [[1, 2, 3]]],
  ["[0.25\n 0.75]", 1, [[0.25, 0.75]]],
])("%j of rank %i is %j", ([text, rank, rows]) => expect(parseMatrix(text, rank).rows).toEqual(rows));

test.for([
  "[0.9 0.1; 0.25 0.75]",
  "[0.9, 0.1; 0.25, 0.75]",
  "[[0.9 0.1], [0.25 0.75]]",
  "\n  - 0.9 0.1\n  - 0.25 0.75",
  "|\n    0.9 0.1\n    0.25 0.75",
])("YAML takes %j without quotes", async (text) => {
  const { scenario } = await pointOf(`model: ctm\narrivals:\n  type: mmpp\n  rates: [0, 1]\n  transitions: ${text}`);
  expect(scenario.arrivals.transitions).toEqual(ROWS);
});

test.for([
  ["0.9,0.1\n0.25", 2, "has 1 entry, but the first has 2"],
  ["0.9,,0.1\n0,0,1", 1, "this is empty"],
  ["0.9,0.1\n#DIV/0!,0.75", 2, "is not a number"],
  ["0.9,0.1\noops,0.75", 2, '"oops" is not a number'],
  ["about 0.9,0.1\n0.25,0.75", 1, "is not a number"],
  ["nan,0.1\n0.25,0.75", 1, "NaN"],
  ["1,250;0\n0;1", 1, "ambiguous"],
  ["[[0.1 ... 0.2]\n [0.1 ... 0.2]]", 1, "left out"],
  ["[0.9 0.25; 0.1 0.75]'", 1, "nothing is computed or transposed"],
  ["A = [1]\nB = [1]", 2, "a second matrix"],
  ["[0.9 0.1; 0.25", 1, "brackets do not match"],
  ["state,off,on\noff,about 0.9,0.1\non,0.25,0.75", 2, '"about 0.9" is not a number'],
  ["off,0.9,unknown\non,0.25,0.75", 1, '"unknown" is not a number'],
  ["off,on\nabout 0.9,about 0.1\n0.25,0.75", 2, '"about 0.9" is not a number'],
  [",on,of\noff,0.1,0.9\non,0.75,0.25", 3, '"on" labels row 2 but column 1'],
  [",1,0\n1,0.9,0.1\n0,0.25,0.75", 2, "not in the order of their numbers"],
  ["np.array([[0.9, 0.25], [0.1, 0.75]]).T", 1, "nothing is computed or transposed"],
  ["P = 0.1 * [9 1; 2 8]", 1, "nothing is computed or transposed"],
  ["P <- matrix(c(0.9, 0.2, 0.1, 0.8), 2)", 1, "nothing is computed or transposed"],
  ["P^T = \\begin{bmatrix} 0 & 1 \\\\ 1 & 0 \\end{bmatrix}", 1, "nothing is computed or transposed"],
  ["P = transpose([0.9 0.25; 0.1 0.75])", 1, "nothing is computed or transposed"],
  ["\\begin{bmatrix} 0.9 & 0.25 \\\\\n 0.1 & 0.75 \\end{bmatrix}^{\\top}", 2, "nothing is computed or transposed"],
  ["P = I + \\begin{bmatrix} 0 & 1 \\\\ 1 & 0 \\end{bmatrix}", 1, "nothing is computed or transposed"],
  ["\\begin{bmatrix} 1\\frac12 & 0 \\end{bmatrix}", 1, "is not a number"],
  ["\\begin{bmatrix} 1 & 0 \\\\\n \\vdots & \\ddots \\end{bmatrix}", 2, "left out"],
  ["\\begin{bmatrix} 1 & 0 \\\\", 1, "never closed"],
  ["P = 3×2\n 0.9 0.1\n 0.25 0.75", 1, "said to be 3 × 2"],
  ["P =\n 0.9 0.1\n 0.25 0.75\n  ⋮", 4, "left out"],
  ["Columns 1 through 2\n 1 0\nColumn 4\n 0", 3, "starts at column 4, not at 3"],
  ["Columns 1 through 2\n 1 0\n 0 1", 1, "no other block"],
  ["    0    1  \\\n0  0.9  0.1\n1  0.2  0.8", 1, "is not there"],
  ["[1] 0.1 0.2\n[5] 0.3", 2, "should start with [3]"],
  ["   (1,1)  0.9\n   (2,1)  0.25", 1, "without its size"],
  ["off,on\n", undefined, "holds no row of numbers"],
])("%j is refused", ([text, line, cause]) => {
  const complaint = expect.objectContaining({ problem: expect.stringContaining(cause), ...(line && { line }) });
  expect(() => parseMatrix(text, 2)).toThrow(expect.objectContaining({ complaint }));
});

test("a long table loses its margin and its index in every row", () => {
  const rows = Array.from({ length: 70 }, (_, i) => Array.from({ length: 70 }, (_, j) => (i + j) / 200));
  const text = `,,${rows.map((_, j) => j)}\n${rows.map((row, i) => `,${i},${row},`).join("\n")}`;
  expect(parseMatrix(text, 2).rows).toEqual(rows);
});

test("a dense QBD of order 1000 loads from files", () => {
  const block = (entry) => ({ file: saved({ "block.csv": `${Array(1000).fill(entry)}\n`.repeat(1000) }) });
  const [quarter, half] = [block(0.00025), block(0.0005)];
  const chain = checkScenario({
    model: "qbd",
    up: quarter,
    local: quarter,
    down: half,
    boundary: { local: half, up: half, down: half },
  });
  expect(chain.down[999][999]).toBeCloseTo(0.0005, 15);
});

test.for(["[0,1, 0,2]", "[0,1 0,2]", "[0,05,  1]", "[0,05, 0,3]", '"[0,1, 0,2]"'])(
  "the fault that the list %s leads to is shown with its likely cause",
  async (rates) => {
    const yaml = `model: ctm\narrivals:\n  type: mmpp\n  transitions: [[0,1],[1,0]]\n  rates: ${rates}`;
    expect(await faultOf(yaml)).toMatch(/\ns.yaml:5: .*0,\d+ looks like a number with a decimal comma/);
  },
);

test("a list with uneven spaces runs if it is valid, with a warning, wherever it is typed", async () => {
  const file = saved({ "v.txt": "[0,1, 0]" });
  for (const initial of ["[0,1, 0]", "[0,01, 0]", '"[0,1, 0]"', `{file: ${JSON.stringify(file)}}`]) {
    const arrivals = `{type: mmpp, rates: [0, 0, 1], transitions: "[0 1 0; 0 0 1; 1 0 0]", initial: ${initial}}`;
    const { points, warnings } = await load(`model: ctm\narrivals: ${arrivals}`);
    expect(points[0].scenario.arrivals.initial).toEqual([0, 1, 0]);
    expect(warnings).toEqual([expect.stringMatching(/(?:s.yaml:2|v.txt:1): .*0,0?1 looks like .* decimal comma/)]);
  }
  const bulk = { model: "ctm", arrivals: { type: "bulk", meanGap: 100, batches: [1] } };
  for (const options of [{ set: ["arrivals.batches=[1,5, 2]"] }, { sweep: ["arrivals.meanGap=20,50, 70"] }])
    expect((await load(bulk, options)).warnings).toEqual([expect.stringMatching(/^--s.*decimal comma/)]);
  expect(() => parseMatrix("[0,9, 0,1; 1, 0]", 2)).toThrow(/2 entries.*\n.*0,9 looks like a number/);
});

test.for([
  ["[1,5, 2,5]", [1, 5, 2, 5], 1],
  ["[0,1,0,2]", [0, 1, 0, 2], 0],
  ["[0, 1, 0, 2]", [0, 1, 0, 2], 0],
  ["[0,1]", [0, 1], 0],
  ["[0,1,0, 2,0,1]", [0, 1, 0, 2, 0, 1], 0],
])("the list %s is whole numbers, in YAML and JSON", async ([typed, batches, warned]) => {
  const json = `{"model": "ctm", "arrivals": {"type": "bulk", "meanGap": 100, "batches": ${typed}}}`;
  for (const text of [json, json.replaceAll('"', "")]) {
    const { points, warnings } = await load(text);
    expect(points[0].scenario.arrivals.batches).toEqual(batches);
    expect(warnings.filter((warning) => warning.includes("decimal comma"))).toHaveLength(warned);
  }
});

test.for(['file: "C:\\Users\\p.csv"', '{"file": "C:\\Users\\p.csv"}'])("the backslash in %s is named", async (text) => {
  expect(await faultOf(text)).toMatch(/backslash.*\n.*forward slashes/);
});

test.for([
  ["rate (%)\n30\n70", [30, 70], /the header says "rate \(%\)", but 30 is read as a plain number/],
  ["phase,rate_pct\noff,30\non,70", [30, 70], /the header says "rate_pct"/],
  ["rate (%)\n30%\n70%", [0.3, 0.7], /^$/],
  ["rate at 50%\n0.3\n0.7", [0.3, 0.7], /^$/],
])("the header of %j scales nothing, and warns if it seems to", async ([text, rates, warning]) => {
  const { warnings } = await load(
    `{ model: ctm, arrivals: { type: mmpp, rates: { file: ${saved({ "rates.csv": text })} }, transitions: [[0.5, 0.5], [0.5, 0.5]] } }`,
  );
  expect(parseMatrix(text, 1).rows.flat()).toEqual(rates);
  expect(warnings.join()).toMatch(warning);
});
