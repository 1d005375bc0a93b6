import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { wholeFile, withBytes } from "../../../../scenario/files/traces/bytes.js";
import { refusal, saved } from "../../support.js";
import { pcap, pcapngSection } from "./capture-writer.js";
import { holds, microseconds, quarters, read, sample } from "./support.js";

const bytesOf = (name) => readFileSync(sample(`traces/${name}`));
const NANO = [0.200000125, 0.9, 3.1, 5.000000001, 5.75];
const MICRO = [0.2, 0.9, 3.1, 5, 5.75];

test.for([
  ["micro.pcap", MICRO],
  ["modified.pcap", MICRO],
  ["nano.pcap", NANO],
  ["interfaces.pcapng", NANO],
  ["packed.pcapng.gz", NANO],
  ["sections.pcapng", [NANO[0], ...MICRO.slice(1)]],
  ["tcpdump.txt", MICRO],
  ["tcpdump-verbose.txt", MICRO],
  ["tcpdump-dates.txt", MICRO],
  ["tcpdump-gaps.txt", [0, 0.7, 2.9, 4.8, 5.55], { holds: "gaps" }],
  ["tshark.txt", NANO],
  ["tshark-dates.txt", NANO],
  ["tshark.json.gz", NANO],
  ["tshark.json.gz", NANO, { column: "frame.time" }],
  ["elastic.jsonl", NANO],
  ["fields.csv", NANO],
  ["interfaces.pcapng", [0.1, 2.75], { where: { interface: 1 } }],
  ["tcpdump.txt", MICRO, { where: { 6: "UDP" } }],
])("%s gives the times that were put into it", async ([name, times, keys]) => {
  const { values } = await read(bytesOf(name), { slotLength: "1s", ...keys });
  expect(values).toEqual(times.map((time) => expect.closeTo(time, 12)));
});

test("pcap in either byte order and resolution gives its packets", () =>
  holds(fc.tuple(microseconds, fc.boolean(), fc.boolean()), async ([times, isLittle, isNano]) => {
    expect((await read(pcap(times, isLittle, isNano), { slotLength: 0.25 })).counts).toEqual(quarters(times));
  }));

test("each section of pcapng has its own byte order, and each interface its resolution and offset", () => {
  const clock = fc.record({
    resolution: fc.constantFrom(6, 7, 9, 0x80 + 20, 0x80 + 30),
    offset: fc.integer({ min: -9, max: 9 }),
  });
  const section = fc.record({ isLittle: fc.boolean(), clocks: fc.array(clock, { minLength: 1, maxLength: 3 }) });
  return holds(fc.tuple(microseconds, section, section), async ([times, first, second]) => {
    const file = Buffer.concat([pcapngSection(times.slice(0, 2), first), pcapngSection(times.slice(2), second)]);
    expect((await read(file, { slotLength: "250ms" })).counts).toEqual(quarters(times));
  });
});

test("packets may straddle the pieces in which a file is read", async () => {
  const times = Array.from({ length: 5000 }, (_, i) => 997 * i);
  for (const file of [
    pcap(times, true, false),
    pcapngSection(times, { isLittle: true, clocks: [{ resolution: 6, offset: 0 }] }),
  ])
    for (const bytes of [file, gzipSync(file)])
      expect((await read(bytes, { slotLength: 0.25 })).counts).toEqual(quarters(times));
});

test("a capture with a changed byte is read or refused, and never crashes", () =>
  holds(
    fc.tuple(fc.constantFrom("nano.pcap", "sections.pcapng", "packed.pcapng.gz"), fc.nat(), fc.nat(255)),
    async ([name, place, byte]) => {
      const bytes = bytesOf(name);
      bytes[place % bytes.length] = byte;
      await read(bytes, { slotLength: 1 }).catch((error) => expect(error.name, error.stack).toBe("ScenarioError"));
    },
    150,
  ));

const changed = (name, place, ...bytes) => bytesOf(name).fill(Buffer.from(bytes), place, place + bytes.length);

test.for([
  [/truncated after 4 packets.\n.*editcap/, bytesOf("nano.pcap").subarray(0, -1)],
  [/truncated after 0 packets/, bytesOf("nano.pcap").subarray(0, 10)],
  [/holds no packets/, bytesOf("nano.pcap").subarray(0, 24)],
  [/truncated after 4 packets/, bytesOf("interfaces.pcapng").subarray(0, -4)],
  [/damaged after 0 packets: a packet claims to have/, changed("micro.pcap", 35, 0x7f)],
  [/damaged after 0 packets: the fraction/, changed("micro.pcap", 31, 0x7f)],
  [/damaged after 4 packets: the two lengths/, changed("sections.pcapng", 724, 0)],
  [/gzip file is truncated/, bytesOf("packed.pcapng.gz").subarray(0, -9)],
  [/gzip file is damaged/, changed("packed.pcapng.gz", 250, 0, 0)],
  [/a capture holds the times.*\nSet arrivals.slotLength/, bytesOf("nano.pcap"), { slotLength: undefined }],
  [/t.csv:2: the timestamp .* is earlier.*\nSet arrivals.sort/, pcap([2e6, 0], true, false)],
])("refused: %s", async ([message, bytes, keys]) =>
  expect(await refusal(read(bytes, { slotLength: 1, ...keys }))).toMatch(message),
);

test("unpacking stops at its limit", async () => {
  const file = saved({ "t.gz": gzipSync("0\n".repeat(100_000)) });
  expect(await withBytes(file, wholeFile, 200_000)).toHaveLength(200_000);
  expect(await refusal(withBytes(file, wholeFile, 199_999))).toMatch(/limit of .* once unpacked/);
});
