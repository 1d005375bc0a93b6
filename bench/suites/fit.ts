import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Results } from "../../scenario/results.js";
import { COMMAND, execute, inFolder, type Suite, seconds } from "../harness.js";
import { batchTrace, heavyTailedTrace, modulatedTrace } from "../traffic.js";

const PACKETS = 50_000;

/** The start of a trace that holds so many packets. */
function firstPackets(counts: number[], packets: number): number[] {
  let left = packets;
  const end = counts.findIndex((count) => {
    left -= count;
    return left <= 0;
  });
  if (end < 0) throw new Error(`the trace is ${left} packets short`);
  return counts.slice(0, end + 1);
}

/** The whole command, with the number of phases left to it. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const file = join(folder, "counts.txt");
    const timeFit = async (threads: number, repeats: number): Promise<number> => {
      const args = [COMMAND, "fit", file, "--threads", `${threads}`, "--format", "json"];
      return seconds(() => {
        const { diagnostics }: Results = JSON.parse(execute(process.execPath, args));
        if (diagnostics?.shortfalls.some(({ check }) => check === "queues"))
          throw new Error("the fit is poor, so its time means nothing");
      }, repeats);
    };
    const write = (counts: number[], packets = PACKETS): void =>
      writeFileSync(file, firstPackets(counts, packets).join("\n"));

    write(heavyTailedTrace(0.15, 6e5));
    const onTwo = await timeFit(2, 2);
    yield {
      name: "fit 50,000 packets of heavy-tailed on/off sources, two threads",
      value: onTwo,
      unit: "s",
      atMost: 15,
    };
    yield { name: "the same on one thread, against two", value: (await timeFit(1, 2)) / onTwo, unit: "times" };

    write(modulatedTrace([0.004, 0.05, 0.3], [5000, 500, 50], 6e6));
    yield {
      name: "fit 50,000 packets of a sparse MMPP, two threads",
      value: await timeFit(2, 1),
      unit: "s",
      atMost: 15,
    };
    write(batchTrace(0.1, 50, 7e5));
    yield {
      name: "fit 50,000 packets in batches of 50, two threads",
      value: await timeFit(2, 1),
      unit: "s",
      atMost: 15,
    };
    write(heavyTailedTrace(0.15, 9e6), 1e6);
    yield { name: "fit a million packets of on/off sources, two threads", value: await timeFit(2, 1), unit: "s" };
  });
