import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { modulatedTrace, periodicTrace } from "../../bench/traffic.js";
import { exitCodeOf, fit, formatResults, solve } from "../../index.js";
import { refusal } from "../scenario/support.js";
import { folderWith } from "../support/command.js";

const BURSTY = modulatedTrace([0.05, 0.6], [200, 30], 20_000);
const ONE = { threads: 1 };

test("a scenario's measures are exact under the file that is written, and simulated on the trace", async () => {
  const folder = folderWith({ "counts.txt": BURSTY.join("\n") });
  const [file, output] = ["counts.txt", "fit.yaml"].map((name) => join(folder, name));
  const scenario = { model: "ctm", split: [1 / 3, 1 / 3, 1 / 3], measures: ["delay"] };
  const found = await fit(
    { ...scenario, arrivals: { type: "trace", file } },
    { ...ONE, phases: 2, precision: 0.05, output },
  );
  expect(found).toMatchObject({
    phases: 2,
    diagnostics: { capacity: 0.402, capacityFrom: "scenario" },
  });
  expect(parseYaml(readFileSync(output, "utf8"))).toEqual({ arrivals: found.arrivals });

  const { exact, estimate } = found.results[0].measures.delay;
  expect(exact).toBe((await solve({ ...scenario, arrivals: { file: output } }, ONE)).results[0].measures.delay.exact);
  expect(Math.abs(exact / estimate - 1)).toBeLessThan(0.25);

  expect(await formatResults(found)).toMatch(/trace \(simulated\) +interval +fit \(exact\) +error\n +delay /);
  const rows = parse(await formatResults(found, "csv"), { columns: true });
  expect(JSON.parse(rows[0].fit)).toEqual(found.arrivals);
  expect(rows.find(({ at }) => at === "delay")).toMatchObject({ trace: `${estimate}`, fit: `${exact}` });
});

test("a poor fit is warned of in every format, and leaves a strict run undecided", async () => {
  const found = await fit(BURSTY, { ...ONE, phases: 1, strict: true });
  expect(found.warnings).toEqual([expect.stringMatching(/fit is poor.*too low/), expect.stringMatching(/dispersion/)]);
  expect([exitCodeOf(found), exitCodeOf(found, { strict: false })]).toEqual([3, 0]);
  expect(await formatResults(found, "junit")).toMatch(/errors="2"/);
  expect(await formatResults(found, "csv")).toMatch(/^warning,queues,/m);
});

test("a system that is busier than every reference queue is warned of", async () => {
  const poisson = modulatedTrace([0.33], [1], 60_000);
  const warningsAt = async (capacity) => (await fit(poisson, { ...ONE, phases: 1, capacity })).warnings;
  expect(await warningsAt(0.36)).toEqual([expect.stringMatching(/as busy as the system.* 9\d% of its capacity/)]);
  expect(await warningsAt(0.6)).toBeUndefined();
});

test("large counts that the fit lacks are warned of", async () => {
  // No Poisson phase is as wide as this, and a dbmap cannot list such counts.
  const spread = Array.from({ length: 1000 }, (_, slot) => 2000 + ((37 * slot) % 100) * 20);
  const { diagnostics } = await fit(spread, { ...ONE, phases: 2 });
  expect(diagnostics.shortfalls).toContainEqual({
    check: "counts",
    note: expect.stringMatching(/too rare in the fit/),
  });
});

test("a Buffer holds the bytes of a file, and any other typed array holds counts", async () => {
  const counts = BURSTY.slice(0, 3000);
  const read = async (source) => (await fit(source, { ...ONE, phases: 1 })).traces[0];
  const expected = { slots: counts.length, packets: counts.reduce((sum, count) => sum + count) };
  expect(await read(Buffer.from(counts.join("\n")))).toMatchObject(expected);
  expect(await read(Uint8Array.from(counts))).toMatchObject(expected);
});

test("an interrupted fit gives the best so far, and writes no arrivals", async () => {
  const [output, controller] = [join(folderWith(), "fit.yaml"), new AbortController()];
  const onProgress = ({ fraction }) => fraction > 0 && controller.abort();
  const found = await fit(BURSTY, { ...ONE, output, signal: controller.signal, onProgress });
  expect(found).toMatchObject({ partial: true, diagnostics: { unfinished: true } });
  expect([exitCodeOf(found), existsSync(output)]).toEqual([130, false]);
});

test.for([
  [periodicTrace([7], 0, 600), {}, /the numbers given: this trace is too short to fit: it has 8\d packets/],
  [new Array(500).fill(0), {}, /no packets, so there is nothing to fit/],
  [BURSTY, { phases: 17 }, /^phases: "17" is not an integer from 1 to 16/],
  [BURSTY, { capacity: 0 }, /^capacity: 0 is not a capacity/],
  [BURSTY, { holds: "bytes" }, /^holds: "bytes" is not/],
  [BURSTY, { where: "event" }, /^where: "event" is not of the form/],
  [BURSTY, { measure: "delay" }, /^measure: a trace alone has no scenario/],
  [BURSTY, { shard: "1/2" }, /fit does not take it/],
  ["no/packets.csv", {}, /does not exist\.\nCheck the path\.$/],
  [{ model: "ctm", arrivals: { type: "trace", file: "no/packets.csv" } }, {}, /relative to that file/],
  ["ctm", {}, /these are poisson arrivals, and a fit needs a trace/],
])("bad input %# is refused", async ([source, options, message]) => {
  expect(await refusal(fit(source, { ...ONE, ...options }))).toMatch(message);
});
