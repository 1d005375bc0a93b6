import { asList, isList, type OneOrMore } from "../blocks.js";
import type { Warn } from "../definition.js";
import { formatCount, formatNumber, refuse } from "../errors.js";
import type { Rows } from "../fields.js";
import { listsTextRows } from "../loading/conform-numbers.js";
import { valueAt } from "../loading/paths.js";
import {
  type Block,
  checkMarks,
  checkOneClass,
  checkSize,
  type Exits,
  nameOf,
  normaliseRows,
  orderOf,
  refuseReducible,
  rowSum,
  turnToSquares,
} from "./blocks.js";
import { balances } from "./chain-matrix.js";
import { separateClasses } from "./classes.js";
import { checkInitial, EXACT, isRounding, SILENT, scale, sum } from "./probabilities.js";

interface Moves {
  up: OneOrMore;
  local: Rows;
  down: OneOrMore;
}

interface Qbd extends Moves {
  boundary: Moves;
  marks?: Partial<Moves> & { boundary?: Partial<Moves> };
  initial?: number[];
  time?: string;
}

/** The blocks under one prefix. The k-th of a list moves k levels. */
interface Jumps {
  up: Block[];
  local: Block;
  down: Block[];
}

/** Texts of one row each are the rows of one matrix, unless a block has only one row: then each is a block. */
function splitTextRows(chain: Qbd, given: unknown): void {
  const [phases, firstPhases] = [chain.local.length, chain.boundary.local.length];
  for (const place of [[], ["marks"]]) {
    const boundary = valueAt(chain, ...place, "boundary") as Partial<Moves> | undefined;
    for (const [key, height] of [
      ["up", firstPhases],
      ["down", phases],
    ] as const) {
      const rows = boundary?.[key];
      if (height === 1 && rows && !isList(rows) && listsTextRows(valueAt(given, ...place, "boundary", key)))
        boundary[key] = rows.map((row) => [row]);
    }
  }
}

function jumpsOf(moves: Moves, marks: Partial<Moves> | undefined, prefix: string): Jumps {
  const listOf = (key: keyof Moves): Block[] => {
    const [path, blocks, marked] = [prefix + key, asList(moves[key]), asList(marks?.[key])];
    if (marked.length > blocks.length) {
      const problem = `this has ${formatCount(marked.length, "block")}, but ${path} has only ${blocks.length}`;
      refuse(`marks.${path}`, problem, `Give at most one marked part for each block of ${path}, in the same order.`);
    }
    const place = (given: OneOrMore | undefined, k: number): string =>
      given && isList(given) ? `${path}[${k}]` : path;
    return blocks.map((rows, k) => ({
      path: place(moves[key], k),
      rows,
      marked: marked[k],
      markedPath: `marks.${place(marks?.[key], k)}`,
    }));
  };
  return { up: listOf("up"), local: listOf("local")[0], down: listOf("down") };
}

function checkSizes(above: Jumps, boundary: Jumps): void {
  const [phases, firstPhases] = [orderOf(above.local), orderOf(boundary.local)];
  for (const block of [...above.up, ...above.down]) {
    if (phases === 1 && block.rows.flat().length > 1 && !block.path.endsWith("]")) {
      const problem = `this matrix is ${block.rows.length} × ${block.rows[0].length}, but must be 1 × 1, like local`;
      refuse(block.path, problem, "For jumps of several levels, give a list of matrices, such as [[[0.2]], [[0.1]]].");
    }
    checkSize(block, phases, phases, "like local");
  }
  for (const block of boundary.up)
    checkSize(block, firstPhases, phases, "to lead from the phases of boundary.local to those of local");
  for (const block of boundary.down)
    checkSize(block, phases, firstPhases, "to lead from the phases of local to those of boundary.local");
  if (boundary.down.length === above.down.length) return;
  const problem = `this has ${formatCount(boundary.down.length, "block")}, but down has ${above.down.length}`;
  refuse("boundary.down", problem, "Give one block for each block of down: the k-th leads from level k to level 0.");
}

/** `adviceOnDiagonal` is for a negative entry on the diagonal, which is allowed without it. */
function checkSigns(path: string, rows: Rows, adviceOnDiagonal?: string): void {
  for (const [i, row] of rows.entries()) {
    const j = row.findIndex((entry, to) => entry < 0 && (to !== i || adviceOnDiagonal !== undefined));
    if (j < 0) continue;
    refuse(
      `${path}[${i}][${j}]`,
      `${formatNumber(row[j], 15)} is negative`,
      (i === j && adviceOnDiagonal) || AT_LEAST_0,
    );
  }
}

const AT_LEAST_0 = "Give a number that is at least 0.";
const ADD_TIME = "Give probabilities; or, if the blocks hold the rates of a generator, add time: continuous.";
const MARK_A_RATE = "Give the rate of the marked events that change nothing, which is at least 0.";

/** Sums of larger rates could overflow. */
const LARGEST_RATE = 1e300;

function checkEntries({ up, local, down }: Jumps, isContinuous: boolean): void {
  checkSigns(local.path, local.rows, isContinuous ? undefined : ADD_TIME);
  if (local.marked) checkSigns(`marks.${local.path}`, local.marked, isContinuous ? MARK_A_RATE : AT_LEAST_0);
  checkMarks(local, isContinuous ? "generator" : "probabilities");
  const fastest = local.rows.findIndex((row, i) => Math.max(-row[i], local.marked?.[i][i] ?? 0) > LARGEST_RATE);
  if (fastest >= 0)
    refuse(
      `${local.path}[${fastest}]`,
      `the rates of this phase exceed ${LARGEST_RATE}`,
      "Use a shorter unit of time.",
    );
  for (const block of [...up, ...down]) {
    checkSigns(block.path, block.rows, AT_LEAST_0);
    if (block.marked) checkSigns(`${block.markedPath}`, block.marked, AT_LEAST_0);
    checkMarks(block, isContinuous ? "rates" : "probabilities");
  }
}

/** The rates out of each phase must sum to 0. Rounding is taken from the diagonal of the first block. */
function balanceRows(blocks: Exits, warn: Warn): void {
  const { path, rows } = blocks[0];
  let hasWarned = false;
  for (const [phase, row] of rows.entries()) {
    const rates = blocks.flatMap((block) => block.rows[phase]);
    const total = sum(rates);
    const fault = `row ${phase} of ${nameOf(blocks)} sums to ${formatNumber(total)}`;
    if (!Number.isFinite(total) || !balances(rates, row[phase])) {
      const fix =
        row[phase] >= 0 && isRounding(total - 1, [rates])
          ? "If the blocks hold probabilities, remove time: continuous."
          : `Put minus the total rate out of phase ${phase} on the diagonal of ${path}. Row i must hold the transitions out of phase i.`;
      refuse(`${path}[${phase}]`, `${fault}, but in continuous time it must sum to 0`, fix);
    }
    if (!hasWarned && Math.abs(total) > SILENT * Math.abs(row[phase])) {
      warn(`${path}[${phase}]`, `${fault}, which looks like rounding, and was taken as 0`);
      hasWarned = true;
    }
    if (Math.abs(total) > EXACT * Math.abs(row[phase])) row[phase] -= total;
  }
}

/** Visits each row of each block of `boundary.down`, with the total of the falls that it stands for. */
function forEachLanding(down: Exits, landings: Exits, visit: (k: number, phase: number, falls: number) => void): void {
  for (const phase of down[0].rows.keys()) {
    for (let k = landings.length - 1, falls = 0; k >= 0; k--) {
      falls += sum(down[k].rows[phase]);
      visit(k, phase, falls);
    }
  }
}

/** The way from level k to 0 stands for every fall of k levels or more. */
function checkLandings(down: Exits, landings: Exits, warn: Warn): void {
  let hasWarned = false;
  forEachLanding(down, landings, (k, phase, falls) => {
    const { path, rows } = landings[k];
    const total = sum(rows[phase]);
    const miss = Math.abs(total - falls);
    if (miss <= SILENT * falls) return;
    const longer = down.slice(k);
    const fault = `this row sums to ${formatNumber(total)}, but row ${phase} of ${nameOf(longer)} to ${formatNumber(falls)}`;
    const entries = [rows[phase], ...longer.map((block) => block.rows[phase])];
    if (miss > 0.05 * falls || !isRounding(miss / Math.max(1, falls), entries)) {
      const fix = `Make the sums equal: this block stands for every transition from level ${k + 1} that would reach or pass level 0.`;
      refuse(`${path}[${phase}]`, fault, fix);
    }
    if (!hasWarned) warn(`${path}[${phase}]`, `${fault}, which looks like rounding, and it was scaled to match`);
    hasWarned = true;
  });
}

function scaleLandings(down: Exits, landings: Exits): void {
  forEachLanding(down, landings, (k, phase, falls) => {
    const total = rowSum([landings[k]], phase);
    if (Math.abs(total - falls) <= EXACT * falls) return;
    for (const rows of [landings[k].rows, landings[k].marked]) if (rows) scale(rows[phase], falls / total);
  });
}

function checkRows({ up, local, down }: Jumps, boundary: Jumps, isContinuous: boolean, warn: Warn): void {
  const fromZero = [boundary.local, ...boundary.up];
  if (isContinuous) {
    balanceRows([local, ...up, ...down], warn);
    checkLandings(down, boundary.down, warn);
    balanceRows(fromZero, warn);
  } else {
    const fromFirst = down.length === 1 ? [[boundary.down[0], local, ...up]] : [];
    if (down.length > 1) checkLandings(down, boundary.down, warn);
    normaliseRows([[...up, local, ...down], ...fromFirst], warn);
    normaliseRows([fromZero], warn);
  }
  if (isContinuous || down.length > 1) scaleLandings(down, boundary.down);
}

/** Level 0 may hold a class of its own. Lumping all higher levels together can join classes, but never part them. */
function checkBoundaryClasses(fromAbove: Exits, { up, local, down }: Jumps): void {
  const low = local.rows.length;
  const fromZero = [local];
  const apart = separateClasses(low + fromAbove[0].rows.length, (from, to) => {
    const blocks = from < low ? (to < low ? fromZero : up) : to < low ? down : fromAbove;
    return blocks.some(({ rows }) => rows[from < low ? from : from - low][to < low ? to : to - low] > 0);
  });
  if (apart === undefined) return;
  const states = apart.map((state) => (state < low ? `phase ${state} of level 0` : `phase ${state - low} above it`));
  refuseReducible("boundary", "the chain", states);
}

export function checkQbd(chain: Qbd, warn: Warn, given?: unknown): void {
  splitTextRows(chain, given);
  for (const blocks of [chain.up, chain.down, chain.marks?.up, chain.marks?.down])
    if (blocks && isList(blocks)) turnToSquares(blocks);
  const above = jumpsOf(chain, chain.marks, "");
  const boundary = jumpsOf(chain.boundary, chain.marks?.boundary, "boundary.");
  const isContinuous = chain.time === "continuous";
  checkSizes(above, boundary);
  for (const jumps of [above, boundary]) checkEntries(jumps, isContinuous);
  checkRows(above, boundary, isContinuous, warn);
  const fromAbove = [...above.up, above.local, ...above.down];
  checkOneClass(fromAbove);
  checkBoundaryClasses(fromAbove, boundary);
  checkInitial(chain.initial, boundary.local.rows.length, "initial", warn);
}
