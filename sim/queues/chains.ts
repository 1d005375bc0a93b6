import type { Rows } from "../../scenario/fields.js";
import type { QbdScenario, TreeProcessScenario } from "../../scenario/models/chains.js";
import { closedPhase, sumOfMatrices, switchingTime, total } from "../arrivals/phases.js";
import { phaseFeatures, type RareFeature, timeUntilHome } from "../features.js";
import { Choice, Random } from "../random.js";
import {
  enlarged,
  type Process,
  type ProcessContext,
  type Simulator,
  type SimulatorFactory,
  type StepView,
} from "../simulator.js";

const STAY = -1;
const FALL = -2;

/** One block out of a node. It stays, falls to the parent, or rises to a node of the kind that it names. */
interface Block {
  move: number;
  chances: Rows;
  /** The marked part. Undefined: none of it. */
  marked: Rows | undefined;
}

/** Everything that can happen in one step, from one phase of one kind of node. */
interface Steps {
  choice: Choice;
  move: Int32Array;
  phase: Int32Array;
  markChance: Float64Array;
}

function stepsFrom(blocks: readonly Block[]): Steps[] {
  return blocks[0].chances.map((_, from) => {
    const entries = blocks.flatMap(({ move, chances, marked }) =>
      chances[from].map((chance, phase) => ({
        move,
        phase,
        chance,
        markChance: (marked?.[from][phase] ?? 0) / chance,
      })),
    );
    return {
      choice: new Choice(entries.map(({ chance }) => chance)),
      move: Int32Array.from(entries, ({ move }) => move),
      phase: Int32Array.from(entries, ({ phase }) => phase),
      markChance: Float64Array.from(entries, ({ markChance }) => markChance),
    };
  });
}

interface State {
  step: number;
  level: number;
  phase: number;
  /** The kind of each node from the root, which is of kind 0, up to the current one. */
  kinds: Int32Array;
}

const atRoot = (): State => ({ step: 0, level: 0, phase: 0, kinds: new Int32Array(16) });

/** A walk on a user's blocks. A QBD is the tree in which every node has one child. */
class Walk implements Process {
  private readonly state: State;
  private readonly random: Random;

  constructor(
    private readonly steps: readonly Steps[][],
    private readonly firstPhase: Choice,
    private readonly context: ProcessContext,
    saved?: unknown,
  ) {
    this.random = new Random(context.streams.protocol);
    this.state = Object.assign(atRoot(), saved);
  }

  restart(): void {
    this.state.step = this.state.level = 0;
    this.state.phase = this.firstPhase.draw(this.random);
  }

  advance(count: number): void {
    const { state, random } = this;
    const { transient, observers } = this.context;
    const { level, phase, markRate, markTime } = observers;
    for (let i = 0; i < count; i++) {
      const steps = this.steps[state.kinds[state.level]][state.phase];
      const drawn = steps.choice.draw(random);
      const markChance = steps.markChance[drawn];
      const marked = markChance >= 1 || (markChance > 0 && random.chance(markChance));
      state.step++;
      markRate?.add(+marked, 1);
      if (marked || !transient) {
        level?.add(state.level, 1);
        phase?.add(state.phase, 1);
        markTime?.add(state.step, 1);
      }
      state.phase = steps.phase[drawn];
      const move = steps.move[drawn];
      if (move === FALL) state.level--;
      else if (move !== STAY) {
        if (++state.level === state.kinds.length) state.kinds = enlarged(state.kinds, state.level);
        state.kinds[state.level] = move;
      }
    }
  }

  showStep(): StepView {
    this.advance(1);
    return { level: this.state.level, phase: this.state.phase };
  }

  backlog(): number {
    return this.state.level;
  }

  save(): State {
    return this.state;
  }
}

/** Finding the features costs the cube of this. */
const MOST_STATES = 768;

/** The chain on pairs of a kind of node and a phase, in which a fall leads to each kind of parent alike. */
function foldedChain(nodes: readonly Block[][]): { transitions: Rows; phases: number[] } {
  const sizes = nodes.map((blocks) => blocks[0].chances.length);
  const starts = sizes.map((_, kind) => total(sizes.slice(0, kind)));
  const transitions = nodes.flatMap((blocks, kind) => {
    const parents = [...nodes.keys()].filter((parent) => nodes[parent].some(({ move }) => move === kind));
    return blocks[0].chances.map((_, from) => {
      const row = new Array<number>(total(sizes)).fill(0);
      for (const { move, chances } of blocks) {
        const targets = move === FALL ? parents : [move === STAY ? kind : move];
        for (const target of targets)
          for (const [to, chance] of chances[from].entries()) row[starts[target] + to] += chance / targets.length;
      }
      return row;
    });
  });
  return { transitions, phases: sizes.flatMap((size) => Array.from({ length: size }, (_, phase) => phase)) };
}

/** The rare phases, at the boundary too unless the chain is large. In each step of a visit the level may rise. */
function walkFeatures(nodes: readonly Block[][], phaseMoves: Rows, initial: readonly number[]): RareFeature[] {
  const folds = total(nodes.map((blocks) => blocks[0].chances.length)) <= MOST_STATES;
  if (!folds && phaseMoves.length > MOST_STATES) return [];
  const { transitions, phases } = folds
    ? foldedChain(nodes)
    : { transitions: phaseMoves, phases: [...phaseMoves.keys()] };
  const recurrent = closedPhase(transitions, Number.MIN_VALUE);
  const shares = [...(timeUntilHome(transitions, recurrent)?.[recurrent] ?? [1])];
  return phaseFeatures({
    transitions,
    home: shares.indexOf(Math.max(...shares)),
    initial: folds ? initial : undefined,
    work: () => 1,
    excess: () => 1,
    nameOf: (state) => `phase ${phases[state]} of the chain`,
  });
}

/** `nodes[k]` holds the blocks out of a node of kind k. The last kind is typical of the high levels. */
function walkOn(nodes: readonly Block[][], initial: readonly number[] = [1]): Simulator {
  const steps = nodes.map(stepsFrom);
  const firstPhase = new Choice(initial);
  const phaseMoves = sumOfMatrices(nodes[nodes.length - 1].map(({ chances }) => chances));
  // A chain that seldom changes its level is slow too, whatever its phases do.
  const lingering = nodes.flatMap((blocks) =>
    blocks.flatMap(({ move, chances }) => (move === STAY ? chances.map((row, phase) => 1 / (1 - row[phase])) : [])),
  );
  return {
    profile: () => ({
      timeScale: Math.max(switchingTime(phaseMoves), ...lingering.filter(Number.isFinite)),
      features: walkFeatures(nodes, phaseMoves, initial),
      stepCost: 3,
    }),
    open: (context, saved) => new Walk(steps, firstPhase, context, saved),
  };
}

const block = (move: number, chances: Rows, marked: Rows | undefined): Block => ({ move, chances, marked });

export const qbd: SimulatorFactory<QbdScenario> = (scenario) => {
  const { up, local, down, boundary, marks = scenario } = scenario;
  const upwards = [block(STAY, local, marks.local), block(2, up, marks.up)];
  const levels = [
    [block(STAY, boundary.local, marks.boundary?.local), block(1, boundary.up, marks.boundary?.up)],
    [...upwards, block(FALL, boundary.down, marks.boundary?.down)],
    [...upwards, block(FALL, down, marks.down)],
  ];
  return walkOn(levels, scenario.initial);
};

export const treeProcess: SimulatorFactory<TreeProcessScenario> = (scenario) => {
  const { root, local, up, down, marks = scenario } = scenario;
  const rises = up.map((chances, child) => block(child + 1, chances, marks.up?.[child]));
  const stays = local ? [block(STAY, local, marks.local)] : [];
  const children = down.map((chances, child) => [block(FALL, chances, marks.down?.[child]), ...stays, ...rises]);
  return walkOn([[block(STAY, root, marks.root), ...rises], ...children], scenario.initial);
};
