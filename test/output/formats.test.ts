import { execFileSync } from "node:child_process";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { DOMParser } from "linkedom";
import { expect, test } from "vitest";
import { formatResults } from "../../index.js";
import { formatEstimate, formatExact, shellWord } from "../../output/words.js";

test.for([
  [4.79180063591, 1e-12, "4.79180064"],
  [4.79180063591, 2e-4, "4.792"],
  [0.25, 1e-16, "0.25"],
  [55, 0, "55"],
  [2168, 0, "2168"],
  [1000, 0, "1000"],
  [2.2856587e-15, 1e-19, "2.286e-15"],
  [3e-17, 1e-15, "0"],
  [-0.5, 0.004, "-0.50"],
  [5.545177, 0.102, "5.55 ± 0.10"],
  [1234.5, 12, "1235 ± 12"],
  [2.2856587e-15, 3e-16, "2.29e-15 ± 3.0e-16"],
])("the exact value %f ± %f shows as %s", ([value, error, text]) => {
  expect(formatExact(value, error)).toBe(text);
});

test("an interval shows two digits of its half-width, and its ends are rounded outwards", () => {
  expect(formatEstimate({ estimate: 4.79712, low: 4.78163, high: 4.81261 })).toEqual({
    value: "4.797",
    interval: "[4.781, 4.813]",
  });
  const magnitude = fc.integer({ min: -9, max: 9 }).map((power) => 10 ** power);
  const property = fc.property(
    magnitude,
    fc.double({ min: 1, max: 10, noNaN: true }),
    fc.double({ min: 1e-6, max: 0.9, noNaN: true }),
    (scale, digits, part) => {
      const [low, high] = [1 - part, 1 + part].map((factor) => factor * digits * scale);
      const [shownLow, shownHigh] = JSON.parse(formatEstimate({ estimate: digits * scale, low, high }).interval);
      expect(
        shownLow <= low * (1 + 1e-12) && shownHigh >= high * (1 - 1e-12) && shownHigh - shownLow < 1.21 * (high - low),
      ).toBe(true);
    },
  );
  fc.assert(property, { seed: 1 });
});

const HOSTILE = '=1+1 <b a="x">&\u001b[31m\u0000, "q"';
const document = {
  verdict: "disagree",
  results: [0.1, 0.2].map((rate, i) => ({
    name: HOSTILE,
    scenario: { model: "ctm", arrivals: { type: "poisson", rate } },
    sweep: { number: 0, values: { "arrivals.rate": rate } },
    seed: "7",
    measures: {
      delay: {
        exact: 1.5,
        exactError: 0,
        estimate: 1.51,
        low: 1.49,
        high: 1.53,
        claim: -1.5,
        claimText: "-1.50",
        verdict: i ? "disagree" : "erratum",
        erratum: HOSTILE,
      },
      idle: { exact: null, estimate: null, verdict: "unchecked", note: "no solver" },
    },
  })),
};

test("a sweep shares one table, with its sides and verdicts side by side and each note once", async () => {
  const lines = (await formatResults(document)).split("\n");
  expect(lines.slice(1, 4)).toEqual([
    "  arrivals.rate  measure  exact  simulated  interval        claim  verdict    note",
    "  0.1            delay    1.5    1.510      [1.490, 1.530]  -1.50  erratum    [1]",
    "  0.1            idle     -      -                                 unchecked  [2]",
  ]);
  expect(lines.filter((line) => line.includes("no solver"))).toHaveLength(1);
  expect(lines.at(-2)).toBe("Verdict: disagree (1 disagree, 1 erratum, 2 unchecked)");
  expect(lines.join("")).not.toMatch(/\p{Cc}/u);
});

test("CSV has a row for each measure, and users' text is no formula", async () => {
  const rows = parse(await formatResults(document, "csv"), { columns: true });
  expect(rows).toHaveLength(4);
  expect(rows[2]).toMatchObject({
    name: `'${HOSTILE}`,
    "arrivals.rate": "0.2",
    measure: "delay",
    exact: "1.5",
    claim: "-1.5",
    verdict: "disagree",
    seed: "7",
  });
});

test("JUnit counts failures and skips, and users' text is no markup", async () => {
  const text = await formatResults(document, "junit");
  const xml = new DOMParser().parseFromString(text, "text/xml");
  expect(text).toContain('<testsuites name="contend" tests="4" failures="1" errors="0" skipped="2">');
  expect(["testcase", "failure", "b"].map((tag) => xml.querySelectorAll(tag).length)).toEqual([4, 1, 0]);
  expect(text.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
});

test.skipIf(process.platform === "win32")("a shell word comes back from the shell as it went in", () => {
  const words = ["a b", "it's", "$(echo no)", "", "*", "x\ny"];
  expect(execFileSync("sh", ["-c", `printf '%s|' ${words.map(shellWord).join(" ")}`], { encoding: "utf8" })).toBe(
    `${words.join("|")}|`,
  );
});

test("results stored without reasons print as they did, and their JSON is left as it is", async () => {
  const measures = {
    delay: { exact: null, note: "unstable: too much load" },
    "idle@9": { exact: null, note: "no solver" },
  };
  const stored = {
    missing: ["missing from this run: delay of sta", "missing from the baseline: ctm"],
    results: [{ scenario: { model: "ctm" }, stable: false, measures }],
  };
  expect(await formatResults(stored)).toMatch(/delay +unstable .*\n +idle@9 +- /);
  expect(await formatResults(stored, "junit")).toMatch(
    /<error message="missing from this run.*\n.*<skipped message="missing from the b/,
  );
  expect(JSON.parse(await formatResults(stored, "json"))).toEqual(stored);
});

test("an exact value near the least double is printed", () => {
  expect(formatExact(3.5e-319)).toMatch(/^3\.\d+e-319$/);
  expect(formatExact(1.2345e-305, 1e-308)).toBe("1.23e-305");
});
