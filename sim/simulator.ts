import type { Scenario } from "../scenario/definition.js";
import type { Controls } from "./controls/controls.js";
import type { RareFeature } from "./features.js";
import type { Streams } from "./random.js";
import type { Pulse } from "./user/pulse.js";

/** Takes the successive observations of one quantity. */
export interface Observer {
  /** `times` observations in a row, all with this value. */
  add(value: number, times: number): void;
  /**
   * Observations that are known only by their total and their number. That serves for a mean alone.
   * `steps` is given where they were not one in each step, as with the channels of a frame.
   */
  addTotal(total: number, count: number, steps?: number): void;
  /** One observation of each of 1, 2, …, `last`. */
  addUpTo(last: number): void;
}

/** A trace, as the run has written it out for the workers: one 64-bit float for each packet. */
export interface SpooledTrace {
  path: string;
  packets: number;
  slots: number;
  /** The floats are arrival instants. Otherwise they are the starts of the packets' slots. */
  timestamps: boolean;
  /** Packets whose timestamp is that of the one before. */
  ties: number;
}

export interface ProcessContext {
  streams: Streams;
  /** By quantity, for those that are asked for. */
  observers: Partial<Record<string, Observer>>;
  /** The run is a path from the empty system. Steady state ignores how a scenario says that it starts. */
  transient: boolean;
  /** Where to note the luck of the draws, if control variates are wanted. The sums must be complete after each `advance`. */
  controls?: Controls;
  /** Check after every step, however slowly, that no packet is lost. */
  checked?: boolean;
  /** For a user's protocol: where to show progress. */
  pulse?: Pulse;
}

/** What happened in one step, by the timeline's columns. */
export type StepView = Record<string, number | string>;

/** One replication at work. */
export interface Process {
  /** Back to the empty system before step 1. The streams go on. */
  restart(): void;
  advance(steps: number): void;
  /** Takes one step, and says what happened in it. */
  showStep(): StepView;
  /** What is waiting now. The warm-up watches it settle, or grow. */
  backlog(): number;
  /** A count that rises by one with each arrival. */
  admitted?(): number;
  /** What the warm-up watches in place of the backlog, where that is constant: the summed time that its packets have waited. */
  waited?(): number | undefined;
  /** After `restart`: runs a whole burst, or a trace of this length. Without it, a trace takes one step for each of its slots. */
  play?(length: number): void;
  /** Its work since it was opened, in the unit of a profile's `stepCost`. */
  work?(): number;
  /** Plain data from which `open` goes on exactly. The process is not used afterwards. */
  save(): unknown;
  /** For a user's protocol: whether every packet that has arrived and not left is still held. */
  holdsEveryPacket?(): boolean;
  /** True while packets have come and none has ever left. */
  awaitsFirstDeparture?(): boolean;
  /** For messages: the step in hand, counting from 1. */
  step?(): number;
  /** For splitting. From then on the process is advanced through its copier alone. */
  copier?(): Copier;
}

/** What splitting needs of a process: to go back to an earlier state, and to tell how near a rare event it is. */
export interface Copier<Memo = unknown> {
  /** Draws nothing beyond these steps, so that the copies of a state share no part of their future. */
  advance(steps: number): void;
  /** A copy of the state without the random streams, written over an earlier copy if one is given. */
  remember(memo?: Memo): Memo;
  recall(memo: Memo): void;
  /** Where a state may be large without many packets: the work of making this copy, in busy slots of a tree algorithm. */
  workOf?(memo: Memo): number;
  /** The phase of the arrivals or of the chain. */
  phase(): number;
  /** The phase of the service in hand, where phases may differ much in length. */
  stage?(): number;
  /** The time since the start, where steps may differ in length. */
  time?(): number;
  /** How long the oldest packet has been present or, in a queue, the one so many places behind it. 0 if there is none. */
  age(place: number): number;
  /** By size, the probability that the next step brings a batch, or that a chain rises by so many levels. */
  batchChances(): readonly number[];
  /** Makes that happen. */
  forceBatch(size: number): void;
}

/** What can be said of a scenario before it is run. It is plain data. */
export interface Profile {
  /** Its longest time scale in steps, such as a stay in a phase. No warm-up that is short against this is believed. */
  timeScale: number;
  features: RareFeature[];
  /** About the work of a step, where a busy slot of a tree algorithm is 1. It depends on no machine. */
  stepCost: number;
  /** Set if the run opens with a surge. */
  surge?: {
    packets: number;
    /** The arrivals never bring more than the channel can take at once, so a backlog may be out of their reach. */
    mayBeUnreachable: boolean;
  };
  /** A step does the work of many, as a frame does. The least lengths of a run are divided by this power of two. */
  pace?: number;
  /** The work of starting a path, where that is much more than a few steps'. */
  restartCost?: number;
  /** Its limit on the backlog, if lower than the usual one. */
  mostBacklog?: number;
  /** Why it has no steady state, however smooth a run may look. */
  neverStable?: string;
  /** The rare features of a burst that is played to its end. */
  jams?: RareFeature[];
  /** Its backlog comes to rest, however long it may grow at first. */
  alwaysStable?: boolean;
  /** A fixed number of packets is always present. */
  isSaturated?: true;
  /** The protocol is a user's, so little else is known of it. */
  isUsers?: true;
}

/** One scenario, ready to be run many times. */
export interface Simulator {
  /** It may run a user's code, and is called where that can be stopped. */
  profile(): Profile;
  /** The profile's pace, where that can be above 1. */
  pace?(): number;
  /** The file of a user's protocol. Its runs are supervised, and their faults are reported as its own. */
  userFile?: string;
  /** Goes on from saved state or, without it, waits for `restart`. */
  open(context: ProcessContext, saved?: unknown): Process;
}

/** What a simulator is given besides its scenario. */
export interface SimulatorOptions {
  trace?: SpooledTrace;
  /** For a pilot run, which is the start of the first replication. */
  seed?: string;
  /** Open each run of a slotted protocol with a period of overload, of this many packets for each station. Saturated stations, which otherwise start at once, start one by one. */
  surge?: number;
}

export type SimulatorFactory<Keys = Scenario> = (
  scenario: Keys,
  options: SimulatorOptions,
) => Simulator | Promise<Simulator>;

/** How a model's load is moved in the search for its capacity. */
export interface LoadScaler<Keys = Scenario> {
  /** A load that is likely to be beyond the capacity, in the capacity's unit. */
  overload: number;
  /** The most that the arrivals can bring. */
  highest: number;
  at(load: number): Keys;
  /** The mean number of arrivals in a step. */
  packetsPerStep(load: number): number;
  /** How a backlog is served does not depend on when its packets came. */
  isBlindToAge?: boolean;
  /** Its runs can open with the largest backlog at once, and need none built up. */
  startsFull?: boolean;
}

/** The most that a steady-state replication may hold. This bounds the memory of an unstable run. */
export const MAX_BACKLOG = 2 ** 18;
const MAX_ENTRIES = 2 ** 24;

export class BacklogOverflow extends Error {}

/** A burst has been given up. The message says how far it had come. */
export class NeverClears extends BacklogOverflow {}

/** A copy of the array with room for twice what is needed. */
export function enlarged<Numbers extends Float64Array | Int32Array>(array: Numbers, needed: number): Numbers {
  if (needed > MAX_ENTRIES) throw new BacklogOverflow();
  const larger = new (array.constructor as new (length: number) => Numbers)(Math.max(2 * needed, array.length));
  larger.set(array);
  return larger;
}
