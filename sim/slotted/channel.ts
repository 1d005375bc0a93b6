import type { Channel } from "../../scenario/models/slotted.js";
import type { ArrivalLine } from "../arrivals/line.js";
import { Random } from "../random.js";
import type { Observer, ProcessContext } from "../simulator.js";
import { Frame } from "./frame.js";
import { isTaken, type Packet, type Packets, type TakenPacket } from "./packets.js";
import type { Outcome, Rules, Slot } from "./protocol.js";

/** The quantities that are measured without the protocol's help. Any other is its own. */
const STANDARD = [
  "throughput",
  "idle",
  "collision",
  "delay",
  "transmissions",
  "backlog",
  "successTime",
  "collisionTime",
  "loss",
  "clearTime",
  "age",
  "efficiency",
];

/** What a channel is made of. `own` names the quantities that a user's protocol declares. */
export interface ChannelParts<State, Parameters> {
  rules: Rules<State, Parameters>;
  parameters: Parameters;
  channel: Channel;
  waiting: ArrivalLine;
  own?: readonly string[];
}

/** The shared channel in the current slot: it takes the senders, decides the outcome and lets packets leave. */
export class SharedChannel<State, Parameters> implements Slot<Parameters> {
  now = 0;
  outcome: Outcome = "idle";
  state = undefined as State;
  readonly parameters: Parameters;
  readonly waiting: ArrivalLine;
  readonly random: Random;
  /** Packets that may send and have not left. */
  present = 0;
  /** Packets on the air in this slot. It is −1 while no more may join. */
  senders = -1;
  /** Counts since the loop last cleared them. Those of slots with several channels are in the frame. */
  deliveries = 0;
  drops = 0;
  successes = 0;
  collisions = 0;
  transmissions = 0;
  /** All the transmissions of taken packets, which cost more than those of a line. */
  takenSent = 0;
  /** How many like slots the current one stands for. */
  repeats = 1;
  readonly recording: boolean;
  readonly errorFree: boolean;
  readonly plain: boolean;
  readonly frame = new Frame();
  /** The observers of the standard quantities. */
  readonly standard: ProcessContext["observers"];

  protected readonly rules: Rules<State, Parameters>;
  protected readonly freeAccess: boolean;
  /** Whether the slot may take the short way through `transmit`, and whether any may. */
  private isSimple: boolean;
  private readonly mayBeSimple: boolean;
  /** The lines that send. Most protocols have only one, which is kept out of the array for speed. */
  private firstLine: Packets;
  private readonly otherLines: Packets[] = [];
  private lines = 0;
  private takenSenders: TakenPacket[] = [];
  private readonly channel: Channel;
  private readonly noise: Random;
  private readonly observers: ProcessContext["observers"];
  private readonly delay: Observer | undefined;

  constructor(
    { rules, parameters, channel, waiting, own = [] }: ChannelParts<State, Parameters>,
    { streams, observers, controls }: ProcessContext,
    mayBeSimple = true,
  ) {
    this.rules = rules;
    this.parameters = parameters;
    this.channel = channel;
    this.waiting = this.firstLine = waiting;
    this.random = new Random(streams.protocol).noting(controls);
    this.noise = new Random(streams.channel).noting(controls);
    this.plain = channel.reception === 1 && channel.errorRate === 0 && channel.capture === 0;
    this.isSimple = this.mayBeSimple = this.plain && mayBeSimple;
    this.errorFree = channel.errorRate === 0;
    this.freeAccess = rules.access === "free";
    this.observers = observers;
    this.standard = Object.fromEntries(
      STANDARD.map((name) => [name, own.includes(name) ? undefined : observers[name]]),
    );
    this.delay = observers.delay;
    this.recording = Object.keys(observers).some((quantity) => this.standard[quantity] === undefined);
  }

  get startsAt(): number {
    return this.now - 1;
  }

  send(sender: Packets | Packet, count = (sender as Packets).end - (sender as Packets).head): void {
    const packets = sender as Packets;
    if (
      count !== (count | 0) ||
      count < 0 ||
      !(count <= packets.end - packets.head) ||
      packets.sending !== 0 ||
      this.senders < 0
    ) {
      this.sendTaken(sender, count);
      return;
    }
    packets.sending = count;
    this.senders += count;
    if (this.lines > 0) this.otherLines[this.lines - 1] = packets;
    else if (this.firstLine !== packets) this.firstLine = packets;
    this.lines++;
  }

  get channels(): number {
    return this.frame.slot === this.now ? this.frame.channels : 1;
  }

  set channels(count: number) {
    if (this.senders !== 0 || (this.frame.slot === this.now && this.frame.senders > 0))
      throw new Error("slot.channels may be set only in send(), before any packet is sent");
    if (!this.plain)
      throw new Error("a slot with channels has no errors, capture or reception: leave out the key channel");
    if (this.rules.lonePacketsPass) throw new Error("a protocol with channels cannot promise lonePacketsPass");
    this.frame.open(this.now, count);
    this.isSimple = false;
  }

  sendOn(channel: number, packet: Packet): void {
    if (this.senders < 0) throw new Error("slot.sendOn() may be called only in send()");
    if (this.frame.slot !== this.now) throw new Error("set slot.channels in each slot, before slot.sendOn()");
    this.frame.add(channel, this.stillHere(packet, "sendOn"));
  }

  heardOn<Data extends object = object>(channel: number): Packet<Data>[] {
    if (this.senders >= 0 || this.frame.slot !== this.now)
      throw new Error("slot.heardOn() may be called only after send(), in a slot that has set slot.channels");
    return (this.frame.on(channel) ?? []) as unknown as Packet<Data>[];
  }

  recover(packets: Packets | Packet, count = (packets as Packets).size): void {
    if (isTaken(packets)) this.deliver(this.leaving(packets, "recover"));
    else {
      const line = this.atRest(packets as Packets, count);
      for (let i = 0; i < count; i++) this.deliver(line.items[line.head++]);
    }
  }

  discard(packets: Packets | Packet, count = (packets as Packets).size): void {
    if (isTaken(packets)) this.drop(this.leaving(packets, "discard"));
    else {
      const line = this.atRest(packets as Packets, count);
      for (let i = 0; i < count; i++) this.drop(line.items[line.head++]);
    }
  }

  record(quantity: string, value: number): void {
    if (this.recording === true) this.observers[quantity]?.add(value, this.repeats);
  }

  /** Once everyone has sent: the packets that have not. */
  backlog(): number {
    return this.present - this.senders - (this.frame.slot === this.now ? this.frame.senders : 0);
  }

  clearCounts(): void {
    this.deliveries = this.drops = this.successes = this.collisions = this.transmissions = 0;
    this.frame.clearTotals();
  }

  /** Decides the slot, once everyone has sent. */
  transmit(): void {
    const { senders, lines, firstLine } = this;
    this.senders = -1;
    this.lines = 0;
    this.transmissions += senders;
    if (lines !== 1 || this.isSimple === false) {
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
      this.deliver(firstLine.items[firstLine.head++]);
    }
  }

  private transmitInGeneral(senders: number, lines: number): void {
    if (lines === 0 && this.isSimple === true) {
      this.outcome = "idle";
      return;
    }
    this.isSimple = this.mayBeSimple;
    if (this.frame.slot === this.now) {
      if (senders > 0) throw new Error("in a slot with channels, packets are sent with slot.sendOn(), not slot.send()");
      this.transmissions += this.frame.copies;
      this.takenSent += this.frame.copies;
      this.outcome = this.frame.count(this.repeats);
      this.endSlot();
      return;
    }
    const { reception, errorRate, capture } = this.channel;
    const received = senders > 0 && senders <= reception && !(errorRate > 0 && this.noise.chance(errorRate));
    this.outcome = senders === 0 ? "idle" : received ? "success" : "collision";
    this.endSlot();
    let captured = senders > reception && capture > 0 && this.noise.chance(capture) ? this.noise.below(senders) : -1;
    for (let index = 0; index < lines; index++) {
      const line = index === 0 ? this.firstLine : this.otherLines[index - 1];
      const { sending } = line;
      line.sending = 0;
      if (received) for (let i = 0; i < sending; i++) this.deliver(line.items[line.head++]);
      else if (captured >= 0 && captured < sending) {
        line.bringToFront(captured);
        this.deliver(line.items[line.head++]);
      }
      captured -= sending;
    }
    if (this.takenSenders.length > 0) this.transmitTaken(received, captured);
    this.successes += +received;
    this.collisions += +(senders > 0 && !received);
  }

  private transmitTaken(received: boolean, captured: number): void {
    const packets = this.takenSenders;
    this.takenSenders = [];
    this.takenSent += packets.length;
    if (received) for (const packet of packets) this.recover(packet);
    else if (captured >= 0) this.recover(packets[captured]);
  }

  /** The outcome is known, and nothing has been delivered yet. */
  protected endSlot(): void {}

  protected deliver(arrival: number): void {
    this.receive(this.now - (this.freeAccess === true ? Math.floor(arrival) : arrival));
  }

  protected receive(delay: number): void {
    this.present--;
    this.deliveries++;
    if (this.delay !== undefined) this.delay.add(delay, 1);
    if (this.recording === true) this.rules.delivered?.(this.state, this, delay);
  }

  protected drop(_arrival: number): void {
    this.present--;
    this.drops++;
  }

  private stillHere(packet: Packet, verb: string): TakenPacket {
    if (packet === undefined || !isTaken(packet)) throw new TypeError(`slot.${verb}() needs a packet from take()`);
    if (packet.gone) throw new Error(`slot.${verb}() got a packet that has already left; look at packet.gone first`);
    return packet;
  }

  /** Marks a packet as gone, and gives its arrival. */
  private leaving(packet: TakenPacket, verb: string): number {
    this.stillHere(packet, verb);
    if (this.senders >= 0 && packet.lastSent === this.now)
      throw new Error("packets that are being sent cannot leave before hear()");
    packet.gone = true;
    return packet.arrival;
  }

  private atRest(packets: Packets, count: number): Packets {
    if (packets.items === undefined) throw new TypeError("only a line of packets or a packet from take() can leave");
    if (packets.sending > 0) throw new Error("packets that are being sent cannot leave before hear()");
    if (!Number.isInteger(count) || count < 0 || count > packets.size) {
      throw new RangeError(`cannot take ${count} packets from a line of ${packets.size}`);
    }
    return packets;
  }

  /** All that is not a sound call for a line comes here, so that `send` stays small enough to be inlined. */
  private sendTaken(sender: Packets | Packet, count: number): void {
    if (this.senders < 0) throw new Error("slot.send() may be called only in send()");
    const line = sender as Packets;
    if (isTaken(sender) ? sender.lastSent === this.now : line.sending > 0)
      throw new Error("slot.send() was called twice in one slot for the same packets");
    if (!isTaken(sender)) {
      if (line.items === undefined)
        throw new TypeError("slot.send() takes a Packets, a GroupStack or a packet from take()");
      throw new RangeError(`cannot send ${count} packets from a line of ${line.size}`);
    }
    this.stillHere(sender, "send").lastSent = this.now;
    this.takenSenders.push(sender);
    this.senders++;
    this.isSimple = false;
  }
}
