// What the pool's threads can do for a simulation.
import { describeProtocol, reductionOf } from "../sim/user/load.js";
import { exposeToPool } from "./pool/messages.js";
import { withProtocol } from "./protocol-call.js";
import { runTask } from "./task.js";
import { runTimeline } from "./timeline.js";

export const timeline = exposeToPool(runTimeline);
export const advance = exposeToPool(runTask);
export const protocolTimeline = exposeToPool(withProtocol(runTimeline));
export const advanceProtocol = exposeToPool(withProtocol(runTask));
export const describe = exposeToPool(withProtocol(describeProtocol));
export const reduce = exposeToPool(withProtocol(reductionOf));
