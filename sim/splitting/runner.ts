// One replication of splitting, under a guide that the pilot has fixed.
import { type Streams, streamsOf } from "../random.js";
import type { Experiment, Replication, Stretch } from "../replication.js";
import { BacklogOverflow, type Process, type Simulator } from "../simulator.js";
import { Tally } from "../tally.js";
import { EndlessTree, Forest, type Steering } from "./forest.js";
import type { Guide } from "./pilot.js";
import { addScore } from "./trees.js";

/** In a cell that the pilot never saw, a copy goes on as it is. */
class FixedSteering implements Steering {
  constructor(private readonly importance: Guide["importance"]) {}

  copiesFor(cell: number, weight: number): number {
    const importance = this.importance.get(cell);
    return importance === undefined ? 1 : weight * importance;
  }
}

/** A replication of splitting that is open on this thread. Its position counts turns. */
export class SplittingRunner {
  readonly process: Process;
  private readonly forest: Forest;
  private readonly tally: Tally;
  private readonly streams: Streams;

  constructor(
    simulator: Simulator,
    { seed, tallySpecs }: Experiment,
    private readonly splitting: NonNullable<Experiment["splitting"]>,
    private readonly replication: Replication,
    checked: boolean,
  ) {
    const { number, totals, process, trees } = replication;
    this.streams = replication.streams ?? streamsOf(seed, number);
    this.tally = new Tally(tallySpecs[0].plan, totals[0]);
    const saved = process === undefined ? undefined : { process, latest: trees?.latest ?? 0 };
    this.forest = new Forest(simulator, splitting.guide.plan, this.tally, { streams: this.streams, checked }, saved);
    this.forest.base = splitting.guide.base;
    this.process = this.forest.process;
  }

  run({ until }: Stretch): Replication {
    const { forest, replication, streams } = this;
    const { guide, warmUp } = this.splitting;
    const { number, trees } = replication;
    const steering = new FixedSteering(guide.importance);
    const scores =
      structuredClone(trees?.scores) ??
      guide.plan.thresholds.map(() => ({ count: 0, sum: 0, squares: 0, largest: [] }));
    const observed = replication.totals[0]?.count ?? 0;
    try {
      if (replication.process === undefined) forest.restart(warmUp);
      for (let turn = replication.position; turn < until; turn++) {
        forest.turn(steering, guide.mostEpochs);
        for (let i = 0; i < scores.length && forest.scores[i] > 0; i++) addScore(scores[i], forest.scores[i]);
      }
    } catch (error) {
      if (!(error instanceof EndlessTree || error instanceof BacklogOverflow)) throw error;
      return { number, position: until, totals: [], samples: [], overflowed: true };
    }
    return {
      number,
      position: Math.max(until, replication.position),
      streams,
      process: guide.plan.index === undefined ? this.process.save() : undefined,
      totals: [{ ...this.tally.totals(), count: observed + forest.observations }],
      samples: [],
      trees: { epochs: (trees?.epochs ?? 0) + forest.epochs, latest: forest.latest, scores },
    };
  }
}
