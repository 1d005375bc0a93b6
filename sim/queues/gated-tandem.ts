import type { GatedTandemScenario } from "../../scenario/models/gated-tandem.js";
import { once } from "../../scenario/once.js";
import { serviceFeatures } from "../features.js";
import { Random } from "../random.js";
import {
  BacklogOverflow,
  enlarged,
  MAX_BACKLOG,
  type Process,
  type ProcessContext,
  type SimulatorFactory,
  type StepView,
} from "../simulator.js";
import { branchesOf, continuousService, type ServiceMoments, type ServiceTime, serviceMoments } from "./service.js";

/** Times are kept relative to the last gate opening, so they lose no digits in a long run and a zero wait is exact. */
interface State {
  /** The customers at the gate, and how long each has waited there, in order of arrival. */
  atGate: number;
  waited: Float64Array;
  /** Physical coupling: the work at queue 2 just after the last batch came. Published: the next batch's wait. */
  work: number;
}

/** The kinds of draw, for the control variates. The first two have their squares as 1 and 3. */
const [SERVICES, DATA, IDLE, NEWCOMERS] = [0, 2, 4, 5] as const;

const emptySystem = (): State => ({ atGate: 0, waited: new Float64Array(16), work: 0 });

/** The gated tandem queue, one gate period a step. */
class GatedTandem implements Process {
  private state: State;
  private readonly traffic: Random;
  private readonly random: Random;
  /** For the stretch in hand: when each service starts, and when each newcomer arrives. */
  private starts = new Float64Array(16);
  private newcomers = new Float64Array(16);
  private newcomerCount = 0;

  constructor(
    private readonly scenario: GatedTandemScenario,
    private readonly serviceTime: ServiceTime,
    private readonly moments: ServiceMoments | undefined,
    private readonly context: ProcessContext,
    saved?: unknown,
  ) {
    this.traffic = new Random(context.streams.arrivals);
    this.random = new Random(context.streams.protocol);
    this.state = Object.assign(emptySystem(), saved);
  }

  restart(): void {
    this.state = emptySystem();
  }

  advance(periods: number): void {
    const { state } = this;
    const { arrivals, dataMean, update, coupling, maxBatch = Infinity } = this.scenario;
    const { gateCount, batchSize, gatePeriod, waiting2 } = this.context.observers;
    const { controls } = this.context;
    for (let i = 0; i < periods; i++) {
      const { atGate } = state;
      const batch = Math.max(atGate, 1);
      const idle = atGate === 0 ? this.traffic.exponential() / arrivals.rate : 0;
      if (atGate === 0) state.waited[0] = 0;
      let stretch: number;
      do stretch = this.drawStretch(batch);
      while (this.newcomerCount > maxBatch);
      this.observeCustomers(batch, stretch);
      this.closeGateOnNewcomers(stretch);

      const period = idle + stretch;
      let data = 0;
      for (let customer = 0; customer < batch; customer++) data += this.random.exponential();
      const brought = (atGate > 0 ? update * period : 0) + dataMean * data;
      if (controls !== undefined) {
        controls.begin(state.work);
        controls.addWithSquare(DATA, data - batch, batch);
        if (atGate === 0) controls.add(IDLE, idle * arrivals.rate - 1);
      }
      const wait = coupling === "physical" ? Math.max(0, state.work - period) : state.work;
      state.work = coupling === "physical" ? wait + brought : Math.max(0, wait + brought - period);
      gateCount?.add(atGate, 1);
      batchSize?.add(batch, 1);
      gatePeriod?.add(period, 1);
      waiting2?.add(wait, 1);
    }
  }

  /** Draws the batch's services and the arrivals during them, and gives their length. */
  private drawStretch(batch: number): number {
    if (batch > this.starts.length) this.starts = enlarged(this.starts, batch);
    let stretch = 0;
    for (let turn = 0; turn < batch; turn++) {
      this.starts[turn] = stretch;
      stretch += this.serviceTime(this.random);
    }
    const meanGap = 1 / this.scenario.arrivals.rate;
    let count = 0;
    for (
      let time = meanGap * this.traffic.exponential();
      time < stretch;
      time += meanGap * this.traffic.exponential()
    ) {
      // In overload the batches grow geometrically, too fast for the check between steps.
      if (count > MAX_BACKLOG) throw new BacklogOverflow();
      if (count === this.newcomers.length) this.newcomers = enlarged(this.newcomers, count);
      this.newcomers[count++] = time;
    }
    this.newcomerCount = count;
    const { controls } = this.context;
    if (controls !== undefined && this.moments !== undefined) {
      controls.begin(batch);
      const { mean, variance } = this.moments;
      if (variance > 0) controls.addWithSquare(SERVICES, stretch / mean - batch, (batch * variance) / (mean * mean));
      controls.add(NEWCOMERS, count - stretch / meanGap);
    }
    return stretch;
  }

  private observeCustomers(batch: number, stretch: number): void {
    const { waited } = this.state;
    const { waiting1, sojourn1 } = this.context.observers;
    const shuffled = this.scenario.order === "random";
    for (let turn = 0; turn < batch; turn++) {
      const next = shuffled && turn < batch - 1 ? turn + this.random.below(batch - turn) : turn;
      const atOpening = waited[next];
      waited[next] = waited[turn];
      waiting1?.add(atOpening + this.starts[turn], 1);
      sojourn1?.add(atOpening + stretch, 1);
    }
  }

  private closeGateOnNewcomers(stretch: number): void {
    const { state, newcomers, newcomerCount } = this;
    if (newcomerCount > state.waited.length) state.waited = enlarged(state.waited, newcomerCount);
    for (let customer = 0; customer < newcomerCount; customer++) state.waited[customer] = stretch - newcomers[customer];
    state.atGate = newcomerCount;
  }

  showStep(): StepView {
    const batch = Math.max(this.state.atGate, 1);
    this.advance(1);
    return { batch, atGate: this.state.atGate, work: Number(this.state.work.toPrecision(6)) };
  }

  /** Queue 2's work counts in units of what a typical customer brings or takes. */
  backlog(): number {
    const { dataMean, arrivals } = this.scenario;
    return this.state.atGate + this.state.work / Math.max(dataMean, 1 / arrivals.rate);
  }

  save(): State {
    return this.state;
  }
}

export const gatedTandem: SimulatorFactory<GatedTandemScenario> = (scenario) => {
  const serviceTime = continuousService(scenario.service);
  const moments = once(() => serviceMoments(scenario.service, "time"));
  return {
    profile() {
      const { branches, mean } = branchesOf(scenario.service);
      // A period serves at least one customer, and more as the load nears 1.
      const batch = 1 / Math.max(0.01, 1 - scenario.arrivals.rate * mean);
      return { timeScale: 1, features: serviceFeatures(branches, mean, 1), stepCost: 8 * Math.sqrt(batch) };
    },
    open: (context, saved) => new GatedTandem(scenario, serviceTime, context.controls && moments(), context, saved),
  };
};
