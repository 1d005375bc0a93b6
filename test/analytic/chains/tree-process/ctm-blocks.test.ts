import { describe, expect, test } from "vitest";
import { ctmBlocks } from "../../../../analytic/published/van-houdt-blondia-2001/blocks.js";
import { exactValues, pointOf } from "../../../support/exact.js";

/** CTM as a user would type it into `tree-process`, with a mark on each success. */
async function asTreeProcess(ctm) {
  const { phases, root, up, down, initial } = ctmBlocks((await pointOf(ctm)).scenario, 16);
  const successes = (block) =>
    block.to2DArray().map((row, i) => row.map((entry) => (Math.floor(i / phases) === 1 ? entry : 0)));
  const rows = (block) => block.to2DArray();
  return {
    phases,
    tree: { model: "tree-process", root: rows(root), up: up.map(rows), down: down.map(rows), initial: [...initial] },
    marks: { root: successes(root), down: down.map(successes) },
  };
}

describe.for([
  { model: "ctm", arrivals: { type: "poisson", rate: 0.34 }, split: [0.45, 0.55], initialCollision: 3 },
  { model: "ctm", arrivals: { type: "ipp", rate: 0.6, meanOn: 10, meanOff: 20 } },
])("CTM's blocks under $arrivals.type arrivals give the CTM solver's answers", (ctm) => {
  test("in steady state", async () => {
    const { phases, tree, marks } = await asTreeProcess(ctm);
    const expected = await exactValues(ctm, ["throughput", "collision"]);
    const collision = `phase.tail(${2 * phases - 1})`;
    const found = await exactValues({ ...tree, marks }, ["markRate", collision]);
    expect(found.markRate).toBeCloseTo(expected.throughput, 10);
    expect(found[collision]).toBeCloseTo(expected.collision, 10);
  });

  test("from the first slot on", async () => {
    const { phases, tree, marks } = await asTreeProcess(ctm);
    const expected = await exactValues(ctm, ["collision@11", "collision@5", "successTime@6"]);
    const keys = [11, 5].map((slot) => `phase@${slot}.tail(${2 * phases - 1})`);
    const found = { ...(await exactValues(tree, keys)), ...(await exactValues({ ...tree, marks }, ["markTime@6"])) };
    expect(Object.values(found)).toEqual(Object.values(expected).map((value) => expect.closeTo(value, 8)));
  });
});

test("CTM's blocks turn unstable at CTM's capacity", async () => {
  const levelAt = async (rate) =>
    (await exactValues((await asTreeProcess({ model: "ctm", arrivals: { type: "poisson", rate } })).tree, ["level"]))
      .level;
  expect(await levelAt(0.360177)).toBeGreaterThan(1e5);
  expect(await levelAt(0.3601771)).toBeNull();
});
