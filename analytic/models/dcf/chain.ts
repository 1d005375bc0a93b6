// Saturated dcf as a chain on the sorted stations, seen after busy slots. A station is a counter at a backoff stage, or
// a stage whose counter is still to be drawn. A move draws one counter, and the last draw runs to the next busy slot.
import { formatCount } from "../../../scenario/errors.js";
import type { DcfScenario } from "../../../scenario/models/dcf.js";
import { choose } from "../../numerics/special.js";
import { simulatedOnly } from "../partial-solver.js";

/** Moves times stations. */
const MOST_WORK = 9e7;
const MOST_MOVES = 3e7;
const MOST_STATES = 1.5e6;

/** What the moves count, in the order in which each state holds their means. */
export const COUNTS = ["idle", "successes", "collisions", "sent", "dropped"] as const;

export interface BackoffChain {
  /** The moves of state i, which are equally likely, lead to targets[starts[i]] up to targets[starts[i + 1] − 1]. */
  starts: number[];
  targets: Int32Array;
  counts: number[];
  /** The states by the counters still to draw, and then by the sum of the others. Most moves go back in this order. */
  order: Int32Array;
}

type Keys = Pick<DcfScenario, "minWindow" | "maxWindow" | "attempts" | "freeze">;

/** The window after 0, 1, 2, … collisions, as far as stations can be told apart by them. Refuses too large a chain. */
function stageWindows(
  { minWindow, maxWindow, attempts }: Keys,
  stations: number,
): { windows: number[]; moves: number } {
  const stages = attempts ?? Math.ceil(Math.log2(maxWindow / minWindow)) + 1;
  const windows = Array.from({ length: stages }, (_, stage) => Math.min(minWindow * 2 ** stage, maxWindow));
  const counters = windows.reduce((sum, window) => sum + window);
  const most = Math.min(MOST_MOVES, Math.floor(MOST_WORK / stations));
  let [states, moves] = [0, 0];
  for (const [stage, window] of windows.entries()) {
    const drawing = choose(counters + stage + stations - 1, stations - 1);
    [states, moves] = [states + drawing, moves + drawing * window];
    if (moves > most || states > MOST_STATES) {
      const limit = `up to ${formatCount(MOST_MOVES, "transition")}: two stations with realistic windows, or a few with small ones`;
      simulatedOnly(`the solver handles a chain of ${limit}`);
    }
  }
  return { windows, moves };
}

function sortInPlace(codes: Int32Array): void {
  for (let i = 1; i < codes.length; i++) {
    const code = codes[i];
    let at = i;
    for (; at > 0 && codes[at - 1] > code; at--) codes[at] = codes[at - 1];
    codes[at] = code;
  }
}

export function backoffChain(keys: Keys, stations: number): BackoffChain {
  const { windows, moves } = stageWindows(keys, stations);
  // A station's code is firstCode[stage] + counter or, before its draw, undrawn + stage.
  const firstCode = [0];
  for (const window of windows) firstCode.push(firstCode[firstCode.length - 1] + window);
  const undrawn = firstCode[windows.length];
  const stageOf = new Int32Array(undrawn);
  for (const stage of windows.keys()) stageOf.fill(stage, firstCode[stage], firstCode[stage + 1]);
  const counterOf = stageOf.map((stage, code) => code - firstCode[stage]);

  // Sorted codes are ranked as combinations. Those with nothing to draw come first, and are no states.
  const codeCount = undrawn + windows.length;
  const ranks = Array.from({ length: stations }, (_, i) =>
    Float64Array.from({ length: codeCount }, (_, code) => choose(code + i, i + 1)),
  );
  const firstRank = ranks[stations - 1][undrawn];
  const numbers = new Int32Array(choose(codeCount + stations - 1, stations) - firstRank).fill(-1);
  const states = new Int32Array(numbers.length * stations);
  let found = 0;
  const numberOf = (codes: Int32Array): number => {
    sortInPlace(codes);
    let rank = -firstRank;
    for (let i = 0; i < stations; i++) rank += ranks[i][codes[i]];
    if (numbers[rank] < 0) {
      states.set(codes, found * stations);
      numbers[rank] = found++;
    }
    return numbers[rank];
  };

  const lastStage = windows.length - 1;
  const tally = new Float64Array(COUNTS.length);
  /** Runs through the idle slots and the busy one that ends them. */
  const contend = (codes: Int32Array): void => {
    let [idle, senders, dropped] = [counterOf[codes[0]], 0, 0];
    for (let i = 1; i < stations; i++) idle = Math.min(idle, counterOf[codes[i]]);
    for (let i = 0; i < stations; i++) if (counterOf[codes[i]] === idle) senders++;
    for (let i = 0; i < stations; i++) {
      const stage = stageOf[codes[i]];
      if (counterOf[codes[i]] > idle) codes[i] -= keys.freeze ? idle : idle + 1;
      else if (senders === 1) codes[i] = undrawn;
      else if (stage < lastStage || keys.attempts === undefined) codes[i] = undrawn + Math.min(stage + 1, lastStage);
      else {
        codes[i] = undrawn;
        dropped++;
      }
    }
    tally[0] += idle;
    tally[senders === 1 ? 1 : 2]++;
    tally[3] += senders;
    tally[4] += dropped;
  };

  const [starts, targets] = [[0], new Int32Array(moves)];
  const [counts, heights]: number[][] = [[], []];
  const next = new Int32Array(stations).fill(undrawn);
  numberOf(next);
  for (let state = 0; state < found; state++) {
    const codes = states.subarray(state * stations, (state + 1) * stations);
    const stage = codes[stations - 1] - undrawn;
    tally.fill(0);
    for (let counter = 0; counter < windows[stage]; counter++) {
      for (let i = 0; i < stations - 1; i++) next[i] = codes[i];
      next[stations - 1] = firstCode[stage] + counter;
      if (codes[stations - 2] < undrawn) contend(next);
      targets[starts[state] + counter] = numberOf(next);
    }
    starts.push(starts[state] + windows[stage]);
    for (const count of tally) counts.push(count / windows[stage]);
    heights.push(codes.reduce((sum, code) => sum + (code < undrawn ? counterOf[code] : stations * undrawn), 0));
  }
  const order = Int32Array.from(heights.keys()).sort((a, b) => heights[a] - heights[b]);
  return { starts, targets, counts, order };
}
