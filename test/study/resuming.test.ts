import { appendFileSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { merge, simulate, validate } from "../../index.js";
import { folderWith } from "../support/command.js";
import { poisson } from "../support/simulated.js";

const sweepOf = (...rates) => ({
  model: "ctm",
  arrivals: poisson(0),
  sweep: { "arrivals.rate": rates },
  measures: ["delay", "idle@3"],
  run: { precision: 0.05 },
});

/** Runs a study, and counts its slices of simulation and its solves. */
async function counted(run, scenario, options) {
  const work = { simulating: 0, solving: 0 };
  const document = await run(scenario, { ...options, onProgress: ({ activity }) => work[activity.split(": ")[1]]++ });
  return { document, ...work };
}

describe("a journal", () => {
  test("spares finished work, also when the sweep grows, and gives the digits of an unbroken run", async () => {
    const journal = join(folderWith(), "journal");
    const first = await counted(validate, sweepOf(0.1, 0.15), { journal });
    expect(await counted(validate, sweepOf(0.1, 0.15), { journal })).toMatchObject({
      document: first.document,
      simulating: 0,
      solving: 0,
    });
    const [grown, plain] = await Promise.all(
      [{ journal }, {}].map((options) => counted(validate, sweepOf(0.1, 0.12, 0.15), options)),
    );
    expect(grown).toMatchObject({ document: plain.document, solving: 1 });
    expect(grown.simulating).toBeLessThan(0.6 * plain.simulating);
    expect(await validate(sweepOf(0.1, 0.15), { journal })).toEqual(first.document);
  });

  test("opens after a write that was cut short, and is not mixed into a run with another seed", async () => {
    const journal = join(folderWith(), "journal");
    const whole = await simulate(sweepOf(0.1, 0.15), { journal });
    truncateSync(journal, readFileSync(journal).length - 100);
    expect(await simulate(sweepOf(0.1, 0.15), { journal })).toEqual(whole);
    appendFileSync(journal, '{"key":"');
    expect((await counted(simulate, sweepOf(0.1, 0.15), { journal })).simulating).toBe(0);
    const [other, plain] = await Promise.all([
      simulate(sweepOf(0.1), { journal, seed: 2 }),
      simulate(sweepOf(0.1), { seed: 2 }),
    ]);
    expect(other).toEqual({ ...plain, warnings: [expect.stringContaining("none of it was used")] });
  });

  test("is not mixed in after a file that the protocol imports has changed", async () => {
    const protocol = `import { chance } from "./chance.js";
      export default { start: () => ({}), hear() {}, send(_, slot) { if (slot.waiting.size && slot.random.chance(chance)) slot.send(slot.waiting, 1); } };`;
    const folder = folderWith({ "polite.ts": protocol, "chance.ts": "export const chance = 0.5;" });
    const run = async () => {
      const scenario = { model: join(folder, "polite.ts"), arrivals: poisson(0.1), measures: ["delay"] };
      return (await simulate(scenario, { journal: join(folder, "journal"), precision: 0.05, threads: 1 })).results[0]
        .measures.delay;
    };
    const before = await run();
    writeFileSync(join(folder, "chance.ts"), "export const chance = 0.9;");
    expect((await run()).high).toBeLessThan(before.low);
  });

  test("never takes over a file that is not one", async () => {
    const journal = join(folderWith({ "thesis.tex": "Chapter 1" }), "thesis.tex");
    await expect(simulate(sweepOf(0.1), { journal })).rejects.toThrow("not a journal");
    expect(readFileSync(journal, "utf8")).toBe("Chapter 1");
  });
});

describe("shards", () => {
  const shardsOf = (scenario, count, options = {}) =>
    Promise.all(
      Array.from({ length: count }, async (_, i) =>
        JSON.parse(JSON.stringify(await validate(scenario, { ...options, threads: 1, shard: `${i + 1}/${count}` }))),
      ),
    );

  test("of a sweep merge into the plain run, and any that is missing, doubled or foreign is named", async () => {
    const study = sweepOf(0.1, 0.12, 0.15);
    const [one, two] = await shardsOf(study, 2);
    expect([one.results.length, two.results.length]).toEqual([2, 1]);
    expect(await merge([two, one])).toEqual(await validate(study));
    const foreign = await validate(study, { shard: "2/2", seed: 2 });
    await expect(merge([one])).rejects.toThrow("shard 2/2 is missing");
    await expect(merge([one, two, one])).rejects.toThrow(
      "shard 1/2 is given more than once, in shards[0] and shards[2]",
    );
    await expect(merge([one, foreign])).rejects.toThrow(/shards\[1\] is from another run.*shard 2\/2 is missing/s);
    await expect(merge([one, { ...two, partial: true }])).rejects.toThrow("shards[1] is unfinished");
  });

  test("of one long run shard its replications, and merge into its digits", async () => {
    const scenario = {
      model: "sta",
      arrivals: poisson(0.2),
      measures: ["delay", "delay.quantile(0.9)", "throughput@5"],
      claims: { delay: "2.896" },
    };
    const options = { slots: 500_003 };
    expect(await merge(await shardsOf(scenario, 3, options))).toEqual(await validate(scenario, options));
  });
});
