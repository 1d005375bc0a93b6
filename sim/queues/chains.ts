import { asList, type OneOrMore } from "../../scenario/blocks.js";
import type { Rows } from "../../scenario/fields.js";
import type { QbdScenario, TreeProcessScenario } from "../../scenario/models/chains.js";
import { sumOfMatrices, switchingTime } from "../arrivals/phases.js";
import { type Outcomes, WalkControls } from "../controls/walk.js";
import { Choice, Random } from "../random.js";
import {
  type Copier,
  enlarged,
  MAX_BACKLOG,
  type Process,
  type ProcessContext,
  type Profile,
  type Simulator,
  type SimulatorFactory,
  type StepView,
} from "../simulator.js";
import { type Exit, FALL, jumpFeatures, STAY, walkFeatures } from "./chain-features.js";

interface Block extends Exit {
  /** The change of the level. */
  rise: number;
  /** The marked part. Undefined: none of it. */
  marked: Rows | undefined;
}

function block(move: number, chances: Rows, marked: Rows | undefined, levels = 1): Block {
  return { move, chances, marked, rise: move === STAY ? 0 : move === FALL ? -levels : levels };
}

/** Everything that can happen in one step, from one phase of one kind of node. */
interface Steps extends Outcomes {
  choice: Choice;
  move: Int32Array;
  markChance: Float64Array;
}

function stepsFrom(blocks: readonly Block[]): Steps[] {
  return blocks[0].chances.map((_, from) => {
    const entries = blocks.flatMap(({ move, rise, chances, marked }) =>
      chances[from].map((chance, phase) => ({
        move,
        rise,
        phase,
        chance,
        markChance: (marked?.[from][phase] ?? 0) / chance,
      })),
    );
    const chances = entries.map(({ chance }) => chance);
    return {
      choice: new Choice(chances),
      chances,
      move: Int32Array.from(entries, ({ move }) => move),
      rise: Int32Array.from(entries, ({ rise }) => rise),
      phase: Int32Array.from(entries, ({ phase }) => phase),
      markChance: Float64Array.from(entries, ({ markChance }) => markChance),
    };
  });
}

/** A user's chain, ready to be walked. */
interface Chain {
  /** By kind of node and by phase. Outside a tree, the kinds are level 0, level 1 and the levels above. */
  steps: readonly Steps[][];
  firstPhase: Choice;
  isTree?: true;
  /** `landings[k - 1]` takes the place of a fall from level k that would reach or pass level 0. */
  landings?: readonly Steps[][];
  maxLevel?: number;
  /** In continuous time: the rate of a Poisson stream of steps, many of which change nothing. */
  stepRate?: number;
  /** In continuous time: each unit of time ends with a mark, and no step has one. */
  clockMarks?: boolean;
  /** Made when a run first needs them. */
  controls?: WalkControls;
}

interface State {
  /** The steps so far or, on a path in continuous time, the time. */
  step: number;
  level: number;
  phase: number;
  /** In a tree: the kind of each node from the root, which is of kind 0, up to the current one. */
  kinds?: Int32Array;
}

/** A walk on a user's blocks: up and down the levels, or through a tree. */
class Walk implements Process {
  private readonly state: State;
  private readonly random: Random;

  constructor(
    private readonly chain: Chain,
    private readonly context: ProcessContext,
    saved?: unknown,
  ) {
    this.random = new Random(context.streams.protocol);
    if (context.controls) chain.controls ??= new WalkControls(chain.steps);
    const { step = 0, level = 0, phase = 0, kinds } = (saved ?? {}) as Partial<State>;
    this.state = { step, level, phase, kinds: chain.isTree && (kinds ?? new Int32Array(16)) };
  }

  restart(): void {
    this.state.step = this.state.level = 0;
    this.state.phase = this.chain.firstPhase.draw(this.random);
  }

  advance(count: number): void {
    const { state, random, chain } = this;
    const { landings, maxLevel = Infinity, stepRate, clockMarks } = chain;
    const { transient, observers, controls } = this.context;
    let [marks, risen, cutOff] = [0, 0, 0];
    for (let i = 0; i < count; i++) {
      if (stepRate === undefined || !transient) state.step++;
      else if (!this.waitForStep(stepRate)) continue;

      const node = state.kinds ? state.kinds[state.level] : Math.min(state.level, 2);
      let steps = chain.steps[node][state.phase];
      let drawn = steps.choice.draw(random);
      if (controls !== undefined) chain.controls?.note(controls, node, state.level, state.phase, drawn);
      if (landings && state.level > 1 && state.level + steps.rise[drawn] <= 0) {
        steps = landings[state.level - 1][state.phase];
        drawn = steps.choice.draw(random);
      }
      const markChance = steps.markChance[drawn];
      const marked = markChance >= 1 || (markChance > 0 && random.chance(markChance));
      marks += +marked;
      if (marked || !transient) this.observe();

      state.phase = steps.phase[drawn];
      const rise = steps.rise[drawn];
      state.level += rise;
      if (rise <= 0) continue;
      risen += rise;
      if (state.level > maxLevel) {
        cutOff += state.level - maxLevel;
        state.level = maxLevel;
      }
      if (!state.kinds) continue;
      if (state.level === state.kinds.length) state.kinds = enlarged(state.kinds, state.level);
      state.kinds[state.level] = steps.move[drawn];
    }
    const { markRate, loss } = observers;
    if (stepRate === undefined) {
      markRate?.add(1, marks);
      markRate?.add(0, count - marks);
    } else markRate?.addTotal(clockMarks ? count / stepRate : marks, count / stepRate, count);
    loss?.addTotal(cutOff, risen);
  }

  private observe(): void {
    const { level, phase, markTime } = this.context.observers;
    level?.add(this.state.level, 1);
    phase?.add(this.state.phase, 1);
    markTime?.add(this.state.step, 1);
  }

  /** False if a mark of the clock comes first. The wait has no memory, so it is then drawn anew. */
  private waitForStep(rate: number): boolean {
    const { state } = this;
    const nextMark = this.chain.clockMarks ? Math.floor(state.step) + 1 : Infinity;
    state.step = Math.min(state.step + this.random.exponential() / rate, nextMark);
    if (state.step < nextMark) return true;
    this.observe();
    return false;
  }

  showStep(): StepView {
    this.advance(1);
    return { level: this.state.level, phase: this.state.phase };
  }

  /** A level takes no memory, and below a top it cannot grow without end. */
  backlog(): number {
    return this.chain.maxLevel === undefined ? this.state.level : Math.min(this.state.level, MAX_BACKLOG);
  }

  waited(): number {
    return this.state.level;
  }

  /** Not for a tree, whose state is more than a level and a phase. */
  copier(): Copier<State> {
    const { state, chain, random } = this;
    const stepsNow = (): Steps => chain.steps[Math.min(state.level, 2)][state.phase];
    return {
      advance: (count) => this.advance(count),
      remember: () => ({ ...state }),
      recall({ step, level, phase }) {
        state.step = step;
        state.level = level;
        state.phase = phase;
      },
      phase: () => state.phase,
      age: () => 0,
      batchChances() {
        const { chances, rise } = stepsNow();
        const byRise = new Array<number>(rise.reduce((most, one) => Math.max(most, one), 0) + 1).fill(0);
        for (const [entry, chance] of chances.entries()) byRise[Math.max(0, rise[entry])] += chance;
        return byRise;
      },
      forceBatch(size) {
        const { chances, rise, phase } = stepsNow();
        state.phase =
          phase[new Choice(chances.map((chance, entry) => (rise[entry] === size ? chance : 0))).draw(random)];
        state.level = Math.min(state.level + size, chain.maxLevel ?? Infinity);
      },
    };
  }

  save(): State {
    return this.state;
  }
}

/** `nodes[k]` holds the blocks out of a node of kind k. The last kind is typical of the high levels. */
function profileOf(nodes: readonly Block[][], initial: readonly number[]): Profile {
  const phaseMoves = sumOfMatrices(nodes[nodes.length - 1].map(({ chances }) => chances));
  // A chain that seldom changes its level is slow too, whatever its phases do.
  const lingering = nodes.flatMap((blocks) =>
    blocks.flatMap(({ move, chances }) => (move === STAY ? chances.map((row, phase) => 1 / (1 - row[phase])) : [])),
  );
  return {
    timeScale: Math.max(switchingTime(phaseMoves), ...lingering.filter(Number.isFinite)),
    features: walkFeatures(nodes, phaseMoves, initial),
    stepCost: 3,
  };
}

/** The rate of events in each phase: the moves out of it, and the marked events that change nothing. */
const eventRates = ({ chances, marked }: Block): number[] =>
  chances.map((row, phase) => (marked?.[phase][phase] ?? 0) - row[phase]);

/** A block of rates, as the probabilities of a step that comes at this rate. */
function perStep(rates: Block, stepRate: number): Block {
  const divided = (rows: Rows): Rows => rows.map((row) => row.map((rate) => rate / stepRate));
  const chances = divided(rates.chances);
  if (rates.move === STAY) for (const [phase, row] of chances.entries()) row[phase] += 1;
  return { ...rates, chances, marked: rates.marked && divided(rates.marked) };
}

export const qbd: SimulatorFactory<QbdScenario> = (scenario): Simulator => {
  const { boundary, maxLevel, initial = [1] } = scenario;
  const isContinuous = scenario.time === "continuous";
  const marks = scenario.marks ?? (isContinuous ? {} : scenario);
  const list = (move: number, blocks: OneOrMore, marked: OneOrMore | undefined): Block[] =>
    asList(blocks).map((chances, k) => block(move, chances, asList(marked)[k], k + 1));
  const given = [
    list(STAY, boundary.local, marks.boundary?.local),
    list(STAY, scenario.local, marks.local),
    list(1, boundary.up, marks.boundary?.up),
    list(2, scenario.up, marks.up),
    list(FALL, boundary.down, marks.boundary?.down),
    list(FALL, scenario.down, marks.down),
  ];
  const stepRate = isContinuous ? Math.max(...eventRates(given[0][0]), ...eventRates(given[1][0])) || 1 : undefined;
  const [firstLocal, local, firstUp, up, landings, down] = given.map((blocks) =>
    stepRate === undefined ? blocks : blocks.map((rates) => perStep(rates, stepRate)),
  );
  const levels = (toZero: Block[]): Block[][] => [
    [...firstLocal, ...firstUp],
    [...local, ...up, ...toZero],
    [...local, ...up, ...down],
  ];
  const chain: Chain = {
    steps: levels([landings[0]]).map(stepsFrom),
    firstPhase: new Choice(initial),
    landings: landings.length > 1 ? landings.map((landing) => stepsFrom([landing])) : undefined,
    maxLevel,
    stepRate,
    clockMarks: isContinuous && scenario.marks === undefined,
  };
  return {
    profile() {
      const profile = profileOf(levels(landings), initial);
      const jumps = (blocks: Block[], from: string) =>
        jumpFeatures(
          blocks.map(({ chances }) => chances),
          from,
        );
      // A visit puts off a mark by its time.
      const phases = profile.features.map((one) => ({ ...one, duration: (one.duration ?? 0) / (stepRate ?? 1) }));
      const features = [...phases, ...jumps(up, ""), ...jumps(firstUp, " from level 0")];
      return { ...profile, features, ...(maxLevel !== undefined && { alwaysStable: true }) };
    },
    open: (context, saved) => new Walk(chain, context, saved),
  };
};

export const treeProcess: SimulatorFactory<TreeProcessScenario> = (scenario): Simulator => {
  const { root, local, up, down, marks = scenario, initial = [1] } = scenario;
  const rises = up.map((chances, child) => block(child + 1, chances, marks.up?.[child]));
  const stays = local ? [block(STAY, local, marks.local)] : [];
  const children = down.map((chances, child) => [block(FALL, chances, marks.down?.[child]), ...stays, ...rises]);
  const nodes = [[block(STAY, root, marks.root), ...rises], ...children];
  const chain: Chain = { steps: nodes.map(stepsFrom), firstPhase: new Choice(initial), isTree: true };
  return { profile: () => profileOf(nodes, initial), open: (context, saved) => new Walk(chain, context, saved) };
};
