import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { refusal } from "../../support.js";
import { asSeconds, holds, microseconds, quarters, read, sample } from "./support.js";

const LOGCAT = [
  "01-31 23:59:59.250   812   830 I Radio: sent",
  "02-01 00:00:01.125   812   830 I Radio: sent",
  "02-01 00:00:01.500   813   831 W Radio: sent again",
].join("\n");

describe("the counts 3 0 2 come from the right column", () => {
  test.for([
    ["day clock n lost\n2024-05-01 08:00:00 3 1\n2024-05-01 08:00:01 0 1\n2024-05-01 08:00:02 2 0", "n"],
    ["day clock n lost\n2024-05-01 08:00:00 3 1\n2024-05-01 08:00:01 0 1\n2024-05-01 08:00:02 2 0", 3],
    ["# day clock n lost\n2024-05-01 08:00:00 3 1\n2024-05-01 08:00:01 0 1\n2024-05-01 08:00:02 2 0", "n"],
    ["when n lost\n2024-05-01 08:00:00 3 1\n2024-05-01 08:00:01 0 1\n2024-05-01 08:00:02 2 0", "n"],
    ["when  n  lost frames\n2024-05-01 08:00:00 3 1\n2024-05-01 08:00:01 0 1\n2024-05-01 08:00:02 2 0", "n"],
    ["when n lost\nMay 1 08:00:00 3 1\nMay 1 08:00:01 0 1\nMay 1 08:00:02 2 0", "n"],
    ['"n" "lost"\n"4" 3 1\n"7" 0 1\n"9" 2 0', "n"],
    ['"n","lost"\n"a",3,1\n"b",0,1\n"c",2,0', "n"],
    ["n\tlost\n1\t3\t1\n2\t0\t1\n3\t2\t0", "n"],
    ["   n  lost\n0  3     1\n1  0     1\n2  2     0", "n"],
    ["slot n mean delay\n1 3 9\n2 0 9\n3 2 9", "n"],
    ["# a delta test run\n3\n0\n2"],
    ["t;n\n0;3;\n1;0;\n2;2;", "n"],
    ["t n\n0 3 ok\n1 0 ok\n2 2 ok", "n"],
    ["date,n\n2024-05-01,3\n2024-05-01,0\n2024-05-02,2", "n"],
    ["slot n\n1 3 9\n2 0 9\n3 2 9", "n"],
    ["t (s) n lost\n0 3 1\n1 0 1\n2 2 0", "n"],
    ["slot no.   packets in   lost\n0 3 1\n1 0 1\n2 2 0", "packets in"],
    ["slot n remark\n1 3\n2 0 reset\n3 2", "n"],
    ["slot n remark\n1 3 all is well\n2 0 link went down\n3 2 link is up", "n"],
    ['id , place , n\n1 , "a, b" , 3\n2 , "c, d" , 0\n3 , "e" , 2', "n"],
    [",0,1\n0,9,3\n1,9,0\n2,9,2", 3],
    ["slot,n\n1,3\nslot,n\n2,0\n3,2", "n"],
    ["| slot | n |\n|---|---|\n| 1 | 3 |\n| 2 | 0 |\n| 3 | 2 |", "n"],
    ["#fields\tslot\tn\n#types\tint\tint\n1\t3\n2\t0\n3\t2", "n"],
  ])("%j, column %j", async ([text, column]) => {
    expect(await read(text, { column })).toMatchObject({ values: [3, 0, 2], warnings: [] });
  });
});

describe("no packet is lost or taken from another column", () => {
  test.for([
    ["t,what,a,b\n0.5,boot\n2.5,up,1,2\n2.6,up,1,2\n3,up,1,2", { column: "t" }],
    ["0.5 boot\n2.5 up 1 2\n2.6 up 1 2\n3 up 1 2", { column: 1 }],
    ["0.5,boot\n2.5,boot\n2.6,boot\n3,up,1,2", { column: 1 }],
    [
      "id;seen\n1;Fri May  3 08:00:00 2024\n2;Fri May  3 08:00:02 2024\n3;Fri May  3 08:00:02 2024\n4;Fri May  3 08:00:03 2024",
    ],
    [
      "id seen\n1 Fri May 3 08:00:00 2024\n2 Fri May 3 08:00:02 2024\n3 Fri May 3 08:00:02 2024\n4 Fri May 3 08:00:03 2024",
    ],
    ["t;who\n999,500;a\n1 001,500;b\n1 001,600;a\n1 002,000;a"],
    ["t\n1 000,500\n1 002,500\n1 002,600\n1 003,000"],
    ["t\n1 000.5\n1 002.5\n1 002.6\n1 003.0"],
    ["Date,Time\n2024-05-01,23:59:58\n2024-05-02,00:00:00\n2024-05-02,00:00:00\n2024-05-02,00:00:01"],
    [
      "Date,Time\n2024-05-01,23:59:58\n2024-05-02,00:00:00\n2024-05-02,00:00:00\n2024-05-02,00:00:01",
      { column: "Date" },
    ],
    ["Date,Time\n01/05/24,08:00:00\n01/05/24,08:00:02\n01/05/24,08:00:02\n01/05/24,08:00:03", { column: "Time" }],
    ["+ 0.1 0 1\nr 0.5 0 1\nr 2.5 0 1\n- 2.5 0 1\nd 2.6 0 1\nr 3 0 1", { column: 2, where: { 1: ["r", "d"] } }],
    [
      "t,sf,ok\n0,7,TRUE\n1,7,FALSE\n1,9,TRUE\n2,7.0,TRUE\n2,7,TRUE\n3,7,TRUE",
      { column: "t", where: { sf: 7, OK: true } },
    ],
    ["slot,n\n10,1\n12,2\n13,1", { counts: "n" }],
    ["slot,n\n13,1\n12,1\n10,1\n12,1", { counts: 2, sort: true }],
    ["gap,to\n,a\n1,b\n1,a\n0,a\n1,a", { holds: "gaps", where: { to: "a" } }],
    ["t\n０.５\n2.5\n2.6\n3"],
    ["at\n08:00:00,5\n08:00:01,25\n08:00:01,3\n08:00:01,5", { column: 1, slotLength: "250ms" }, [1, 0, 0, 2, 1]],
    ["[1] 0.5 2.5 2.6 3.0"],
    ['"","x"\n"1",0.5\n"2",2.5\n"3",2.6\n"4",3'],
    ["samples,4\n\n1,0.5\n2,2.5\n3,2.6\n4,3", { column: 2 }],
    ["# taken over 2 hours\n0.5\n2.5\n2.6\n3", { slotLength: "1s" }],
    ["# no at from to\n1 0.5 a -> b\n2 2.5 a -> b\n3 2.6 a -> b\n4 3 a -> b", { column: "at" }],
    ['08:00:00 say "hi\n08:00:02 ok\n08:00:02 a 5" disk\n08:00:03 ok'],
    ["d,t\n2024-05-01,23:58\n2024-05-02,00:00\n2024-05-02,00:00\n2024-05-02,00:01", { slotLength: "1min" }],
    [
      "1,May  3, 2024 08:00:00 CEST\n2,May  3, 2024 08:00:02 CEST\n3,May  3, 2024 08:00:02 CEST\n4,May  3, 2024 08:00:03 CEST",
      { column: 2 },
    ],
    ["[0.5] boot\n[2.5] up\n[2.6] up\n[3.0] up"],
  ])("%j with %j", async ([text, keys, counts = [1, 0, 2, 1]]) => {
    expect((await read(text, { slotLength: 1, ...keys })).counts).toEqual(counts);
  });

  test("in a table with any delimiter, order of columns, quotes and packing", () => {
    const form = fc.record({
      delimiter: fc.constantFrom(",", ", ", ";", "\t", " ", " | "),
      names: fc.shuffledSubarray(["id", "at", "host", "size"], { minLength: 4 }),
      quote: fc.constantFrom("", '"'),
      title: fc.constantFrom("", "# made by hand\n", "Run of the lab\n\n"),
      isPacked: fc.boolean(),
    });
    return holds(
      fc.tuple(microseconds, form),
      async ([times, { delimiter, names, quote, title, isPacked }]) => {
        const rows = times.map((time, id) =>
          names.map((name) => ({ id, at: asSeconds(time), host: "ap", size: 60 })[name]),
        );
        const text =
          title + [names, ...rows].map((row) => row.map((cell) => quote + cell + quote).join(delimiter)).join("\n");
        const { counts } = await read(isPacked ? gzipSync(text) : text, { column: "at", slotLength: 0.25 });
        expect(counts).toEqual(quarters(times));
      },
      100,
    );
  });

  test("in the lines of tcpdump, whatever follows the protocol", () =>
    holds(fc.tuple(microseconds, fc.string()), async ([times, text]) => {
      const lines = times.map((time) => `${asSeconds(time, 1.7e9)} IP a.1 > b.2: ${text}`);
      expect((await read(lines.join("\n"), { slotLength: 0.25 })).counts).toEqual(quarters(times));
    }));
});

test.for([
  ["slot,n\n0,1\n1,2\n4,1", { column: "n" }, /t.csv:4: the column "slot" skips .* 1 is followed by 4.*counts: "n"/],
  ["0 1\n5 2\n6 1", { column: 2 }, /t.csv:2: column 1 skips.* 0 is followed by 5/],
  ["at,n\n08:00:00,1\n08:00:01,2\n08:00:04,1", { column: "n" }, /t.csv:4: the column "at" skips/],
  ["1\n3\n4\n9\n12\n13\n20\n21\n30", {}, /never decrease; if they are timestamps, set arrivals.slotLength/],
  ["t,count\n0,4\n1,2", { column: "t", slotLength: 1 }, /if the column "count" says how many/],
  ['"","Var1","Freq"\n"1","0",2\n"2","1",1\n"3","5",1', { column: "Freq" }, /t.csv:4: the column "Var1" skips/],
  ["  2 0\n  1 1\n  1 5", { column: 1 }, /t.csv:3: column 2 skips/],
  ['{"0": 1, "1": 2, "5": 1}', {}, /the keys skip from 1 to 5/],
  ["d,at\n1-Mar,08:00:00\n2-Mar,08:00:02", { column: "at", slotLength: 1 }, /t.csv:3: the column "d" changes here/],
  ["time\n3\n6,75\n9,5", { column: 1, slotLength: 1 }, /t.csv:3: 6,75 is read as two columns; if the comma is decimal/],
  ["iat\n1\n3\n4", { slotLength: 1 }, /seems to hold gaps/],
  ["slot,n\n1,1\n2,2\nSumme,3", { column: "n" }, /t.csv:4: .*if it is a summary/],
  ["Day,at\nMon,08:00:00\nTue,08:00:02", { slotLength: 1 }, /t.csv:3: the column "Day" changes here, but is ignored/],
  ['n\n""\n1\n2', {}, /t.csv:2: empty rows are ignored/],
  ["n\nlost\n1\n2", {}, /line 2 is read as a header/],
  ["slot n lost\n1 3 1\n2 1\n3 2 0", { column: "n" }, /t.csv:3: this row has 2 cells under a header of 3/],
  ["1 3 1\n2   1\n3 2 0", { column: 2 }, /t.csv:2: this row has 2 cells where most have 3/],
  ["a n lost note\n1 3 1 x\n2   1 y\n3 2 0 z", { column: "n" }, /t.csv:3: this row has 3 cells under a header of 4/],
  ["site n note\nOslo 3 a\nSite 2 4 b\nRome 2 c", { column: "n" }, /t.csv:3: this row has 4 cells/],
  ["n lost\n3 1\n  7\n2 0", { column: "n" }, /t.csv:3: this row has 1 cell under a header of 2/],
  ["0\n100.5\n101.5\n102.0", { slotLength: 1 }, /t.csv:1: this 0 is read as a time.*pandas' header/],
  [LOGCAT, { column: 2, slotLength: 1 }, /t.csv:1: column 2 is "812", because .* set arrivals.column to 1/],
])("%j with %j is read with a warning", async ([text, keys, warning]) => {
  expect((await read(text, keys)).warnings).toEqual([expect.stringMatching(warning)]);
});

test.for([
  ["Time Series:\nStart = 1 \nEnd = 4 \nFrequency = 1 \n[1] 3 1 0 2\n", {}, [3, 1, 0, 2]],
  ["slot n note\n1 3 ok\n2 1 sent again later\n3 2 ok", { column: "n" }, [3, 1, 2]],
  ["0\n1.5\n2.5\n2.75", { slotLength: 1 }, [1, 1, 2]],
  [LOGCAT, { column: 1, slotLength: 1 }, [1, 0, 2]],
  [LOGCAT, { column: 2, slotLength: 1, holds: "times" }, [2, 1]],
])("%j with %j is read without a warning", async ([text, keys, counts]) => {
  expect(await read(text, keys)).toMatchObject({ counts, warnings: [] });
});

test.for([
  ["hits,site\n,north\n1,north\n2,north", {}, /t.csv:2: this is empty/],
  ["Totals\n1 200\n3 300", {}, /2 columns of numbers/],
  ["08:00:00,25\n08:00:01,5", { slotLength: 1 }, /If the commas are decimal/],
  [
    "when n lost frames\n2024-05-01 08:00:00 3 1\n2024-05-01 08:00:01 0 1",
    { column: "lost" },
    /the header has 4 names/,
  ],
  ["n,site\nbroken,north\n1,north\n2,south", {}, /t.csv:2: "broken" is not a number/],
  ["?,east\n1,north\n2,south", {}, /t.csv:1: "\?" is not a number/],
  ["n\n-\n1", {}, /t.csv:2: "-" is not a number/],
  ["gap\nabout 2\n1", { holds: "gaps", slotLength: 1 }, /t.csv:2: "about" is not a number/],
  ["n,site\n,south\n1,north\n2,north", {}, /t.csv:2: this is empty/],
  ["slot number n lost\n0 3 1\n1 0 1", { column: "n" }, /t.csv:1: arrivals.column: the header has 4 names/],
  ["place n\nroom 1 3\nroom 2 0", { column: "n" }, /the header has 2 names/],
  ["n lost\n4 3 1\n7 0 1", { column: "n" }, /the header has 2 names/],
  ["time_us\n10\n30\n40", {}, /seems to hold times.*\nSet arrivals.slotLength/],
  ["iat\n1.2\n1.1\n4", { slotLength: 1 }, /seems to hold gaps/],
  ["slot\n0\n0\n3", {}, /seems to hold times/],
  ["0.3\n0.1\n0.2", { slotLength: 1 }, /all lie in one slot.\n.*gaps/],
  ["seq,at\n1,noon 2024\n2,dusk 2024", { slotLength: 1 }, /seem to be row numbers/],
  ["seq,at\n1,noon 2024\n4,dusk 2024", { slotLength: 1 }, /seem to be row numbers/],
  ["00:00:00.0\n00:00:02.5\n00:00:00.1", { slotLength: 1 }, /tcpdump -ttt/],
  ["1 0 2 1 1\n0 0 1 3 0\n1 2", {}, /save them as one column/],
  ["12:59:58\n01:00:02", { slotLength: 1 }, /12-hour clock/],
  ["a,1\nb,2\nc,broken\nd,4", { column: 2 }, /t.csv:3: "broken" is not a number/],
  ["no,t,,\n1,0,,\n2,3,,\n,,average,1.5", { column: "t", slotLength: 1 }, /t.csv:4: this row is a summary, "average"/],
  ["no,t\n1,0\n2,\n3,4", { column: "t", slotLength: 1 }, /t.csv:3: this row has no time/],
  ["t,e\n1,r\n2,d", { slotLength: 1, where: { e: "R" } }, /no row has "R" in the column "e".\n.* "r" and "d"/],
  ["t,event\n1,r", { slotLength: 1, where: { evnt: "r" } }, /arrivals.where: no column .*\nDid you mean "event"/],
  ["1\n2", { holds: "gaps" }, /gaps need the length of a slot/],
  ["t,n\n1,2", { counts: "n" }, /arrivals.counts: this key needs times/],
  ["1\n2", { sheet: "A" }, /sheet/],
])("%j with %j is refused", async ([text, keys, message]) => expect(await refusal(read(text, keys))).toMatch(message));

test.for([
  [
    "numpy-all.npz",
    { variable: "nanoseconds" },
    [1, 0, 0, 1],
    /of variable "nanoseconds"; numbers are taken to be in ns/,
  ],
  ["numpy-all.npz", { variable: "packets", where: { event: "drop" } }, [1], /column "time" of variable "packets"/],
  ["octave-v7.mat", { variable: "rates", slotLength: 0.1 }, [1, 1, 1], /column 1 of variable "rates"/],
  ["calc-book.xlsx", { sheet: "Log", column: "seen" }, [1], /column "seen" of sheet "Log"/],
])("a trace is read from %s with %j, gzipped or not", async ([name, keys, counts, summary]) => {
  const bytes = readFileSync(sample(name));
  for (const file of [bytes, gzipSync(bytes)])
    expect(await read(file, { slotLength: "250ms", ...keys })).toMatchObject({
      counts,
      summary: expect.stringMatching(summary),
    });
});

test("holds settles what a name leaves in doubt", async () => {
  expect(await read("t\n1\n3", { holds: "counts", slotLength: 1 })).toMatchObject({
    values: [1, 3],
    timestamps: false,
  });
  expect((await read("0.3\n0.1", { holds: "times", slotLength: 1 })).values).toEqual([0.1, 0.3]);
});

test("the summary names every choice", async () => {
  const text = "time_ms,n,e\n1500,2,r\n1200,1,r\n2000,7,d\n4000,0,r";
  const { summary } = await read(text, { slotLength: "1s", counts: "n", where: { e: "r" } });
  expect(summary.split("t.csv: ")[1]).toBe(
    'read 3 packets over 4 slots, as times from the column "time_ms", with counts from the column "n"; ' +
      '3 of 4 rows had "r" in the column "e"; numbers are taken to be in ms; 1 row was put in order',
  );
});

const HEADER = /line 1 is read as a header/;
const TITLE = /t.csv:1: this row is read as data; if it is a title/;

test.for([
  ["samples,3\n0,3\n1,0\n2,2", 2, [3, 0, 2], HEADER],
  ["time,0\n2024-05-01 08:00:00,3\n2024-05-01 08:00:01,0\n2024-05-01 08:00:02,2", 2, [3, 0, 2], HEADER],
  ["samples,3\nseed,7\nslot,hits\n0,3\n1,0\n2,2", 2, [3, 0, 2]],
  ["samples,3\nsite,n\nnorth,3\nsouth,0\neast,2", "n", [3, 0, 2]],
  ["samples,3\na,3\nb,0\nc,2", 2, [3, 3, 0, 2], TITLE],
  ["gateway,1\n7,3\n4,0\n7,2", 2, [1, 3, 0, 2], TITLE],
  ["gateway,1\n7,3\ngateway,0\n7,2", 2, [1, 3, 0, 2]],
  ["slot,n\n-,-\n0,3\n1,0\n2,2", "n", [3, 0, 2]],
  ["n =\n\n   3   0   2\n", undefined, [3, 0, 2]],
])("a title is told from the data in %j", async ([text, column, values, warning]) => {
  expect(await read(text, { column })).toMatchObject({
    values,
    warnings: warning ? [expect.stringMatching(warning)] : [],
  });
});

test.for([
  String.raw`SSID=\"a\", b`,
  String.raw`\"a\"`,
  String.raw`a\"`,
  'GET /a",b',
  'a ""b"", c',
  "C:\\",
  'a ""b""\nc',
])("the cell %j of a Wireshark export moves no column and joins no rows", async (info) => {
  const rows = [["No.", "Info", "Time"], ...[0.5, 2.5, 2.6, 3].map((time, i) => [i, i === 1 ? info : "x", time])];
  for (const table of [rows, rows.map(([number, text, time]) => [number, time, text])]) {
    const text = table.map((cells) => `"${cells.join('","')}"`).join("\n");
    expect((await read(text, { column: "Time", slotLength: 1 })).counts).toEqual([1, 0, 2, 1]);
  }
});

test.for([
  "[    0.500000] boot\n[    2.500000] up\n[    2.600000] link up\n[    3.000000] up",
  "#fields\tts\tuid\tn\n#types\ttime\tstring\tcount\n0.5\ta\t4\n2.5\tb\t4\n2.6\tc\t4\n3\td\t4",
])("the times are found in the log %j", async (text) => {
  expect((await read(text, { slotLength: 1 })).counts).toEqual([1, 0, 2, 1]);
});

test("the variables of Octave's text are kept apart, and read by their type", async () => {
  const variable = (name, type, rest) => `# name: ${name}\n# type: ${type}\n${rest}\n\n\n`;
  const column = variable("a", "matrix", "# rows: 3\n# columns: 1\n 3\n 0\n 2");
  const others = [
    variable("b", "matrix", "# rows: 1\n# columns: 3\n 3 0 2"),
    variable("b", "int32 matrix", "# ndims: 2\n 3 1\n  3\n  0\n  2"),
    variable("b", "sparse matrix", "# nnz: 2\n# rows: 1\n# columns: 3\n1 1 3\n1 3 2"),
  ];
  for (const text of [column, ...others]) expect((await read(text)).values).toEqual([3, 0, 2]);
  const both = column + variable("b", "scalar", "7");
  expect(await refusal(read(both))).toMatch(/several variables/);
  expect((await read(both, { variable: "a" })).values).toEqual([3, 0, 2]);
});

test.for([
  ["20240130\n20240131\n20240201", /dates such as 20240131/],
  ["095958\n095959\n100001", /times of day such as 130500/],
  ["45352.4166666667\n45352.4166782407\n45352.4168055556", /a spreadsheet's days/],
  ["1.70928E+09\n1.70928E+09\n1.70929E+09", /t.csv:2: .* too few digits/],
  ["45352.416123\n45353.100377\n45355.731002"],
  ["100001\n100020\n100130"],
  ["1.2500e+02\n1.2500e+02\n1.2600e+02"],
])("the times %j get a warning if they are not what they seem", async ([text, warning]) => {
  expect((await read(text, { slotLength: 1 })).warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test("a table that lies on its side is refused, however wide it is", async () => {
  const text = `${"1 ".repeat(30_000)}\n${"2 ".repeat(30_000)}`;
  expect(await refusal(read(text, { slotLength: 1 }))).toMatch(/30,000 columns.*\n.*save them as one column/);
});
