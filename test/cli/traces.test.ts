import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TraceSpool } from "../../runs/spool.js";
import { contend, folderWith } from "../support/command.js";

const SUMMARY = 'logs/t.csv: read 3 packets over 4 slots, as times from the column "<at>"';

test("the table, the JSON and the report say what was read", () => {
  const cwd = folderWith({
    "logs/t.csv": "<at>\n0.2\n0.7\n3.5\n",
    "s.yaml": String.raw`{model: ctm, arrivals: {type: trace, file: "logs\t.csv", slotLength: 1}}`,
  });
  expect(contend("simulate s.yaml --slots 100 --threads 1", { cwd }).stdout).toContain(`${SUMMARY}.\n`);
  const { stdout, stderr } = contend("simulate s.yaml --slots 100 --threads 1 --format json --report r.html", { cwd });
  expect(JSON.parse(stdout).traces).toEqual([
    { file: "logs/t.csv", packets: 3, slots: 4, timestamps: true, summary: SUMMARY },
  ]);
  expect(stderr).toContain(SUMMARY);
  expect(readFileSync(join(cwd, "r.html"), "utf8")).toMatch(
    /read 3 packets over 4 slots, as times from the column \S+at&\S+<\/li>/,
  );
});

// The digests are those that the first release gave these files. Journals file their work under them.
test.for([
  ["n\n2\n0\n1\n0\n", undefined, "c04160ca78940594"],
  ["1700000000.1\n1700000000.1\n1700000002.000000007\n", 0.3, "6f3e52e1dc9037b4"],
  ["day,time\n2024-03-01,10:00:00.5\n2024-03-01,10:00:02\n", 0.7, "2f5532a5460370eb"],
])("%j keeps its identity", async ([text, slotLength, digest]) => {
  const spool = new TraceSpool(() => {});
  const file = join(folderWith({ "t.csv": text }), "t.csv");
  const trace = await spool.of({ type: "trace", file, slotLength }).finally(() => spool.close());
  expect(trace.digest.slice(0, 16)).toBe(digest);
});
