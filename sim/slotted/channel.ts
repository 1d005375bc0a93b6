import type { Channel } from "../../scenario/models/slotted.js";
import type { ArrivalLine } from "../arrivals/line.js";
import { Random } from "../random.js";
import type { Observer, ProcessContext } from "../simulator.js";
import type { Packets } from "./packets.js";
import type { Outcome, Rules, Slot } from "./protocol.js";

/** The quantities that the channel measures for every protocol. Any other is the protocol's own. */
const STANDARD = [
  "throughput",
  "idle",
  "collision",
  "delay",
  "transmissions",
  "backlog",
  "successTime",
  "collisionTime",
];

/** The shared channel in the current slot: it takes the senders, decides the outcome and lets packets leave. */
export class SharedChannel<State, Parameters> implements Slot<Parameters> {
  now = 0;
  outcome: Outcome = "idle";
  state = undefined as State;
  readonly random: Random;
  /** Packets that may send and have not left. */
  present = 0;
  /** Packets on the air in this slot. It is −1 while no more may join. */
  senders = -1;
  /** Counts since the loop last cleared them. */
  deliveries = 0;
  successes = 0;
  collisions = 0;
  transmissions = 0;
  /** How many like slots the current one stands for. */
  repeats = 1;
  readonly recording: boolean;
  readonly errorFree: boolean;

  /** The lines that send. Most protocols have only one, which is kept out of the array for speed. */
  private firstLine: Packets;
  private readonly otherLines: Packets[] = [];
  private lines = 0;
  private readonly noise: Random;
  readonly plain: boolean;
  private readonly freeAccess: boolean;
  private readonly observers: ProcessContext["observers"];
  private readonly delay: Observer | undefined;

  constructor(
    private readonly rules: Rules<State, Parameters>,
    readonly parameters: Parameters,
    private readonly channel: Channel,
    readonly waiting: ArrivalLine,
    { streams, observers }: ProcessContext,
  ) {
    this.random = new Random(streams.protocol);
    this.noise = new Random(streams.channel);
    this.plain = channel.reception === 1 && channel.errorRate === 0 && channel.capture === 0;
    this.errorFree = channel.errorRate === 0;
    this.freeAccess = rules.access === "free";
    this.firstLine = waiting;
    this.observers = observers;
    this.delay = observers.delay;
    this.recording = Object.keys(observers).some((quantity) => !STANDARD.includes(quantity));
  }

  send(packets: Packets, count = packets.end - packets.head): void {
    if (
      count !== (count | 0) ||
      count < 0 ||
      count > packets.end - packets.head ||
      packets.sending > 0 ||
      this.senders < 0
    ) {
      this.refuseSend(packets, count);
    }
    packets.sending = count;
    this.senders += count;
    if (this.lines > 0) this.otherLines[this.lines - 1] = packets;
    else if (this.firstLine !== packets) this.firstLine = packets;
    this.lines++;
  }

  recover(packets: Packets, count = packets.size): void {
    this.requireAtRest(packets, count);
    for (let i = 0; i < count; i++) this.deliver(packets);
  }

  discard(packets: Packets, count = packets.size): void {
    this.requireAtRest(packets, count);
    packets.head += count;
    this.present -= count;
  }

  record(quantity: string, value: number): void {
    if (this.recording === true) this.observers[quantity]?.add(value, this.repeats);
  }

  /** Decides the slot, once everyone has sent. */
  transmit(): void {
    const { senders, lines, firstLine } = this;
    this.senders = -1;
    this.lines = 0;
    this.transmissions += senders;
    if (lines !== 1 || this.plain === false) {
      this.transmitInGeneral(senders, lines);
      return;
    }
    firstLine.sending = 0;
    if (senders > 1) {
      this.outcome = "collision";
      this.collisions++;
    } else if (senders === 0) this.outcome = "idle";
    else {
      this.outcome = "success";
      this.successes++;
      this.deliver(firstLine);
    }
  }

  private transmitInGeneral(senders: number, lines: number): void {
    const { reception, errorRate, capture } = this.channel;
    const received = senders > 0 && senders <= reception && !(errorRate > 0 && this.noise.chance(errorRate));
    this.outcome = senders === 0 ? "idle" : received ? "success" : "collision";
    let captured = senders > reception && capture > 0 && this.noise.chance(capture) ? this.noise.below(senders) : -1;
    for (let index = 0; index < lines; index++) {
      const line = index === 0 ? this.firstLine : this.otherLines[index - 1];
      const { sending } = line;
      line.sending = 0;
      if (received) for (let i = 0; i < sending; i++) this.deliver(line);
      else if (captured >= 0 && captured < sending) {
        line.bringToFront(captured);
        this.deliver(line);
      }
      captured -= sending;
    }
    this.successes += +received;
    this.collisions += +(senders > 0 && !received);
  }

  private deliver(packets: Packets): void {
    const arrival = packets.items[packets.head++];
    const delay = this.now - (this.freeAccess === true ? Math.floor(arrival) : arrival);
    this.present--;
    this.deliveries++;
    if (this.delay !== undefined) this.delay.add(delay, 1);
    if (this.recording === true) this.rules.delivered?.(this.state, this, delay);
  }

  private requireAtRest(packets: Packets, count: number): void {
    if (packets.sending > 0) throw new Error("packets that are on the air cannot leave before hear()");
    if (!Number.isInteger(count) || count < 0 || count > packets.size) {
      throw new RangeError(`cannot take ${count} packets from a line of ${packets.size}`);
    }
  }

  private refuseSend(packets: Packets, count: number): never {
    if (this.senders < 0) throw new Error("slot.send() may be called only in send()");
    if (packets.packetHolder === undefined) throw new TypeError("slot.send() takes a Packets or a GroupStack");
    if (packets.sending > 0) throw new Error("slot.send() was called twice in one slot for the same packets");
    throw new RangeError(`cannot send ${count} packets from a line of ${packets.size}`);
  }
}
