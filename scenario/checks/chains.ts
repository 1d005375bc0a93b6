import type { Warn } from "../definition.js";
import { formatCount, refuse } from "../errors.js";
import type { Rows } from "../fields.js";
import { type Block, checkMarks, checkOneClass, checkSize, normaliseRows, orderOf, refuseReducible } from "./blocks.js";
import { separateClasses } from "./classes.js";
import { checkInitial } from "./probabilities.js";

type Moves = Record<"up" | "local" | "down", Rows>;

interface Qbd extends Moves {
  boundary: Moves;
  marks?: Partial<Moves> & { boundary?: Partial<Moves> };
  initial?: number[];
}

interface TreeBlocks {
  root: Rows;
  local?: Rows;
  up: Rows[];
  down: Rows[];
}

interface TreeProcess extends TreeBlocks {
  marks?: Partial<TreeBlocks>;
  initial?: number[];
}

function blocksOf(moves: Moves, marks: Partial<Moves> | undefined, prefix: string): Block[] {
  return (["up", "local", "down"] as const).map((key) => ({
    path: prefix + key,
    rows: moves[key],
    marked: marks?.[key],
  }));
}

/** Level 0 may hold a class of its own. Lumping all higher levels together can join classes, but never part them. */
function checkBoundaryClasses({ up, local, down, boundary }: Qbd): void {
  const low = boundary.local.length;
  const apart = separateClasses(low + local.length, (from, to) => {
    const [i, j] = [from - low, to - low];
    if (i < 0) return (j < 0 ? boundary.local[from][to] : boundary.up[from][j]) > 0;
    return (j < 0 ? boundary.down[i][to] : up[i][j] + local[i][j] + down[i][j]) > 0;
  });
  if (apart === undefined) return;
  const states = apart.map((state) => (state < low ? `phase ${state} of level 0` : `phase ${state - low} above it`));
  refuseReducible("boundary", "the chain", states);
}

export function checkQbd(chain: Qbd, warn: Warn): void {
  const [up, local, down] = blocksOf(chain, chain.marks, "");
  const [firstUp, firstLocal, firstDown] = blocksOf(chain.boundary, chain.marks?.boundary, "boundary.");
  const [phases, firstPhases] = [orderOf(local), orderOf(firstLocal)];
  for (const block of [up, down]) checkSize(block, phases, phases, "like local");
  checkSize(firstUp, firstPhases, phases, "to lead from the phases of boundary.local to those of local");
  checkSize(firstDown, phases, firstPhases, "to lead from the phases of local to those of boundary.local");
  for (const block of [up, local, down, firstUp, firstLocal, firstDown]) checkMarks(block);
  const fromAbove = [up, local, down];
  normaliseRows([fromAbove, [firstDown, local, up]], warn);
  normaliseRows([[firstLocal, firstUp]], warn);
  checkOneClass(fromAbove);
  checkBoundaryClasses(chain);
  checkInitial(chain.initial, firstPhases, "initial", warn);
}

function childBlocks(chain: TreeProcess, key: "up" | "down"): Block[] {
  const children = chain.up.length;
  for (const [path, blocks] of Object.entries({ [key]: chain[key], [`marks.${key}`]: chain.marks?.[key] })) {
    if (blocks === undefined || blocks.length === children) continue;
    const problem = `this has ${formatCount(blocks.length, "block")}, but up has ${children}`;
    refuse(path, problem, "Give one block for each child, with zeros where there is no move.");
  }
  return chain[key].map((rows, child) => ({ path: `${key}[${child}]`, rows, marked: chain.marks?.[key]?.[child] }));
}

export function checkTreeProcess(chain: TreeProcess, warn: Warn): void {
  const root = { path: "root", rows: chain.root, marked: chain.marks?.root };
  const phases = orderOf(root);
  const [up, down] = [childBlocks(chain, "up"), childBlocks(chain, "down")];
  const zeros = (): Rows => chain.root.map((row) => row.map(() => 0));
  const local = { path: "local", rows: chain.local ?? zeros(), marked: chain.marks?.local };
  for (const block of [root, local, ...up, ...down]) {
    checkSize(block, phases, phases, "like root");
    checkMarks(block);
  }
  const onward = chain.local ? [local, ...up] : up;
  normaliseRows([[root, ...up], ...down.map((block) => [block, ...onward])], warn);
  checkOneClass([root, ...onward, ...down]);
  checkInitial(chain.initial, phases, "initial", warn);
}
