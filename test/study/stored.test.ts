import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { merge, validate } from "../../index.js";
import { Journal } from "../../study/journal.js";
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

  test("every line of the journal still opens", async () => {
    const copy = join(folderWith(), "journal");
    copyFileSync(fileOf("study.journal"), copy);
    const keys = readFileSync(copy, "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => JSON.parse(line).key);
    const journal = await Journal.open(copy);
    expect(keys.map((key) => typeof journal.recall(key))).toEqual(["object", "object"]);
    journal.close();
  });
});
