import { availableParallelism } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Pool } from "../../runs/pool/pool.js";
import { folderWith } from "../support/command.js";

const WORKER = `const { threadId } = require("node:worker_threads");
  exports.id = async () => ({ output: threadId });
  exports.fail = async () => { throw new RangeError("too far"); };
  exports.exit = () => process.exit(3);
  // Counts itself in, and waits until so many have.
  exports.meet = async ({ count, awaited }, note) => {
    Atomics.add(count, 0, 1);
    note("waiting");
    while (Atomics.load(count, 0) < awaited) Atomics.wait(count, 1, 0, 2);
    return { output: threadId };
  };`;

function functions() {
  const module = join(folderWith({ "worker.cjs": WORKER }), "worker.cjs");
  return Object.fromEntries(["id", "fail", "exit", "meet"].map((name) => [name, { module, name }]));
}

function poolOf(threads) {
  const pool = new Pool(threads);
  onTestFinished(() => pool.close());
  return pool;
}

const meeting = (awaited) => ({ count: new Int32Array(new SharedArrayBuffer(8)), awaited });

test("a later run goes on with the thread of an earlier one, even after an error", async () => {
  const { id, fail } = functions();
  const earlier = poolOf(1);
  const first = await earlier.call(id);
  await expect(earlier.call(fail)).rejects.toThrow(new RangeError("too far"));
  await earlier.close();
  expect(await poolOf(2).call(id)).toBe(first);
  await expect(earlier.call(id)).rejects.toThrow("ended");
});

test("a user's code gets a new thread, which only its own run uses again", async () => {
  const { id } = functions();
  const [run, other] = [poolOf(1), poolOf(1)];
  const shared = await other.call(id);
  const own = await run.call({ ...id, isolated: true });
  expect(await run.call({ ...id, isolated: true })).toBe(own);
  await run.close();
  expect([own === shared, await other.call(id)]).toEqual([false, shared]);
});

test("a run has as many calls in progress as it has threads, and no more", async () => {
  const { meet } = functions();
  const [pool, input] = [poolOf(3), meeting(3)];
  expect(new Set(await Promise.all(Array.from({ length: 9 }, () => pool.call(meet, input)))).size).toBe(3);
});

test("a thread that dies or is stopped fails its own call alone", async () => {
  const { id, exit, meet } = functions();
  const [run, other, input] = [poolOf(1), poolOf(1), meeting(2)];
  await expect(run.call(exit)).rejects.toThrow("exited with code: 3");
  const stopper = new AbortController();
  const onNote = () => stopper.abort(new Error("enough"));
  await expect(run.call(meet, meeting(2), { signal: stopper.signal, onNote })).rejects.toThrow("enough");

  const bystander = other.call(meet, input);
  const calls = [run.call(meet, meeting(2), { onNote: () => run.close() }), run.call(id)];
  expect((await Promise.allSettled(calls)).map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  Atomics.add(input.count, 0, 1);
  await expect(bystander).resolves.toBeGreaterThan(0);
});

test("calls that keep every core busy do not hold up another run for ever", async () => {
  const { meet } = functions();
  const runs = availableParallelism() + 1;
  const input = meeting(runs);
  const threads = await Promise.all(Array.from({ length: runs }, () => poolOf(1).call(meet, input)));
  expect(new Set(threads).size).toBe(runs);
});
