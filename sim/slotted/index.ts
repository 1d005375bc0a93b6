export type { Random } from "../random.js";
export { GroupStack, Packets } from "./packets.js";
export { defineProtocol, type Outcome, type Protocol, type Slot } from "./protocol.js";
