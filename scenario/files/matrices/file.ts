// What a `{file: …}` stands for. The kind of file is told by what it holds, not by its name.
import { gunzipSync } from "node:zlib";
import { placing } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { refuseDamaged, refuseUnpackedSize } from "../containers/arrays.js";
import { isContainer, openContainer } from "../containers/index.js";
import { chooseVariable, type Part, refusePart, type Variable } from "../containers/variables.js";
import { decodeText } from "../text.js";
import { codeOf } from "../write.js";
import { isListOfArrays, matricesOf } from "./arrays.js";
import { readTable } from "./cells.js";
import { isJsonObject, readJsonObject } from "./json.js";
import { checkOrder, type FileMatrix, type Rank } from "./matrix.js";
import { isOctaveText, readOctaveText } from "./octave.js";
import { chosenLines, pagesOf } from "./script.js";
import { isMatrixMarket, readMatrixMarket } from "./sparse.js";
import { linesOf, matrixOfLines } from "./text.js";

/** A list comes from a cell array or from an array with three axes. */
export type Matrices = FileMatrix | FileMatrix[];

function unpacked(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.fileBytes });
  } catch (error) {
    return codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? refuseUnpackedSize() : refuseDamaged("gzip file");
  }
}

const fromVariables = (variables: readonly Variable[], part: Part, rank: Rank): Matrices =>
  matricesOf(chooseVariable(variables, part, isListOfArrays).value, rank);

function fromText(text: string, part: Part, rank: Rank): Matrices {
  if (isJsonObject(text)) {
    const contents = readJsonObject(text, rank);
    if (Array.isArray(contents)) return fromVariables(contents, part, rank);
    refusePart(part);
    return contents;
  }
  const all = linesOf(text);
  if (isOctaveText(text)) return fromVariables(readOctaveText(all), part, rank);
  if (isMatrixMarket(text)) {
    refusePart(part);
    return readMatrixMarket(all, rank);
  }
  const lines = chosenLines(all, part);
  const read = (page: typeof lines, k: number): FileMatrix =>
    placing(
      ({ path = "" }) => ({ path: `[${k}]${path}` }),
      () => matrixOfLines(page, rank),
    );
  return pagesOf(lines)?.map(read) ?? matrixOfLines(lines, rank);
}

/** A fault has its line, if the file has lines, and the indices of its entry as its path. */
export function readMatrices(packed: Buffer, part: Part, rank: Rank): Matrices {
  const bytes = unpacked(packed);
  if (!isContainer(bytes)) return fromText(decodeText(bytes), part, rank);
  const contents = openContainer(bytes, part);
  if (Array.isArray(contents)) return fromVariables(contents, part, rank);
  // Titles and labels add a few rows and columns.
  const rows = contents.rows(({ cells }, count) => {
    checkOrder(Math.max(count, cells.length) - 100, rank);
    return true;
  });
  return readTable(rows, rank, ".");
}
