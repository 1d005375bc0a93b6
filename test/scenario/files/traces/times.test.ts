import fc from "fast-check";
import { expect, test } from "vitest";
import { faultOf, pointOf, refusal, saved } from "../../support.js";
import { asSeconds, holds, microseconds, quarters, read } from "./support.js";

test.for([
  ["Fri May  3 08:00:00 2024", "Fri May  3 08:00:02.5 2024"],
  ["Fri May  3 08:00:00 CEST 2024", "Fri May  3 06:00:02.5 UTC 2024"],
  ["Fri, 03 May 2024 08:00:00 +0200", "Fri, 03 May 2024 06:00:02.5 GMT"],
  ["Fri May 03 2024 08:00:00 GMT+0200 (Central European Summer Time)", "Fri May 03 2024 08:00:02.5 GMT+0200"],
  ["Oct 27, 2024 02:59:59.000000000 CEST", "Oct 27, 2024 02:00:01.500000000 CET"],
  ["May  3, 2024 08:00:00.0 W. Europe Daylight Time", "May  3, 2024 08:00:02.5 W. Europe Daylight Time"],
  ["2024-05-03 08:00:00 IST", "2024-05-03 08:00:02.5 IST"],
  ["2024-05-03 08:00:00 +0530 IST", "2024-05-03T02:30:02.5Z"],
  ["2024-05-03T08:00:00+02:00[Europe/Paris]", "2024-05-03 01:00:02.5-05"],
  ["[03/May/2024:08:00:00 -0700]", "[03/May/2024:08:00:02.5 -0700]"],
  ["03-May-2024 08:00:00", "03-May-2024 08:00:02.500"],
  ["May 3, 2024 @ 08:00:00.000", "May 3, 2024 @ 08:00:02.500"],
  ["5/13/2024 11:59:59 PM", "5/14/2024 12:00:01.5 AM"],
  ["31/05/2024 23:59:59", "01/06/2024 00:00:01.5"],
  ["20240503T235959Z", "20240504T000001.5Z"],
  ["20240503235959", "20240504000001.5"],
  ["Dec 31 23:59:59", "Jan  1 00:00:01.5"],
  ["23:59:59", "00:00:01.5"],
  ["0 days 23:59:59", "1 days 00:00:01.500000"],
  ["+1e+09ns", "3500ms"],
])("from %s to %s is 2.5 s", async (pair) => {
  for (const text of [pair.join("\n"), `t;x\n${pair.map((time) => `${time};a`).join("\n")}`])
    expect((await read(text, { slotLength: 1 })).values).toEqual([0, 2.5]);
});

test.for([
  ["May  3 08:00:00 host sshd[7]: it's open, at last", "May  3 08:00:02.5 host cron[12]: done, 3 jobs"],
  ["2024-05-03 08:00:00,000 INFO got 1, sent 2", "2024-05-03 08:00:02,500 INFO got 7, sent 1"],
  [
    '192.0.2.1 - - [03/May/2024:08:00:00 +0200] "GET / HTTP/1.1" 200 5',
    '192.0.2.1 - - [03/May/2024:08:00:02.5 +0200] "GET /a HTTP/1.1" 200 9',
  ],
  ["2024-05-03 08:00:00 -90", "2024-05-03 08:00:02.5 -11"],
])("the time is found in the line %s", async (pair) => {
  expect((await read(pair.join("\n"), { slotLength: 1 })).values).toEqual([0, 2.5]);
});

test.for([
  ["0\n0.00005", "20us"],
  ["time_ms\n0\n0.05", "20us"],
  ["Time (µs)\n0\n50", "0.02ms"],
  ["t,x\nns,-\n0,a\n50000,a", "20us"],
  ["1700000000000\n1700000002500", "1s"],
  ["1700000000000000000\n1700000000000050000", "20us"],
  ["08:00:00\n08:02:30", "1min"],
  ["time_ms\n0\n50", 20],
  ["0 ms\n50 ms", 20],
  ["0 ms\n50 ms", "20ms"],
  ["0 ms\n2.5 s", 1],
])("%j is 2.5 slots of %s", async ([text, slotLength]) => {
  expect((await read(text, { slotLength })).values).toEqual([0, 2.5]);
});

test("a date from another column leaves the slots of the first day where they were", async () => {
  const [alone, dated] = ["08:00:00\n08:00:02", "2024-05-03,08:00:00\n2024-05-03,08:00:02"];
  expect((await read(dated, { slotLength: 0.7, column: 2 })).values).toEqual(
    (await read(alone, { slotLength: 0.7 })).values,
  );
});

test("a moment is the same in every zone", () => {
  const zones = fc.array(fc.integer({ min: -48, max: 56 }), { minLength: 12, maxLength: 12 });
  return holds(fc.tuple(microseconds, fc.nat(4e9), zones), async ([times, start, quarterHours]) => {
    const lines = times.map((time, i) => {
      const offset = 900_000 * quarterHours[i];
      const local = new Date(1000 * (start + Math.floor(time / 1e6)) + offset).toISOString().slice(0, 19);
      const zone = (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
      return `${local}.${asSeconds(time).split(".")[1]}${zone}`;
    });
    expect((await read(lines.join("\n"), { slotLength: 0.25 })).counts).toEqual(quarters(times));
  });
});

test("gaps, a unit, sorting and disorder within slots all give the digits of the plain times", () =>
  holds(microseconds, async (times) => {
    const instants = async (list, keys) =>
      (await read(list.map((time) => asSeconds(time)).join("\n"), { slotLength: 0.7, ...keys })).values;
    const plain = await instants(times);
    const slotOf = (time) => Math.floor(time / 700_000);
    expect(
      await instants(
        times.map((time, i) => time - (times[i - 1] ?? 0)),
        { holds: "gaps" },
      ),
    ).toEqual(plain);
    expect(await instants(times, { slotLength: "700ms" })).toEqual(plain);
    expect(await instants(times.toReversed(), { sort: true })).toEqual(plain);
    expect(
      await instants(
        times.toSorted((a, b) => slotOf(a) - slotOf(b) || b - a),
        { holds: "times" },
      ),
    ).toEqual(plain);
  }));

test.for([
  ["1.5\n2.1\n1.9", {}, /t.csv:3: .*earlier.*\nSet arrivals.sort/],
  ["2024-10-27 02:59:58\n2024-10-27 02:00:01", {}, /If summer time ended here/],
  ["10:00:00\n09:30:00", {}, /If midnight lies between/],
  ["23:59:59\n00:00:01\n23:59:59.9", {}, /t.csv:3: .*earlier/],
  ["23:59:59\n00:00:01", { sort: true }, /t.csv:2: .*midnight/],
  ["Feb 28 23:59:59\nMar  1 00:00:01", {}, /end of February/],
  ["2024-05-03 08:00:00 IST\n2024-05-03 08:00:01 UTC", {}, /zone IST, whose offset is not known/],
  ["d,t\n01/05/2024,08:00:00\n02/05/2024,08:00:01", { column: "t" }, /t.csv:3: .*day or the month first/],
  ["1\n-2", { holds: "gaps" }, /t.csv:2: the gap -2 is negative/],
  ["1\nNaN", { holds: "gaps" }, /t.csv:2: this is NaN/],
  ["2024-05-03", { holds: "gaps" }, /is a date, not a gap/],
])("%j with %j is refused", async ([text, keys, message]) =>
  expect(await refusal(read(text, { slotLength: 1, ...keys }))).toMatch(message),
);

test("the keys are taken as people type them", async () => {
  const scenario = (keys) => `model: ctm\narrivals: {type: trace, file: '${saved({ "t.csv": "1" })}', ${keys}}`;
  const keysOf = async (keys) => (await pointOf(scenario(keys))).scenario.arrivals;
  expect(await keysOf("slotLength: 20 µs, Holds: Gaps, sort: yes")).toMatchObject({
    slotLength: "20us",
    holds: "gaps",
    sort: true,
  });
  expect((await keysOf("slotLength: 1/4")).slotLength).toBe(0.25);
  expect((await keysOf("where: {ip.src: 192.0.2.1, 2: [r, 7]}")).where).toEqual({ "ip.src": "192.0.2.1", 2: ["r", 7] });
  expect(await faultOf(scenario("slotLength: 2 m"))).toMatch(/s.yaml:2: arrivals.slotLength: "m" is not a known unit/);
  expect(await faultOf(scenario("slotLength: 0ms"))).toMatch(/too small/);
  expect(await faultOf(scenario("slotLength: -1"))).toMatch(/-1 is negative/);
  expect(await faultOf(scenario("where: r"))).toMatch(/arrivals.where: .*\n.*\{event: r\}/);
});
