import { printable } from "../output/words.js";
import type { Progress } from "../study/progress.js";

const BAR_WIDTH = 20;
const MILLISECONDS_BETWEEN_DRAWS = 200;
/** A log gets a line whenever the time so far has doubled, within these bounds. */
const SECONDS_BETWEEN_LOGS = { least: 10, most: 300 };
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
    (fraction > 0 || secondsLeft !== undefined) && `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}]`,
    total > 1 && `${finished}/${total}`,
    time,
    printable(activity),
  ];
  return parts
    .filter(Boolean)
    .join("  ")
    .slice(0, columns - 1);
}

export interface ProgressDisplay {
  update(progress: Progress): void;
  clear(): void;
}

/**
 * One line on a terminal, redrawn by a timer so that a quick run shows nothing and a silent solver still ticks.
 * Elsewhere there is nothing, unless the run `logs`: then a long one writes a plain line now and then.
 */
export function progressBar(stream: NodeJS.WriteStream, logs = false): ProgressDisplay | undefined {
  const redraws = stream.isTTY && process.env.TERM !== "dumb";
  if (!redraws && !logs) return undefined;
  const start = performance.now();
  let latest: Progress | undefined;
  let drawn = false;
  let logDue = SECONDS_BETWEEN_LOGS.least;
  const timer = setInterval(() => {
    if (!latest) return;
    const elapsed = (performance.now() - start) / 1000;
    if (redraws) {
      drawn = true;
      stream.write(CLEAR_LINE + progressLine(latest, elapsed, stream.columns || 80));
    } else if (elapsed >= logDue) {
      logDue = elapsed + Math.min(elapsed, SECONDS_BETWEEN_LOGS.most);
      stream.write(`${progressLine(latest, elapsed, Number.POSITIVE_INFINITY)}\n`);
    }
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
