import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { merge, simulate, validate } from "../../index.js";
import { folderWith, ROOT } from "../support/command.js";
import { interfaceOf } from "../support/interface.js";
import { SURE } from "../support/simulated.js";

const STORED = join(ROOT, "test/stored");

// Each folder holds what one released format wrote for its study.yaml. Never write these files again: users have such files.
describe.for(readdirSync(STORED))("what %s stored", (format) => {
  const fileOf = (name) => join(STORED, format, name);

  test("every export, flag, key and quantity that it had is still there", () => {
    const today = interfaceOf(ROOT);
    const lost = Object.entries(JSON.parse(readFileSync(fileOf("interface.json"), "utf8"))).flatMap(([group, names]) =>
      (names.match(/\S+/g) ?? []).filter((name) => !today[group]?.includes(name)).map((name) => `${group}: ${name}`),
    );
    expect(lost).toEqual([]);
  });

  test("the scenario still loads, and the results still serve as its baseline", async () => {
    const { verdict, missing } = await validate(fileOf("study.yaml"), {
      baseline: fileOf("results.json"),
      seed: 2,
      confidence: SURE,
      slots: 4e6,
    });
    expect([verdict, missing]).toEqual(["agree", undefined]);
  });

  test("the shards still merge into the results", async () => {
    const [{ measures }] = (await merge([1, 2].map((index) => fileOf(`share-${index}.json`)))).results;
    const [stored] = JSON.parse(readFileSync(fileOf("results.json"), "utf8")).results;
    expect(measures.delay.estimate).toBe(stored.measures.delay.estimate);
  });

  test.for([
    ["study.yaml", "study.journal", "results.json"],
    ["stopped.yaml", "stopped.journal", "stopped.json"],
  ])("the journal of %s still serves its digits, and nothing is run again", async ([source, journal, results]) => {
    const copy = join(folderWith(), "journal");
    copyFileSync(fileOf(journal), copy);
    const [served] = (await validate(fileOf(source), { journal: copy })).results;
    expect(served).toMatchObject(JSON.parse(readFileSync(fileOf(results), "utf8")).results[0]);
    expect(served.note).toContain("an earlier release");
    expect(readFileSync(copy)).toEqual(readFileSync(fileOf(journal)));
  });

  // Of this journal only the first and the last line are kept. The checkpoints between them held 70 MB.
  test("the journal of a capacity still serves its bracket", async () => {
    const copy = join(folderWith(), "journal");
    copyFileSync(fileOf("capacity.journal"), copy);
    const [served] = (await simulate(fileOf("capacity.yaml"), { journal: copy })).results;
    const [stored] = JSON.parse(readFileSync(fileOf("capacity.json"), "utf8")).results;
    expect(served.measures.capacity).toMatchObject({ ...stored.measures.capacity, note: expect.any(String) });
  });
});
