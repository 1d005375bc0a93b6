import type { SlottedArrivals } from "../../scenario/arrivals.js";
import type { Channel } from "../../scenario/models/slotted.js";
import type { ProtocolDescription } from "../../scenario/user-protocol.js";
import type { Random } from "../random.js";
import type { Packet, Packets } from "./packets.js";

/** @internal */
export interface SlottedScenario {
  model: string;
  arrivals: SlottedArrivals;
  channel: Channel;
}

export type Outcome = "idle" | "success" | "collision";

/** What a protocol sees of the current slot, and what it may do in it. */
export interface Slot<Parameters = object> {
  /** The slot's number, counting from 1. Without `duration`, it is the time from `now − 1` to `now`. */
  readonly now: number;
  /** The instant at which the slot starts. */
  readonly startsAt: number;
  /** Packets that may send and that the protocol has not yet moved elsewhere, oldest first. */
  readonly waiting: Packets;
  readonly parameters: Parameters;
  /** The only source of randomness that keeps a run repeatable. */
  readonly random: Random;
  /** In `hear`: what everyone heard. Packets that got through have already left their lines. */
  readonly outcome: Outcome;
  /** In `send`: the first `count` packets of the line, or all, transmit. Call it once for each line that sends. */
  send(packets: Packets | Packet, count?: number): void;
  /** Set it in `send` to give this slot several channels. The protocol is then the receiver, and calls `recover`. */
  channels: number;
  /** In `send`: a packet from `take` transmits on one of the channels, counted from 0. It may use several. */
  sendOn(channel: number, packet: Packet): void;
  /** In `hear`: the packets that were sent on a channel, those that have since left included. */
  heardOn<Data extends object = object>(channel: number): Packet<Data>[];
  /** In `hear`: the receiver learns these packets without a slot of their own, as by cancellation. */
  recover(packets: Packets | Packet, count?: number): void;
  /** Gives up on packets. They count in `loss`, and in neither throughput nor delay. */
  discard(packets: Packets | Packet, count?: number): void;
  /** Whether any quantity of the protocol's own is being measured, for those that are costly to find. */
  readonly recording: boolean;
  /** One observation of a quantity that the protocol has declared. */
  record(quantity: string, value: number): void;
}

type Declarations = ProtocolDescription["parameters"];
type Widened<Value> = Value extends number
  ? number
  : Value extends boolean
    ? boolean
    : Value extends string
      ? string
      : number[];
export type ParametersOf<Declared extends Declarations> = {
  [Name in keyof Declared]: Widened<Declared[Name] extends { default: infer Value } ? Value : Declared[Name]>;
};

/** The rules of a slotted protocol: who sends, and what happens on feedback. */
export interface Rules<State, Parameters> {
  /** "free": a packet may send in the slot of its arrival. "gated", the default: from the next slot on. */
  access?: ProtocolDescription["access"];
  /** The state before slot 1: plain objects, arrays, maps, sets, packets and what holds them. */
  start(parameters: Parameters): State;
  send(state: State, slot: Slot<Parameters>): void;
  hear(state: State, slot: Slot<Parameters>): void;
  /** How long the slot lasts, if not 1. It is asked once the outcome is known, and before anything is delivered. */
  duration?(state: State, slot: Slot<Parameters>): number;
  /**
   * A promise: unless a packet arrives, the slots before this one are idle, alike, and leave the state as it is.
   * Runs of such slots are skipped.
   */
  nextBusySlot?(state: State): number;
  /** True if, with no packet present, a slot would leave the state as it is. Runs of such slots are skipped. */
  resting?(state: State): boolean;
  /**
   * A promise that goes with `resting`: a packet that finds the protocol at rest and has its first slot to itself sends
   * there, and leaves the protocol at rest. Such packets are then delivered without asking.
   */
  lonePacketsPass?: boolean;
  /** Called for each packet that gets through, while a quantity of the protocol's own is being measured. */
  delivered?(state: State, slot: Slot<Parameters>, delay: number): void;
}

export interface Protocol<State, Declared extends Declarations> extends Rules<State, ParametersOf<Declared>> {
  /** Each becomes a key of the scenario: a default value, or `{ default, min, max, whole, choices, meaning }`. */
  parameters?: Declared;
  /** Quantities of its own, for `slot.record`. */
  quantities?: ProtocolDescription["quantities"];
  /** The keys of the built-in model that it equals with these parameters, if any. The arrivals carry over. */
  reducesTo?(parameters: ParametersOf<Declared>): ({ model: string } & Record<string, unknown>) | undefined;
}

/** Gives the protocol back, with the types of its state and parameters inferred. Export the result as the default. */
export function defineProtocol<State, Declared extends Declarations = Record<never, never>>(
  protocol: Protocol<State, Declared>,
): Protocol<State, Declared> {
  return protocol;
}
