export type { Random } from "../random.js";
export { Agenda } from "./agenda.js";
export { GroupStack, type Packet, Packets } from "./packets.js";
export { defineProtocol, type Outcome, type Protocol, type Slot } from "./protocol.js";
