// What the pool's threads can do for a simulation.
import { describeProtocol, reductionOf } from "../sim/protocol/user.js";
import { errand } from "./errand.js";
import { runTask } from "./task.js";
import { runTimeline } from "./timeline.js";

export const timeline = errand(runTimeline);
export const advance = errand(runTask);
export const describe = errand(describeProtocol);
export const reduce = errand(reductionOf);
