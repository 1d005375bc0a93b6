import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, onTestFinished, test, vi } from "vitest";
import { OutputError, ScenarioError, solve } from "../../index.js";
import { renderReport } from "../../output/html/page.js";
import { folderWith } from "../support/command.js";

vi.mock("../../output/html/page.js", () => ({ renderReport: vi.fn(async () => "the page") }));

test("if an output fails, the other is written and the error holds the results", async () => {
  const folder = folderWith();
  const [output, report] = [join(folder, "gone", "results"), join(folder, "page")];
  mkdirSync(join(folder, "gone"));
  const onProgress = () => rmSync(join(folder, "gone"), { recursive: true, force: true });
  const error = await solve("ctm", { output, report, onProgress }).catch((error) => error);
  expect(error.results).toEqual(await solve("ctm"));
  expect([error instanceof OutputError, error instanceof ScenarioError]).toEqual([true, true]);
  expect(error.complaint).toMatchObject({ file: output, problem: expect.stringContaining("folder does not exist") });
  expect(readFileSync(report, "utf8")).toBe("the page");
});

test("a fault in drawing the report does not cost the results", async () => {
  const results = await solve("ctm");
  vi.mocked(renderReport).mockRejectedValueOnce(new RangeError("too many points"));
  await expect(solve("ctm", { report: join(folderWith(), "page") })).rejects.toMatchObject({
    message: expect.stringContaining("too many points"),
    results,
  });
});

test("the time limit on a report's curves outlasts garbage collection", async () => {
  setFlagsFromString("--expose-gc");
  const collecting = setInterval(runInNewContext("gc"), 10);
  onTestFinished(() => clearInterval(collecting));
  const rates = Array.from({ length: 1000 }, (_, i) => 0.1 + i / 5000);
  const long = { model: "ctm", arrivals: { type: "poisson" }, sweep: { "arrivals.rate": rates } };
  vi.mocked(renderReport).mockImplementationOnce(async (_, solvers) =>
    String((await solvers.solve(long, AbortSignal.timeout(100))).partial),
  );
  const report = join(folderWith(), "page");
  await solve("ctm", { report, threads: 1 });
  expect(readFileSync(report, "utf8")).toBe("true");
});
