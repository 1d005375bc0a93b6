import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scanTrace } from "../../scenario/files/trace.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { inFolder, type Suite, seconds } from "../harness.js";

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

function traceSeconds(folder: string, rows: number): Promise<number> {
  const file = join(folder, "trace.csv");
  writeFileSync(file, Array.from({ length: rows }, (_, i) => (1.7e9 + i / 7).toFixed(6)).join("\n"));
  return seconds(async () => {
    await scanTrace(
      { type: "trace", file, slotLength: 0.01 },
      () => {},
      () => {},
    );
  }, 2);
}

/** Loading takes time linear in the input's size. The targets allow a fifth more for the noise of timing. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const inputs: [string, (size: number) => Promise<number>, number, number][] = [
      ["a sweep of 10,000 points", sweepSeconds, 10_000, 1000],
      ["a dense QBD of order 1000 from files", (order) => qbdSeconds(folder, order), 1000, 316],
      ["a trace of 1,000,000 timestamps", (rows) => traceSeconds(folder, rows), 1e6, 1e5],
    ];
    for (const [name, time, size, tenth] of inputs) {
      const [small, large] = [await time(tenth), await time(size)];
      yield { name: `load ${name}`, value: large, unit: "s" };
      yield { name: `load ${name}, against a tenth of it`, value: large / small, unit: "times", atMost: 12 };
    }
  });
