// `compare` and `optimize` on protocols that look better than they are.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compare, exitCodeOf, formatResults, optimize, simulate, solve } from "../../index.js";
import { folderWith, ROOT } from "../support/command.js";
import { expectWithin, poisson, SURE } from "../support/simulated.js";

const fileOf = (text, name = "p.js") => join(folderWith({ [name]: text }), name);

describe("a protocol that collapses by itself", () => {
  /** It serves its oldest packet. A hasty one jams for good with a full buffer: by chance, or once 20 packets wait. */
  const jamming = (chance, from = 8192) => ({
    arrivals: poisson(0.2),
    model: fileOf(`export default {
      parameters: { haste: { default: 3, min: 1, max: 4, whole: true } },
      start: () => ({ isJammed: false }), hear() {},
      send(state, slot) {
        const { haste } = slot.parameters;
        if (slot.waiting.size > 20) slot.discard(slot.waiting, slot.waiting.size - 20);
        state.isJammed ||= haste > 2 && (slot.waiting.size === 20 || (slot.now > ${from} && slot.random.chance(${chance})));
        if (!state.isJammed && slot.waiting.size > 0 && slot.random.chance(0.6 + haste / 10)) slot.send(slot.waiting, 1);
      },
    };`),
  });

  // A jammed replication delivers nothing, so it leaves the mean delay as it was.
  test.for([1 / 2e4, 1 / 1e5, 1 / 5e5])("has two regimes, with a probability of %d per slot", async (chance) => {
    const { results } = await simulate({ ...jamming(chance), measures: ["delay"] }, { slots: 4e6 });
    expect([results[0].stable, results[0].measures.delay.reason]).toEqual([undefined, "two-regimes"]);
  });

  test("is measured where it ends up, if the warm-up has outlasted the calm", async () => {
    const { results } = await simulate({ ...jamming(1 / 3000, 0), measures: ["backlog"] }, { precision: 0.05 });
    expect([results[0].stable, results[0].measures.backlog.estimate]).toEqual([true, 20]);
  });

  test.for([undefined, 2e5])("is not found lower, with slots: %s", async (slots) => {
    const study = { ...jamming(1 / 4e4), measures: ["delay"], sweep: { haste: [1, 4] } };
    const { comparisons } = await compare(study, { by: "haste", slots });
    expect(comparisons).toMatchObject([{ finding: "undecided", reason: "two-regimes" }]);
  });

  test("is not the best setting", async () => {
    const { optima } = await optimize(jamming(1 / 4e4), { vary: "haste=1..4", minimize: "delay", precision: 0.05 });
    expect(optima).toMatchObject([{ keys: { haste: 2 }, limitedBy: ["stability"] }]);
    expect(optima[0].notes.join(" ")).toMatch(/two regimes/);
  });
});

test("a congestion that clears only by a rare event is a second regime", async () => {
  const model = fileOf(`export default {
    start: () => ({ isJammed: false }), hear() {},
    send(state, slot) {
      if (slot.waiting.size > 20) slot.discard(slot.waiting, slot.waiting.size - 20);
      state.isJammed ||= slot.waiting.size === 20;
      if (state.isJammed && slot.random.chance(1 / 3e5)) {
        slot.discard(slot.waiting);
        state.isJammed = false;
      }
      if (!state.isJammed && slot.waiting.size > 0) slot.send(slot.waiting, 1);
    },
  };`);
  const { results } = await simulate({ model, arrivals: poisson(0.2), measures: ["delay"] }, { precision: 0.05 });
  expect(results[0].measures.delay.reason).toBe("two-regimes");
});

test("a comparison waits for the rest of a long frame", async () => {
  const model = fileOf(`export default {
    parameters: { isFramed: false },
    quantities: { cost: { meaning: "its cost", values: "real", per: "slot" } },
    start: () => ({}), hear() {},
    send(_, slot) {
      slot.record("cost", slot.random.uniform() + (slot.parameters.isFramed ? 8 * (slot.now % 25000 > 12500) : 2));
      slot.recover(slot.waiting);
    },
  };`);
  const study = { model, arrivals: poisson(0.1), measures: ["cost"], sweep: { isFramed: [false, true] } };
  const [found] = (await compare(study, { by: "isFramed", confidence: SURE })).comparisons;
  expect(found.finding).toBe("higher");
  expectWithin(found, 2);
});

describe("a search on a protocol's reducesTo", () => {
  const text = readFileSync(join(ROOT, "docs/examples/ctm.ts"), "utf8");
  const arrivals = poisson(0.2);
  const search = (text) =>
    optimize({ model: fileOf(text, "p.ts"), arrivals }, { vary: "bias=0.3..0.95", minimize: "delay", precision: 0.05 });

  test("is exact, and checked by a simulation", async () => {
    const [{ foundBy, notes }] = (await search(text)).optima;
    expect([foundBy, notes]).toEqual(["solver", [expect.stringMatching(/those of ctm.*agrees/)]]);
  });

  test("is done again by simulation if an edit has left that stale", async () => {
    const found = await search(text.replace("chances: [bias, 1 - bias]", "chances: [0.6 * bias, 1 - 0.6 * bias]"));
    const [{ foundBy, notes, keys, value }] = found.optima;
    expect([foundBy, exitCodeOf(found)]).toEqual(["simulation", 0]);
    expect(notes.join(" ")).toMatch(/does not equal ctm/);
    const split = [0.6 * keys.bias, 1 - 0.6 * keys.bias];
    const { exact } = (await solve({ model: "ctm", arrivals, split, measures: ["delay"] })).results[0].measures.delay;
    expect(Math.abs(value / exact - 1)).toBeLessThan(0.1);
    expect(keys.bias).toBeGreaterThan(0.65);
  });
});

test("a finding on simulated capacities claims no confidence", async () => {
  const found = await compare(
    {
      model: "fcfs-splitting",
      arrivals: { type: "erlang", phases: 2, rate: 0.2 },
      measures: ["capacity"],
      cases: [{ window: 2.6 }, { window: 1.1 }],
    },
    { precision: 0.1 },
  );
  expect(found.comparisons).toMatchObject([{ finding: "lower", note: expect.stringMatching(/no confidence level/) }]);
  expect(await formatResults(found, "table")).not.toMatch(/% confidence/);
});
