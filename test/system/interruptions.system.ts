import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { contend, folderWith, launch } from "../support/command.js";

test("a journal carries a long run over Ctrl-C and kill -9 to the plain run's digits", async () => {
  const cwd = folderWith();
  const command = "simulate ctm --measure delay --measure delay.quantile(0.99) --slots 4e8 --format json";
  const lines = () =>
    existsSync(join(cwd, "journal")) ? readFileSync(join(cwd, "journal"), "utf8").split("\n").length - 2 : 0;
  const interruptedBy = async (signal) => {
    const before = Math.max(0, lines());
    const { child, ended } = launch(`${command} --journal journal --threads 1`, { cwd });
    await vi.waitUntil(() => lines() > before, { timeout: 60_000, interval: 10 });
    child.kill(signal);
    return ended;
  };
  const { status, stdout } = await interruptedBy("SIGINT");
  expect([status, JSON.parse(stdout).partial]).toEqual([130, true]);
  expect((await interruptedBy("SIGKILL")).stdout).toBe("");
  const plain = contend(command, { cwd }).stdout;
  expect(JSON.parse(plain).results[0].slots).toBe(4e8);
  expect(contend(`${command} --journal journal`, { cwd }).stdout).toBe(plain);
});
