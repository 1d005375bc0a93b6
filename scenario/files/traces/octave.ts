// A trace in the text that Octave's `save` writes.
import { refuse } from "../../errors.js";
import { variableTable } from "../containers/index.js";
import { isOctaveText, readOctaveText } from "../matrices/octave.js";
import { linesOf } from "../matrices/text.js";
import { isBlank } from "../table.js";
import { decodeText } from "../text.js";
import { type Bytes, wholeFile } from "./bytes.js";
import { delimitedTable } from "./delimited.js";
import { cellTable } from "./layout.js";
import type { Request, TraceTable } from "./source.js";

/** The numbers of such a variable stand as in any table, and so can be read as a stream. */
const PLAIN_ROWS = /^(?:[#%] Created.*\n)?[#%] name: .*\n[#%] type: matrix\n[#%] rows: (?!1\n)/;

const startOf = (head: Buffer): string => decodeText(head.subarray(0, 1024));

export const isOctave = (head: Buffer): boolean => isOctaveText(startOf(head));

export async function octaveTable(bytes: Bytes, request: Request): Promise<TraceTable> {
  const { variable, sheet } = request;
  if (variable !== undefined || sheet !== undefined || !PLAIN_ROWS.test(startOf(bytes.head))) {
    const variables = readOctaveText(linesOf(decodeText(await wholeFile(bytes))));
    return cellTable(variableTable(variables, { variable, sheet }), request);
  }
  let names = 0;
  return delimitedTable(bytes, request, (text) => {
    if (text.startsWith(" name: ", 1) && ++names > 1)
      refuse("", "this file has several variables", "Choose one with the key variable, next to the key file.");
    return !isBlank(text);
  });
}
