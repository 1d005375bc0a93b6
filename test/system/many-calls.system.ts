import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { simulate, solve, validate } from "../../index.js";
import { folderWith, ROOT } from "../support/command.js";
import { plainProtocolWith } from "../support/protocols.js";

const PRELUDE = `import { Worker } from "node:worker_threads";
  import { simulate, solve, validate } from "${pathToFileURL(join(ROOT, "dist/index.js"))}";
  const ctm = (rate) => ({ model: "ctm", arrivals: { type: "poisson", rate } });
  let started = 0;
  process.on("worker", () => started++);`;

/** What a program prints. It must end by itself, well before its idle threads would. */
function outputOf(program, files = {}) {
  const folder = folderWith({ "main.mjs": `${PRELUDE}\n${program}`, ...files });
  const options = { cwd: folder, encoding: "utf8", timeout: 25_000 };
  const { status, stdout, stderr } = spawnSync(process.execPath, ["main.mjs"], options);
  expect([status, stderr]).toEqual([0, ""]);
  return JSON.parse(stdout);
}

const ctm = (rate) => ({ model: "ctm", arrivals: { type: "poisson", rate } });

test("a loop of calls starts one thread, and the process ends by itself", () => {
  const program = `for (let i = 1; i <= 30; i++) await solve(ctm(i / 100), { threads: 1 + (i % 3) });
    for (const call of [simulate, validate]) await call(ctm(0.1), { slots: 1e4, threads: 1 });
    console.log(started);`;
  expect(outputOf(program)).toBe(1);
});

test("calls at once share a few threads, and each gets its own answer", async () => {
  const rates = Array.from({ length: 200 }, (_, i) => 0.1 + i / 1000);
  const [started, delays] =
    outputOf(`const all = await Promise.all(${JSON.stringify(rates)}.map((rate) => solve(ctm(rate))));
    const { availableParallelism } = await import("node:os");
    console.log(JSON.stringify([started - availableParallelism(), all.map(({ results }) => results[0].measures.delay.exact)]));`);
  expect(started).toBeLessThan(8);
  expect(delays).toEqual((await solve(rates.map(ctm))).results.map(({ measures }) => measures.delay.exact));
});

test("it works inside a worker thread, which then ends by itself", () => {
  const files = { "inner.mjs": `${PRELUDE} await solve(ctm(0.1)); await solve(ctm(0.2)); console.log(started);` };
  expect(outputOf('new Worker("./inner.mjs");', files)).toBe(1);
});

test("digits do not depend on what ran before, or was broken off", async () => {
  const fresh = outputOf("console.log(JSON.stringify((await validate(ctm(0.2), { slots: 1e5 })).results));");
  for (const name of ["sta", "qbd", "dcf"]) await validate(name, { slots: 1e4, threads: 1 });
  await simulate(ctm(0.36), { maxTime: 0.2 });
  const stopper = new AbortController();
  const stopped = simulate(ctm(0.36), { signal: stopper.signal });
  const beside = validate(ctm(0.2), { slots: 1e5 });
  setTimeout(() => stopper.abort(), 50);
  expect([(await stopped).partial, (await beside).results]).toEqual([true, fresh]);
  expect((await validate(ctm(0.2), { slots: 1e5 })).results).toEqual(fresh);
});

test("each call reads a protocol anew, and nothing that it leaves behind reaches the next", async () => {
  const model = join(folderWith(), "mine.cjs");
  const backlogWith = async (text) => {
    writeFileSync(model, text);
    const scenario = { ...ctm(0.3), model, measures: ["backlog@30"] };
    return (await simulate(scenario, { slots: 6000, threads: 1, maxTime: 1e3 })).results[0].measures["backlog@30"]
      .estimate;
  };
  const before = await solve(ctm(0.2));
  const meddling = `if (globalThis.seen) throw new Error("this thread has been used");
    globalThis.seen = true; Math.log1p = () => 0; setInterval(() => {}, 5); ${plainProtocolWith({ chance: "0.5" })}`;
  const first = await backlogWith(meddling);
  expect(await backlogWith(plainProtocolWith({ chance: "0.9" }))).toBeLessThan(first);
  await expect(backlogWith(plainProtocolWith({ inSlot: "process.exit(1)" }))).rejects.toThrow("process.exit");
  expect(await backlogWith(meddling)).toBe(first);
  expect(await solve(ctm(0.2))).toEqual(before);
});

const withZeros = (bytes) => bytes.fill(0, bytes.length - 9000, bytes.length - 5000);

test.for([
  ["that of other source", ".code.js", (bytes) => bytes.toString().replace("unstable", "unsteady")],
  ["a damaged cache", ".cache", withZeros],
  ["a truncated cache", ".cache", (bytes) => bytes.subarray(0, -100)],
])("the command runs from its bytecode, but replaces %s", ([, ending, spoil]) => {
  const copy = folderWith();
  for (const part of ["dist", "package.json"]) cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const program = 'console.log(require("./dist/bundles/launch.js")("solver-worker").isFromCache)';
  const isFromCache = () => spawnSync(process.execPath, ["-e", program], { cwd: copy, encoding: "utf8" }).stdout.trim();
  expect(isFromCache()).toBe("true");
  const bundles = join(copy, "dist/bundles");
  for (const name of readdirSync(bundles).filter((name) => name.endsWith(ending)))
    writeFileSync(join(bundles, name), spoil(readFileSync(join(bundles, name))));
  expect(isFromCache()).toBe("false");
  spawnSync(process.execPath, ["dist/bundles/contend.js", "solve", "-"], {
    cwd: copy,
    input: JSON.stringify(ctm(0.2)),
  });
  expect(isFromCache()).toBe("true");
});

test("no bundle or cache says where it was built", () => {
  const bundles = join(ROOT, "dist/bundles");
  expect(readdirSync(bundles).filter((name) => readFileSync(join(bundles, name)).includes(bundles))).toEqual([]);
});
