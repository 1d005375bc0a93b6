import { closeSync, openSync, readSync } from "node:fs";
import type { SpooledTrace } from "../simulator.js";
import type { Traffic } from "./line.js";

const PAGE = 2 ** 14;

/** Plays a trace once, a page of packets at a time, and is silent after its end. */
export function traceTraffic({ path, packets, slots, timestamps }: SpooledTrace): Traffic {
  const page = new Float64Array(PAGE);
  let pageStart = -PAGE;
  const packetAt = (index: number): number => {
    if (index < pageStart || index >= pageStart + PAGE) {
      const file = openSync(path, "r");
      readSync(file, page, 0, page.byteLength, index * page.BYTES_PER_ELEMENT);
      closeSync(file);
      pageStart = index;
    }
    return page[index - pageStart];
  };
  return {
    load: packets / slots,
    peakRate: Math.max(1, packets / slots),
    timeScale: 1,
    firstPhase: () => 0,
    draw(line, _from, to) {
      while (line.phase < packets && packetAt(line.phase) < to) {
        const instant = packetAt(line.phase);
        const first = line.phase;
        do line.phase++;
        while (!timestamps && line.phase < packets && packetAt(line.phase) === instant);
        if (timestamps) line.schedule(instant);
        else line.scatter(instant, line.phase - first);
      }
    },
  };
}
