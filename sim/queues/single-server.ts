import type { DmapPh1Scenario } from "../../scenario/models/dmap-ph-1.js";
import { once } from "../../scenario/once.js";
import type { DiscreteService } from "../../scenario/service.js";
import { ArrivalLine, lineCopier, type Traffic } from "../arrivals/line.js";
import { trafficOf } from "../arrivals/traffic.js";
import { type ArrivalControls, arrivalControls } from "../controls/arrivals.js";
import { serviceFeatures } from "../features.js";
import { Random } from "../random.js";
import type { Copier, Process, ProcessContext, SimulatorFactory, StepView } from "../simulator.js";
import {
  branchesOf,
  discreteService,
  type ServiceMoments,
  type ServiceTime,
  serviceMoments,
  stagedService,
} from "./service.js";

interface State {
  now: number;
  /** The last slot of the current service, or an earlier one if the server is free. */
  busyUntil: number;
  /** Under splitting, a service that outlasts the steps asked for has no last slot yet, but a stage. */
  stage: number;
}

/**
 * One first-come first-served server in discrete time. The customer in service stays at the head of the line.
 * A customer is observed when its service starts and ends, so a slot brings one observation at most, whatever the batches.
 */
class SingleServer implements Process {
  private state: State = { now: 0, busyUntil: 0, stage: 0 };
  private readonly line: ArrivalLine;
  private readonly random: Random;
  private arrivalControls: ArrivalControls | undefined;

  constructor(
    traffic: Traffic,
    private readonly service: DiscreteService,
    private serviceTime: ServiceTime,
    private readonly moments: ServiceMoments | undefined,
    private readonly buffer: number | undefined,
    private readonly context: ProcessContext,
    saved?: unknown,
  ) {
    this.line = new ArrivalLine(traffic, context.streams.arrivals);
    this.random = new Random(context.streams.protocol);
    if (saved !== undefined) this.state = this.line.restoreBeside<State>(saved);
  }

  restart(): void {
    this.state.now = this.state.busyUntil = this.state.stage = 0;
    this.line.restart(this.context.transient);
  }

  advance(slots: number): void {
    const { state, line, buffer, moments } = this;
    const { controls } = this.context;
    const { queueLength, waiting, sojourn, leftBehind, loss } = this.context.observers;
    const last = state.now + slots;
    this.arrivalControls ??= arrivalControls(controls, line, state.now);
    while (state.now < last) {
      const present = line.size;
      if (present > 0 && state.busyUntil <= state.now) {
        waiting?.add(state.now - this.arrivalSlotOfHead(), 1);
        const service = this.serviceTime(this.random);
        state.busyUntil = state.now + service;
        if (controls !== undefined && moments !== undefined) {
          controls.begin(present);
          controls.addWithSquare(0, service - moments.mean, moments.variance);
        }
      }
      // Nothing changes before the end of the slot that holds the next arrival or departure.
      const until = Math.min(last, Math.floor(line.nextInstant()) + 1, present > 0 ? state.busyUntil : last);
      queueLength?.add(present, until - state.now);
      const arrivals = line.admitBefore(until);
      this.arrivalControls?.note(until, until - state.now, this.workAhead(present), present, arrivals);
      state.now = until;
      const departs = present > 0 && until === state.busyUntil;
      if (departs) {
        sojourn?.add(until - this.arrivalSlotOfHead(), 1);
        line.head++;
      }
      // The departure has freed its place.
      const lost = buffer === undefined ? 0 : Math.max(0, line.size - buffer);
      if (lost > 0) line.turnAway(lost);
      loss?.addTotal(lost, arrivals);
      if (departs) leftBehind?.add(line.size, 1);
    }
    this.arrivalControls?.complete(last);
  }

  /** In mean services. The service in hand has been drawn, so this tells more than the number present. */
  private workAhead(present: number): number {
    const { now, busyUntil } = this.state;
    return present === 0 ? 0 : present - 1 + (busyUntil - now) / (this.moments?.mean ?? 1);
  }

  private arrivalSlotOfHead(): number {
    return Math.floor(this.line.items[this.line.head]) + 1;
  }

  showStep(): StepView {
    const { state, line } = this;
    const { admitted, size } = line;
    this.advance(1);
    const arrivals = line.admitted - admitted;
    const departures = +(state.busyUntil === state.now);
    return {
      arrivals,
      ...(this.buffer !== undefined && { lost: size + arrivals - departures - line.size }),
      departures,
      present: line.size,
      serviceLeft: Math.max(0, state.busyUntil - state.now),
    };
  }

  backlog(): number {
    return this.line.size;
  }

  copier(): Copier<{ state: State; line: ArrivalLine }> {
    const { state, line, random, service } = this;
    const serve = stagedService(service);
    let last = 0;
    this.serviceTime = () => serve(random, state, last - state.now, true);
    return {
      ...lineCopier(line),
      advance: (slots) => {
        last = state.now + slots;
        line.drawUntil(last);
        if (state.busyUntil === Infinity) state.busyUntil = state.now + serve(random, state, slots, false);
        this.advance(slots);
      },
      remember: (memo) => ({ state: { ...state }, line: line.copyWithFuture(memo?.line) }),
      recall(memo) {
        state.now = memo.state.now;
        state.busyUntil = memo.state.busyUntil;
        state.stage = memo.state.stage;
        memo.line.copyWithFuture(line);
      },
      stage: () => (service.type === "phase-type" ? state.stage : 0),
      age: (place) => (place < line.size ? state.now - Math.floor(line.items[line.head + place]) : 0),
    };
  }

  save(): unknown {
    return this.line.saveBeside(this.state);
  }
}

/** About the slots in which an overload fills the buffer: by its drift or, close to the capacity, as a random walk does. */
function timeToFill(buffer: number, load: number, meanService: number): number {
  const drift = load - 1 / meanService;
  return drift < 0 ? 0 : Math.min(buffer / drift, (buffer * buffer * meanService) / 4);
}

export const singleServer: SimulatorFactory<DmapPh1Scenario> = (scenario, { trace }) => {
  const { buffer } = scenario;
  const traffic = trafficOf(scenario.arrivals, trace);
  const serviceTime = discreteService(scenario.service);
  const moments = once(() => serviceMoments(scenario.service, "slots"));
  return {
    profile() {
      const { branches, mean } = branchesOf(scenario.service);
      const longest = Math.max(...branches.map(({ chance, time }) => (chance > 0 ? time : 0)));
      return {
        timeScale: Math.max(traffic.timeScale, longest, buffer ? timeToFill(buffer, traffic.load, mean) : 0),
        features: [...(traffic.features?.() ?? []), ...serviceFeatures(branches, mean, traffic.load)],
        stepCost: (traffic.stepCost ?? 0) + 8 * traffic.load,
        ...(buffer !== undefined && { alwaysStable: true }),
      };
    },
    open: (context, saved) =>
      new SingleServer(traffic, scenario.service, serviceTime, context.controls && moments(), buffer, context, saved),
  };
};
