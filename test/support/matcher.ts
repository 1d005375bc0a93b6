import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";

/** A user's test file. Each title says how its test must end. */
const userTests = (entry) => `
import { toAgreeWithTheory } from ${JSON.stringify(entry)};
import { beforeAll, expect, test } from "vitest";

const right = { model: "ctm", arrivals: { type: "poisson", rate: 0.15 }, measures: ["delay"] };
const wrong = { ...right, claims: { delay: "9.99" } };
const quick = { precision: 0.1, confidence: 0.999999, threads: 1 };

beforeAll(() => expect(right).toAgreeWithTheory(quick), 60_000);
test("passed: awaited", async () => { await expect(right).toAgreeWithTheory(quick); });
test("passed: returned", () => expect(wrong).not.toAgreeWithTheory(quick));
test("passed: called directly", async () => {
  expect((await toAgreeWithTheory.call({ isNot: false }, right, quick)).pass).toBe(true);
});
test("disagree: awaited", async () => { await expect(wrong).toAgreeWithTheory(quick); });
test("not awaited: plain", () => { expect(wrong).toAgreeWithTheory(quick); });
test("not awaited: soft", () => { expect.soft(wrong).toAgreeWithTheory(quick); });
test("not awaited: in a callback", () => { [wrong].forEach(async (one) => { await expect(one).toAgreeWithTheory(quick); }); });
test("not awaited: though it is over first", async () => {
  expect({ model: "none" }).toAgreeWithTheory(quick);
  await expect(right).toAgreeWithTheory(quick);
});
test.concurrent("passed: beside a shorter test", async () => { await 0; await expect(right).toAgreeWithTheory(quick); });
test.concurrent("passed: the shorter test", () => new Promise((done) => setTimeout(done, 20)));
`;

/** Runs those tests in a folder with a given vitest, and checks how each ended. */
export function expectMatcherToWork(folder, vitest, entry) {
  writeFileSync(join(folder, "user.test.js"), userTests(entry));
  const flags = ["--testTimeout=60000", "--reporter=json", "--outputFile=ended.json"];
  spawnSync(process.execPath, [vitest, "run", "user.test.js", ...flags], { cwd: folder });
  const [{ assertionResults }] = JSON.parse(readFileSync(join(folder, "ended.json"), "utf8")).testResults;
  expect(assertionResults).toHaveLength(10);
  for (const { title, status, failureMessages } of assertionResults)
    expect(`${status} ${failureMessages}`, title).toContain(title.split(":")[0]);
}
