import type { FsAlohaScenario } from "../../scenario/models/fs-aloha.js";
import { ArrivalLine, lineCopier, type Traffic } from "../arrivals/line.js";
import { trafficOf } from "../arrivals/traffic.js";
import { type ArrivalControls, arrivalControls } from "../controls/arrivals.js";
import type { Kind } from "../controls/controls.js";
import { Random } from "../random.js";
import type { Copier, Process, ProcessContext, SimulatorFactory, StepView } from "../simulator.js";

interface State {
  frame: number;
  /** For each set, the frame in which it formed and its members left. Those before `head` are done. */
  formed: number[];
  members: number[];
  head: number;
  requests: number;
}

/** The kinds of draw, for the control variates. */
const [RETRY, NEW, PAIR] = [0, 1, 2] as const;

const emptySystem = (): State => ({ frame: 0, formed: [], members: [], head: 0, requests: 0 });

/** FIFO-by-sets ALOHA. Every request picks its own slot. */
class FsAloha implements Process {
  private state = emptySystem();
  private readonly arrivals: ArrivalLine;
  private readonly random: Random;
  private readonly requestsInSlot: Int32Array;
  private arrivalControls: ArrivalControls | undefined;

  constructor(
    private readonly scenario: FsAlohaScenario,
    traffic: Traffic,
    private readonly context: ProcessContext,
    saved?: unknown,
  ) {
    this.arrivals = new ArrivalLine(traffic, context.streams.arrivals);
    this.random = new Random(context.streams.protocol);
    this.requestsInSlot = new Int32Array(scenario.newSlots + scenario.retrySlots);
    if (saved !== undefined) this.state = this.arrivals.restoreBeside<State>(saved);
  }

  restart(): void {
    this.state = emptySystem();
    this.arrivals.restart(this.context.transient);
  }

  advance(frames: number): void {
    const { state, arrivals } = this;
    const { newSlots, retrySlots } = this.scenario;
    const { throughput, delay, sets, backlog } = this.context.observers;
    this.arrivalControls ??= arrivalControls(this.context.controls, arrivals, state.frame);
    for (let i = 0; i < frames; i++) {
      const waitingSets = state.members.length - state.head;
      sets?.add(waitingSets, 1);
      backlog?.add(state.requests, 1);
      const fresh = arrivals.admitBefore(++state.frame);
      arrivals.head = arrivals.end;
      this.arrivalControls?.note(state.frame, 1, waitingSets, waitingSets, fresh);
      const freshSuccesses = this.contend(fresh, waitingSets > 0 ? newSlots : newSlots + retrySlots, NEW);
      delay?.add(1, freshSuccesses);
      const retrySuccesses = waitingSets > 0 ? this.serveHead() : 0;
      if (fresh > freshSuccesses) {
        state.formed.push(state.frame);
        state.members.push(fresh - freshSuccesses);
      }
      state.requests += fresh - freshSuccesses - retrySuccesses;
      throughput?.add((freshSuccesses + retrySuccesses) / (newSlots + retrySlots), 1);
    }
    this.arrivalControls?.complete(state.frame);
  }

  private serveHead(): number {
    const { state } = this;
    const { formed, members, head } = state;
    const successes = this.contend(members[head], this.scenario.retrySlots, RETRY);
    this.context.observers.delay?.add(state.frame - formed[head] + 1, successes);
    members[head] -= successes;
    if (members[head] === 0) state.head++;
    if (state.head >= 256 && 2 * state.head >= members.length) {
      for (const list of [formed, members]) list.copyWithin(0, state.head).length -= state.head;
      state.head = 0;
    }
    return successes;
  }

  /** How many of the requests are alone in the slot that they pick. */
  private contend(requests: number, slots: number, kind: Kind): number {
    if (requests < 2) return requests;
    const { requestsInSlot, random } = this;
    for (let slot = 0; slot < slots; slot++) requestsInSlot[slot] = 0;
    let alone = 0;
    for (let request = 0; request < requests; request++) {
      const earlier = requestsInSlot[random.below(slots)]++;
      alone += +(earlier === 0) - +(earlier === 1);
    }
    const { controls } = this.context;
    if (controls === undefined) return alone;
    let expected = requests;
    for (let other = 1; other < requests; other++) expected *= 1 - 1 / slots;
    controls.add(kind, alone - expected);
    // A pair succeeds together or not at all. It is the last of a set, and decides when the next one starts.
    if (requests === 2) controls.add(PAIR, alone - expected);
    return alone;
  }

  showStep(): StepView {
    const { state, arrivals } = this;
    const [admittedBefore, waitingBefore] = [arrivals.admitted, state.requests];
    this.advance(1);
    const fresh = arrivals.admitted - admittedBefore;
    return {
      arrivals: fresh,
      delivered: waitingBefore + fresh - state.requests,
      sets: `[${state.members.slice(state.head).join(" ")}]`,
    };
  }

  backlog(): number {
    return this.state.requests;
  }

  admitted(): number {
    return this.arrivals.admitted;
  }

  copier(): Copier<{ state: State; arrivals: ArrivalLine }> {
    const { arrivals } = this;
    const copyOf = ({ frame, formed, members, head, requests }: State): State => ({
      frame,
      formed: formed.slice(head),
      members: members.slice(head),
      head: 0,
      requests,
    });
    return {
      ...lineCopier(arrivals),
      advance: (frames) => {
        arrivals.drawUntil(this.state.frame + frames);
        this.advance(frames);
      },
      remember: (memo) => ({ state: copyOf(this.state), arrivals: arrivals.copyWithFuture(memo?.arrivals) }),
      recall: (memo) => {
        this.state = copyOf(memo.state);
        memo.arrivals.copyWithFuture(arrivals);
      },
      age: () => {
        const { frame, formed, head } = this.state;
        return head < formed.length ? frame - formed[head] + 1 : 0;
      },
    };
  }

  save(): unknown {
    return this.arrivals.saveBeside(this.state);
  }
}

export const fsAloha: SimulatorFactory<FsAlohaScenario> = (scenario, { trace }) => {
  const traffic = trafficOf(scenario.arrivals, trace);
  return {
    profile: () => ({
      timeScale: traffic.timeScale,
      features: traffic.features?.() ?? [],
      stepCost: (traffic.stepCost ?? 0) + 3 + 6 * traffic.load,
    }),
    open: (context, saved) => new FsAloha(scenario, traffic, context, saved),
  };
};
