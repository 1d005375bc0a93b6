// The vectors and matrices that a scenario takes from files.
import { formatCount, formatValue, placing, ScenarioError } from "../errors.js";
import type { Part } from "../files/containers/variables.js";
import { type Matrices, readMatrices } from "../files/matrices/file.js";
import { inOrderOf } from "../files/matrices/labels.js";
import type { FileMatrix, Rank } from "../files/matrices/matrix.js";
import { displayPath, readFileBytes } from "../files/text.js";
import type { Wanted } from "./conform.js";
import { vectorOfRows } from "./conform-numbers.js";
import type { Layer } from "./layers.js";
import { formatPath, type Path } from "./paths.js";

/** A `{file: …}` at a key, with the absolute path of its file. */
export interface FileUse {
  at: Path;
  file: string;
  wanted: Wanted;
  contents: Matrices;
}

/** Reads each file once, however many scenarios name it. */
export class MatrixFiles {
  private readonly read = new Map<string, Matrices>();

  contents(file: string, part: Part, rank: Rank, path: string): Matrices {
    const key = JSON.stringify([file, part.variable, part.sheet, rank]);
    const contents =
      this.read.get(key) ??
      placing(
        ({ path: cell = "" }) => ({ file: displayPath(file), path: path + (rank === 2 ? cell : "") }),
        () => readMatrices(readFileBytes(file), part, rank),
      );
    this.read.set(key, contents);
    return contents;
  }

  use(at: Path, file: string, part: Part, wanted: Wanted): FileUse {
    const contents = this.contents(file, part, wanted === "vector" ? 1 : 2, formatPath(at));
    const use = { at, file, wanted, contents };
    if (Array.isArray(contents) && (wanted === "vector" || wanted === "matrix")) {
      const problem = `this is a list of ${formatCount(contents.length, "matrix", "matrices")}, where one ${wanted} is needed`;
      refuseUse(use, problem, "Save the one that you need in a file of its own.");
    }
    if (!Array.isArray(contents) && wanted === "list") {
      const fix = "Save a cell array or an array with 3 axes, or list a {file: ...} for each matrix.";
      refuseUse(use, "this is one matrix, where a list of matrices is needed", fix);
    }
    return use;
  }
}

function refuseUse({ at, file }: FileUse, problem: string, fix: string): never {
  throw new ScenarioError({ file: displayPath(file), path: formatPath(at), problem, fix });
}

/** The blocks of a chain share their phases, but arrivals and service each have their own. */
const ownerOf = ({ at }: FileUse): unknown => (at[0] === "arrivals" || at[0] === "service" ? at[0] : "");

/** Puts a labelled vector in the order of a matrix with the same labels. Other files that disagree on the order are refused. */
function inCommonOrder(uses: readonly FileUse[]): FileUse[] {
  const orders: { labels: string[]; from: FileUse }[] = [];
  const ordered = (use: FileUse, given: FileMatrix): FileMatrix => {
    let matrix = given;
    for (const { labels, from } of orders.filter((order) => ownerOf(order.from) === ownerOf(use))) {
      const moved = inOrderOf(labels, matrix);
      if (moved !== matrix && (use.wanted !== "vector" || from.wanted === "vector")) {
        const first = labels.slice(0, 5).map(formatValue).join(", ");
        const problem = `the labels here are those of ${formatPath(from.at)}, but in another order`;
        refuseUse(
          use,
          problem,
          `List the phases in one order everywhere: ${first}${labels.length > 5 ? ", ..." : ""}.`,
        );
      }
      matrix = moved;
    }
    for (const labels of [matrix.rowLabels, matrix.columnLabels]) {
      const isKnown = orders.some((order) => ownerOf(order.from) === ownerOf(use) && `${order.labels}` === `${labels}`);
      if (labels && !isKnown) orders.push({ labels, from: use });
    }
    return matrix;
  };
  return uses
    .toSorted((one, other) => Number(one.wanted === "vector") - Number(other.wanted === "vector"))
    .map((use) => {
      const { contents } = use;
      return {
        ...use,
        contents: Array.isArray(contents) ? contents.map((one) => ordered(use, one)) : ordered(use, contents),
      };
    });
}

function layerOf({ at, file, wanted, contents }: FileUse): Layer {
  const layer = (value: unknown, lineOf: (path: Path) => number | undefined): Layer => ({
    at,
    value,
    origin: { folder: "", file: displayPath(file), lineOf },
    from: [],
  });
  if (Array.isArray(contents)) {
    const list = contents.map(({ rows }) => rows);
    return layer(list, ([k, row]) => contents[k as number]?.lines[row as number]);
  }
  const { rows, lines } = contents;
  if (wanted !== "vector") return layer(rows, ([row]) => lines[row as number]);
  const vector = placing(
    () => ({ file: displayPath(file) }),
    () => vectorOfRows(rows, formatPath(at)),
  );
  return layer(vector, ([entry]) => lines[rows.length === 1 ? 0 : (entry as number)]);
}

/** The layers that put the numbers of a scenario's files at their keys. */
export const fileLayers = (uses: readonly FileUse[]): Layer[] => inCommonOrder(uses).map(layerOf);
