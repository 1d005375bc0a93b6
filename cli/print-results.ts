import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatResults } from "../output/index.js";
import { printableLines } from "../scenario/errors.js";
import type { Results } from "../scenario/results.js";
import { STDERR, STDOUT, type Target, writeText } from "../study/files.js";
import { tell } from "../study/messages.js";
import type { CheckedOptions } from "../study/options.js";

function tryToWrite(target: Target, text: string): boolean {
  try {
    writeText(target, text);
    return true;
  } catch (error) {
    tell((error as Error).message);
    return false;
  }
}

/** CSV has no escapes. A file gets users' text as it is, but a terminal must not obey it. */
export const forStandardOutput = (text: string, format: string): string =>
  format === "csv" && process.stdout.isTTY ? printableLines(text) : text;

function keepElsewhere(text: string, format: string): void {
  const spare = join(tmpdir(), `contend-results-${randomUUID().slice(0, 8)}.${format}`);
  if (tryToWrite(spare, text)) tell(`The results are in ${spare} instead.`);
  else tryToWrite(STDERR, `The results follow here instead.\n${text}`);
}

/**
 * Prints results that no file holds, and says whether standard output took them. If it did not, they go to a temporary
 * file, or else to standard error: they may have cost hours.
 */
export async function printResults(results: Results, { format, output }: CheckedOptions): Promise<boolean> {
  const colour = process.stdout.isTTY && process.stdout.hasColors();
  const text = await formatResults(results, format, colour).catch((error: Error) =>
    tell(`contend itself failed to make the ${format} form of the results: ${error.message}\nPlease report this.`),
  );
  if (text === undefined) keepElsewhere(await formatResults(results, "json"), "json");
  else if (!tryToWrite(STDOUT, forStandardOutput(text, format))) keepElsewhere(text, format);
  else {
    if (output !== undefined) tell("The results went to standard output instead.");
    return true;
  }
  return false;
}
