import { memoize, once } from "../../../scenario/once.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { CappedSolution, isAboveTop, NO_TOP } from "../../chains/jumps/capped.js";
import { type JumpChain, mapJumps } from "../../chains/jumps/chain.js";
import { Recurrence } from "../../chains/jumps/recurrence.js";
import { solveChain } from "../../chains/jumps/solve.js";
import { steadyVectors } from "../../chains/jumps/vectors.js";
import { allMarked } from "../../chains/marks.js";
import { type Routes, statisticsAtMarks } from "../../chains/qbd/routes.js";
import { QbdSolution } from "../../chains/qbd/solution.js";
import type { Question } from "../../chains/questions.js";
import { kronecker, rowSums } from "../../linalg/index.js";
import { constantAt, type DiscreteDistribution } from "../../numerics/discrete-distribution.js";
import type { Answer, Exact } from "../../numerics/exact.js";
import type { LinearStatistics } from "../../numerics/matrix-geometric.js";
import { STATISTIC_RULES, statisticOf } from "../../numerics/statistics.js";
import { AdmissionWalk } from "./admissions.js";
import { type Batches, batchesOf } from "./batches.js";
import { BufferedSteadyState } from "./buffered.js";
import { type CustomerTime, countChain, customerChain, type QueueQuantity } from "./chains.js";
import { type DiscretePhaseType, meanOf } from "./service.js";
import { type Line, ServiceTimes } from "./service-times.js";
import { Slot } from "./slot.js";
import { customerTimeOf, leftBehindOf } from "./unlimited.js";

/** With more phases, no inversion of the age chain can be afforded. */
const MOST_AGE_PHASES = 250;

const isTime = (quantity: QueueQuantity) => quantity === "waiting" || quantity === "sojourn";

type Asked = Pick<Question, "statistic" | "argument">;

/**
 * The way to each measure of a queue with batches, a buffer or both. The chain that counts its customers is of M/G/1-type,
 * with the buffer as its top level. A customer waits for the services of those whom it finds there, and of those before
 * it in its batch.
 */
export class BatchQueue {
  /** Whether rare batches are cut short. With a buffer that they fill anyway, only the loss can tell. */
  readonly cutsBatches: boolean;
  private readonly batches: Batches;
  private readonly slot: Slot;
  // Where the start decides the long run, as a periodic overload's does, it is the steady state of the arrivals.
  private readonly steadyCount = once(() => this.count(this.arrivals.stationary));
  private readonly unlimited = once(() => new Recurrence(this.steadyCount()));
  private readonly buffered = once(
    () => new BufferedSteadyState(this.slot, steadyVectors(this.steadyCount(), this.slot.buffer)),
  );
  private readonly distribution = memoize((quantity: QueueQuantity) => this.steadyDistribution(quantity));

  /** `cutoff` is about the probability that truncations may misplace. */
  constructor(
    private readonly arrivals: ArrivalProcess,
    private readonly service: DiscretePhaseType,
    private readonly buffer: number | undefined,
    private readonly cutoff: number,
  ) {
    const places = buffer ?? Infinity;
    this.batches = batchesOf(arrivals, service.moves.rows, places, cutoff);
    this.slot = new Slot(this.batches, service, places);
    this.cutsBatches = this.batches.misplaced > 0 && this.batches.largest < places;
  }

  steady(quantity: QueueQuantity, asked: Asked): Exact {
    return (
      this.known(quantity, asked) ??
      this.allowingForCut(statisticOf(this.distribution(quantity), asked), quantity, asked)
    );
  }

  /** Only with a buffer. */
  loss(): Exact {
    return this.buffered().loss(this.arrivals.load);
  }

  atMarks(quantity: QueueQuantity, questions: readonly Question[]): Answer[] {
    // The first n customers are those of any larger batch too, and slot 1 is empty whatever comes.
    const uncut = isTime(quantity) ? this.batches.largest : Number(quantity === "queueLength");
    const open = questions.filter((question) => !this.known(quantity, question));
    const answers = this.answersAt(quantity, open).values();
    return questions.map((question) => {
      const known = this.known(quantity, question);
      if (known) return known;
      const answer = answers.next().value as Answer;
      return answer instanceof Error || question.index <= uncut
        ? answer
        : this.allowingForCut(answer, quantity, question);
    });
  }

  /** The probability of what cannot happen: more customers than places, or a time that is too short or too long. */
  private known(quantity: QueueQuantity, asked: Asked): Exact | undefined {
    const { buffer } = this.slot;
    const { constant } = this.service;
    const [least, most] = {
      queueLength: [0, buffer],
      leftBehind: [0, buffer],
      waiting: [0, buffer === 1 ? 0 : (buffer - 1) * (constant ?? Infinity)],
      sojourn: [constant ?? 1, buffer * (constant ?? Infinity)],
    }[quantity];
    const isBelow = asked.statistic === "pmf" && asked.argument < least;
    return isBelow || isAboveTop(asked, most) ? { value: 0, error: 0 } : undefined;
  }

  private steadyDistribution(quantity: QueueQuantity): DiscreteDistribution {
    const { batches, service } = this;
    const isUnlimited = this.buffer === undefined;
    if (quantity === "queueLength") return isUnlimited ? this.unlimited().level() : this.buffered().queueLength();
    if (quantity === "leftBehind") {
      const departing = batches.matrices.map((batch) => kronecker(rowSums(batch), service.ends));
      return isUnlimited ? leftBehindOf(this.unlimited(), departing) : this.buffered().leftBehind(departing);
    }
    if (quantity === "waiting" && this.buffer === 1) return constantAt(0);
    if (isUnlimited) return customerTimeOf(this.unlimited(), batches.matrices, service, quantity);
    return new ServiceTimes(service, this.cutoff).of(this.served(this.buffered().line(), quantity));
  }

  private answersAt(quantity: QueueQuantity, questions: readonly Question[]): Answer[] {
    const { arrivals, buffer } = this;
    if (isTime(quantity)) return statisticsAtMarks(this.routes(quantity), questions);
    const chain = this.count(arrivals.initial);
    if (quantity === "leftBehind") return new CappedSolution(chain, buffer ?? NO_TOP).enteredLevelsAt(questions);
    const everySlot = { ...mapJumps(chain, ({ whole }) => allMarked(whole)), initial: chain.initial };
    return solveChain(everySlot, buffer).levelsAt(questions);
  }

  /** A buffer is no top of the age chain, so with one there is only the walk. */
  private routes(quantity: CustomerTime): Routes<DiscreteDistribution, LinearStatistics> {
    const { arrivals, batches, service, slot } = this;
    const walk: Routes<DiscreteDistribution, unknown>["walk"] = (cutoff) => {
      const customers = new AdmissionWalk(slot, arrivals.initial, cutoff);
      const times = new ServiceTimes(service, cutoff);
      return { advance: () => customers.advance(), read: () => times.of(this.served(customers.line(), quantity)) };
    };
    if (this.buffer !== undefined || batches.largest * slot.phases > MOST_AGE_PHASES)
      return { walk, transform: (_, budget) => budget.giveUp(), pointWork: Infinity };
    const { chain, readout } = customerChain(batches.matrices, arrivals.initial, service, quantity);
    return { ...new QbdSolution(chain).levelRoutes(readout), walk };
  }

  private count(initial: Float64Array): JumpChain {
    return countChain(this.batches.matrices, initial, this.service);
  }

  /** Those whose services make up a customer's time: the line ahead and, for the sojourn, the customer too. */
  private served(ahead: Line, quantity: CustomerTime): Line {
    if (quantity === "waiting") return ahead;
    const phases = this.service.moves.rows;
    const rows = new Float64Array(ahead.rows.length + phases);
    rows.set(ahead.rows, phases);
    return { ...ahead, rows };
  }

  /** Adds what the cutting of rare batches can do. What it misplaces is taken to lie within 1000 times the usual values. */
  private allowingForCut(exact: Exact, quantity: QueueQuantity, { statistic, argument }: Asked): Exact {
    if (!this.cutsBatches) return exact;
    const { largest, misplaced } = this.batches;
    const bound = 1000 * (exact.value + argument + largest * (isTime(quantity) ? meanOf(this.service) : 1));
    return { ...exact, error: exact.error + misplaced * STATISTIC_RULES[statistic].sensitivity(bound, argument) };
  }
}
