import { printable } from "../output/words.js";
import type { Progress } from "../study/progress.js";

const BAR_WIDTH = 20;
const MILLISECONDS_BETWEEN_DRAWS = 200;
const CLEAR_LINE = "\r\x1b[K";

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function progressLine(
  { finished, total, fraction, secondsLeft, activity }: Progress,
  elapsed: number,
  columns: number,
): string {
  const filled = Math.round(fraction * BAR_WIDTH);
  const time = secondsLeft === undefined ? `${duration(elapsed)} so far` : `${duration(secondsLeft)} left`;
  const parts = [
    `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}]`,
    total > 1 && `${finished}/${total}`,
    time,
    printable(activity),
  ];
  return parts
    .filter(Boolean)
    .join("  ")
    .slice(0, columns - 1);
}

/** One line on a terminal, redrawn by a timer so that a quick run shows nothing and a silent solver still ticks. */
export function progressBar(
  stream: NodeJS.WriteStream,
): { update(progress: Progress): void; clear(): void } | undefined {
  if (!stream.isTTY || process.env.TERM === "dumb") return undefined;
  const start = performance.now();
  let latest: Progress | undefined;
  let drawn = false;
  const timer = setInterval(() => {
    if (!latest) return;
    drawn = true;
    stream.write(CLEAR_LINE + progressLine(latest, (performance.now() - start) / 1000, stream.columns || 80));
  }, MILLISECONDS_BETWEEN_DRAWS);
  return {
    update(progress) {
      latest = progress;
    },
    clear() {
      clearInterval(timer);
      if (drawn) stream.write(CLEAR_LINE);
    },
  };
}
