import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { loadStudy } from "../../scenario/loading/load.js";
import { growth, inFolder, type Run, runToEnd, type Suite, seconds } from "../harness.js";

function sweepSeconds(points: number): Promise<number> {
  const sweep = { "arrivals.rate": { from: 1e-5, to: points * 1e-5, step: 1e-5 } };
  return seconds(() => loadStudy([{ data: { model: "ctm", arrivals: { type: "poisson" }, sweep } }]));
}

/** A dense QBD whose six blocks are files of full-precision numbers. */
function qbdSeconds(folder: string, order: number): Promise<number> {
  const block = (name: string, rowSum: number): { file: string } => {
    const weights = Array.from({ length: order }, (_, j) => (2 * rowSum * (j + 1)) / (order * (order + 1)));
    writeFileSync(join(folder, name), `${weights}\n`.repeat(order));
    return { file: join(folder, name) };
  };
  const boundary = { local: block("b1", 0.7), up: block("b0", 0.3), down: block("b2", 0.4) };
  const data = { model: "qbd", up: block("a0", 0.3), local: block("a1", 0.3), down: block("a2", 0.4), boundary };
  return seconds(() => loadStudy([{ data }]), 1);
}

function capture(packets: number): Buffer {
  const bytes = Buffer.alloc(24 + 32 * packets);
  const put = (at: number, words: number[]): void => {
    for (const [i, word] of words.entries()) bytes.writeUInt32LE(word, at + 4 * i);
  };
  put(0, [0xa1b2c3d4, 0x40002, 0, 0, 16, 1]);
  for (let i = 0; i < packets; i++) put(24 + 32 * i, [1.7e9 + Math.floor(i / 7), 142_857 * (i % 7), 16, 60]);
  return bytes;
}

const lines = (packets: number, lineOf: (time: string) => string): string =>
  Array.from({ length: packets }, (_, i) => lineOf((1.7e9 + i / 7).toFixed(6))).join("\n");

const TRACES: Record<string, (packets: number) => string | Buffer> = {
  text: (packets) => lines(packets, String),
  "gzipped JSON Lines": (packets) => gzipSync(lines(packets, (time) => `{"time":${time},"event":"r"}`)),
  pcap: capture,
};

/** The command reads the whole trace, and plays its first slot. */
function traceCost(folder: string, content: string | Buffer): Omit<Run, "results"> {
  const file = join(folder, "trace");
  writeFileSync(file, content);
  return runToEnd("timeline --slots 1", { model: "ctm", arrivals: { type: "trace", file, slotLength: "10ms" } }, 0);
}

/** Loading takes time linear in the input's size. The targets allow a fifth more for the noise of timing. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const inputs: [string, (size: number) => Promise<number>, number, number][] = [
      ["a sweep of 10,000 points", sweepSeconds, 10_000, 1000],
      ["a dense QBD of order 1000 from files", (order) => qbdSeconds(folder, order), 1000, 316],
    ];
    for (const [name, time, size, tenth] of inputs) {
      const [small, large] = [await time(tenth), await time(size)];
      yield { name: `load ${name}`, value: large, unit: "s" };
      yield { name: `load ${name}, against a tenth of it`, value: large / small, unit: "times", atMost: 12 };
    }
    for (const [name, make] of Object.entries(TRACES)) {
      const [small, large] = [3e5, 3e6].map((packets) => traceCost(folder, make(packets)));
      yield { name: `read 3,000,000 packets of ${name}`, value: large.seconds, unit: "s" };
      yield* growth(`3,000,000 packets of ${name} against a tenth`, small, large);
    }
  });
