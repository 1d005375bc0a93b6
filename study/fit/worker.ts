// What the pool's threads can do for a fit.
import * as tasks from "../../fitting/tasks.js";
import { exposeToPool } from "../../runs/pool/messages.js";

export const maximise = exposeToPool(tasks.maximise);
export const match = exposeToPool(tasks.match);
