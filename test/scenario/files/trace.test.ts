import { describe, expect, test } from "vitest";
import { Decoder } from "../../../scenario/files/text.js";
import { ENCODINGS, refusal } from "../support.js";
import { read } from "./traces/support.js";

describe("counts", () => {
  test.for([
    ["0\n3\n1\n"],
    ["0 3 1"],
    ["Packets in 2024\n\ncount\n0\n3.0\n1e0\n\n"],
    ["# from the lab\n0\n# a pause\n3\n1"],
    ["slot,n\n,0\n2,3\n3,1", "n"],
    [",0\n0,0\n1,3\n2,1", 2],
    ["host,n\na,0\nb,3\nc,1"],
    ["slot;Count\n1;0\n2;3\n3;1", " count"],
    ["1\t0\n2\t3\n3\t1", 2],
    ["# slot n\n1 0\n2 3\n3 1", "n"],
    ["slot,n\n-,packets\n1,0\n2,3\n3,1", "n"],
    ['note,n\n"a, ""b""",0\n"two\nlines","3"\n5" disk,1', "n"],
  ])("%j, column %j", async ([text, column]) => {
    expect(await read(text, { column })).toMatchObject({ values: [0, 3, 1], warnings: [] });
  });

  test.for(ENCODINGS)("saved with %s", async ([, encode]) => {
    expect((await read(encode("t;Zähler – A\n1;0\n2;3\n"), { column: "Zähler – A" })).values).toEqual([0, 3]);
  });

  test.for([
    ["slot,count\n1,0\n2,3", /the column "count" is read/],
    ["0\n\n3", /t.csv:2: empty rows are ignored/],
  ])("%j is read with a warning", async ([text, warning]) => {
    expect(await read(text)).toMatchObject({ values: [0, 3], warnings: [expect.stringMatching(warning)] });
  });

  test("span many pieces of a file, and a late fault has its line", async () => {
    const text = "1\r\n2\r\n".repeat(100_000);
    const { values } = await read(text);
    expect([values.length, values.reduce((a, b) => a + b)]).toEqual([200_000, 300_000]);
    expect(await refusal(read(`${text}x`))).toMatch(/t.csv:200001: /);
  });
});

describe("timestamps", () => {
  test.for([
    ["0.3\n0.3\n0.75", 0.1, [0, 0, 4.5]],
    ["2.999999999999999889e-01\n7.5e-01", 0.1, [0, 4.5]],
    ["0\n0.999999999999999999", 1, [0, 1 - Number.EPSILON / 2]],
    ["-0.25\n1", 1, [0.75, 2]],
    ["1700000000.000000125\n1700000000.000002", 1e-6, [0.125, 2]],
    ["1700000000000000125\n1700000000000002000", 1000, [0.125, 2]],
    ["time\n0,25\n1,5\n2", 1, [0.25, 1.5, 2]],
    ["time;host\n999,5;a\n1.000,25;b", 1, [0.5, 1.25]],
    ["2024-02-29T23:59:59.5Z\n2024-03-01T01:00:00.000001+01:00", 1, [0.5, 1.000001]],
    ["2024-03-01 10:00:00.25\n2024-03-01 10:01:00", 1, [0.25, 60]],
    ["01.03.2024 10:00\n02.03.2024 10:00", 3600, [0, 24]],
    ["1 Mar 2024 11:30:00 AM\n1 Mar 2024 12:00:00 PM", 3600, [0.5, 1]],
    ["10:00:00.5\n10:00:02", 1, [0.5, 2]],
  ])("%j in slots of %d", async ([text, slotLength, values]) => {
    expect(await read(text, { slotLength })).toMatchObject({ values, warnings: [] });
  });
});

test.for([
  ["", {}, /t.csv: this trace is empty/],
  ["count\n", {}, /this trace is empty/],
  ["1\n-2", {}, /t.csv:2: the count -2 is negative/],
  ["NaN\n1", {}, /t.csv:1: this is NaN/],
  ["0.5\n1.5", {}, /t.csv:1: .*not an integer.\n.*slotLength/],
  ["950\n1.000", {}, /t.csv:2: the count 1.000 is ambiguous/],
  ["a,b\n1,2\n3,4", {}, /ambiguous.*\nSet arrivals.column to "a" or "b"/],
  ["slot,count\n1,\n2,", {}, /t.csv:2: this is empty/],
  ["a,count\n1,2", { column: "cuont" }, /t.csv:1: arrivals.column: .*\nDid you mean "count"/],
  ["1,2\n3,4", { column: 3 }, /t.csv:1: .*no column 3/],
  ["slot,n\n1,2\n2,3\nTotal,5", { column: "n" }, /t.csv:4: this row is a summary/],
  ["t,n\n1,2\n1,5,3", { column: "n" }, /t.csv:3: this row has 3 cells/],
  ['t,n\n1,2\n2,"3\n3,4', { column: "n" }, /t.csv:3: a quote opens here/],
  ["0,25\n0,75", { slotLength: 1 }, /ambiguous.*\n.*If the commas are decimal/],
  ["2\n1", { slotLength: 1 }, /t.csv:2: the timestamp 1 is earlier/],
  ["01/02/2024 10:00", { slotLength: 1 }, /t.csv:1: .*ambiguous/],
  ["2023-02-29T00:00:00", { slotLength: 1 }, /no such date/],
  ["2024-01-01T00:00:00Z\n2024-01-02T00:00:00", { slotLength: 1 }, /t.csv:2: .*without a time zone/],
  ["1", { file: "no-such-trace.csv" }, /does not exist/],
])("%j with %j is refused", async ([text, keys, message]) => expect(await refusal(read(text, keys))).toMatch(message));

test("a character or a line end may be cut between two pieces of a file", () => {
  const bytes = Buffer.from("abc\r\né€\r\n");
  for (let cut = 1; cut < bytes.length; cut++) {
    const decoder = new Decoder();
    expect(decoder.decode(bytes.subarray(0, cut), false) + decoder.decode(bytes.subarray(cut), true)).toBe("abc\né€\n");
  }
});
