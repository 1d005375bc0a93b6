import type { Warn } from "../definition.js";
import { formatCount, refuse } from "../errors.js";
import type { Rows } from "../fields.js";
import { type Block, checkMarks, checkOneClass, checkSize, normaliseRows, orderOf, turnToSquares } from "./blocks.js";
import { checkInitial } from "./probabilities.js";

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

function childBlocks(chain: TreeProcess, key: "up" | "down"): Block[] {
  const children = chain.up.length;
  for (const [path, blocks] of Object.entries({ [key]: chain[key], [`marks.${key}`]: chain.marks?.[key] })) {
    if (blocks === undefined || blocks.length === children) continue;
    const problem = `this has ${formatCount(blocks.length, "block")}, but up has ${children}`;
    refuse(path, problem, "Give one block for each child, with zeros where there is no transition.");
  }
  return chain[key].map((rows, child) => ({ path: `${key}[${child}]`, rows, marked: chain.marks?.[key]?.[child] }));
}

export function checkTreeProcess(chain: TreeProcess, warn: Warn): void {
  const root = { path: "root", rows: chain.root, marked: chain.marks?.root };
  const phases = orderOf(root);
  for (const list of [chain.up, chain.down, chain.marks?.up, chain.marks?.down]) if (list) turnToSquares(list);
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
