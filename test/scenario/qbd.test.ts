import { join } from "node:path";
import { expect, test } from "vitest";
import { checkScenario } from "../../scenario/loading/check-scenario.js";
import { folderWith } from "../support/command.js";

const scalars = (...entries) => entries.map((entry) => [[entry]]);
const boundary = { local: 0.8, up: scalars(0.1, 0.1), down: scalars(0.5, 0.2) };
const jumps = { model: "qbd", up: scalars(0.1, 0.1), local: 0.3, down: scalars(0.3, 0.2), boundary };
const generator = { model: "qbd", up: 1, local: -3, down: 2, boundary: { local: -1, up: 1, down: 2 } };
const rates = { ...generator, time: "continuous" };
const atBoundary = (chain, keys) => ({ ...chain, boundary: { ...chain.boundary, ...keys } });

test.for([
  [generator, /^local\[0\]\[0\]: -3 is negative.\n.*add time: continuous/],
  [{ ...jumps, time: "continuous" }, /sums to 1, but in continuous time it must sum to 0.\n.*remove time: continuous/],
  [{ ...rates, local: -4 }, /^local\[0\]: row 0 of local \+ up \+ down sums to -1,/],
  [atBoundary(rates, { local: -2 }), /^boundary.local\[0\]: .* sums to -1,/],
  [atBoundary(rates, { down: 1 }), /^boundary.down\[0\]: this row sums to 1, but row 0 of down to 2/],
  [{ ...rates, up: -1, local: -1 }, /^up\[0\]\[0\]: -1 is negative.\nGive a number that is at least 0/],
  [{ ...rates, marks: { local: -3 } }, /^marks.local\[0\]\[0\]: -3 is negative.\n.*events that change nothing/],
  [{ ...rates, marks: { up: 1.5 } }, /^marks.up\[0\]\[0\]: the marked part 1.5 is above.*\nGive the rate/],
  [{ ...rates, up: 5e307, local: -1.5e308, down: 1e308 }, /^local\[0\]: the rates of this phase exceed 1e\+300/],
  [{ ...rates, time: "real" }, /^time: "real" is not a known choice/],
  [{ ...jumps, up: [0.1, 0.1] }, /^up: this matrix is 1 × 2.*\n.*give a list of matrices/],
  [{ ...jumps, up: [[[0.1]], [[0.1, 0]]] }, /^up\[1\]: this matrix is 1 × 2, but must be 1 × 1/],
  [{ ...jumps, up: scalars(0.3, -0.1) }, /^up\[1\]\[0\]\[0\]: -0.1 is negative/],
  [{ ...jumps, up: [[[0.2]], []] }, /^up\[1\]: this matrix is empty/],
  [{ ...jumps, local: 0.4 }, /sums to 1.1,/],
  [atBoundary(jumps, { down: 0.5 }), /^boundary.down: this has 1 block, but down has 2/],
  [
    atBoundary(jumps, { down: scalars(0.3, 0.2) }),
    /^boundary.down\[0\]\[0\]: .*0.3, but row 0 of down\[0\] \+ down\[1\] to 0.5/,
  ],
  [{ ...jumps, marks: { up: scalars(0, 0, 0) } }, /^marks.up: this has 3 blocks, but up has only 2/],
  [{ ...jumps, marks: { down: 0.4 } }, /^marks.down\[0\]\[0\]: .* above its entry of down\[0\], 0.3/],
  [{ ...jumps, maxLevel: 0 }, /^maxLevel: 0 is too small/],
  [{ ...jumps, maxLevel: 2.5 }, /^maxLevel: 2.5 is not an integer/],
])("a faulty chain is refused, case %#", ([scenario, message]) => {
  expect(() => checkScenario(scenario)).toThrow(message);
});

test("a list may hold MATLAB texts and files", () => {
  const folder = folderWith({ "one.csv": "0.1\n", "two.csv": "0.1\n" });
  const files = ["one.csv", "two.csv"].map((name) => ({ file: join(folder, name) }));
  for (const up of [["[0.1]", "[1/10]"], files, [files[0], "0.1"]])
    expect(checkScenario({ ...jumps, up }).up).toEqual(scalars(0.1, 0.1));
});

test("texts of one row each are the rows of a matrix, unless a block has only one row", () => {
  const twoPhases = { model: "qbd", up: ["[0.1 0.1]", "[0.2 0]"], local: "[0.2 0; 0.1 0.1]" };
  const down = ["[0.1 0.1; 0 0.2]", "[0.4 0; 0 0.4]"];
  const up = ["[0.1 0.2]", "[0.3 0]"];
  const checked = checkScenario({
    ...twoPhases,
    down,
    boundary: { local: 0.4, up, down: ["[0.6; 0.6]", ["0.4; 0.4"]] },
    marks: { boundary: { up } },
  });
  expect(checked.up.flat()).toEqual([0.1, 0.1, 0.2, 0]);
  expect(checked.down).toHaveLength(2);
  for (const blocks of [checked.boundary.up, checked.marks.boundary.up])
    expect(blocks).toEqual([[[0.1, 0.2]], [[0.3, 0]]]);
});

test("a scenario without the new keys is checked into what it was given as", () => {
  const plain = { model: "qbd", up: [[0.25]], local: [[0.25]], down: [[0.5]] };
  const scenario = { ...plain, boundary: { up: [[0.25]], local: [[0.75]], down: [[0.5]] } };
  expect(checkScenario(scenario)).toStrictEqual(scenario);
});

test("rounded rates are corrected, with a warning", () => {
  const warnings = [];
  const rounded = { ...rates, up: 0.3333, local: -1, down: 0.6666, boundary: { local: -1, up: 1, down: 0.6667 } };
  const checked = checkScenario(rounded, (warning) => warnings.push(warning));
  expect(checked.local[0][0]).toBeCloseTo(-0.9999, 14);
  expect(checked.boundary.down[0][0]).toBeCloseTo(0.6666, 14);
  expect(warnings).toHaveLength(2);
});
