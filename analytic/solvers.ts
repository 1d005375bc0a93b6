import { arrivalsOf, type ClosedArrivals, isClosed } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import { NotCoveredError } from "../scenario/errors.js";
import type { Channel } from "../scenario/models/slotted.js";
import { PROTOCOL_FILE } from "../scenario/names.js";
import type { Method } from "../scenario/results.js";
import { isPlain } from "./chains/channel.js";
import type { SolverFactory } from "./models/solver.js";

/** A solver is given only the plain collision channel, unless its module exports `takesAnyChannel`. */
type Load = () => Promise<{ createSolver: SolverFactory<never>; takesAnyChannel?: true }>;

/** A model's solver by each method. Those never see a fixed number of packets, which has entries of its own. */
type Row = Partial<Record<Method | ClosedArrivals["type"], Load>>;

const fixedCount: Load = () => import("./models/gated-tree/fixed-count.js");
const irsa: Load = () => import("./models/irsa/solver.js");
const overload: Load = () => import("./models/overload.js");
const gatedTree: Load = () => import("./models/gated-tree/solver.js");

const GATED_TREE: Row = {
  saturated: fixedCount,
  burst: fixedCount,
  best: gatedTree,
  published: () => import("./published/molle-shih-1992/solver.js"),
};

const STATIONS: Row = {
  best: () => import("./models/stations/solver.js"),
  saturated: () => import("./models/stations/saturated.js"),
};

/** A row for each model that has a solver. Only the solver in use is loaded. */
const SOLVERS: Record<string, Row> = {
  ctm: {
    best: () => import("./models/ctm/solver.js"),
    published: () => import("./published/van-houdt-blondia-2001/solver.js"),
  },
  sta: GATED_TREE,
  mta: GATED_TREE,
  "fs-aloha": {
    best: () => import("./models/fs-aloha/solver.js"),
    published: () => import("./published/van-houdt-blondia-2005/fs-aloha.js"),
  },
  "gated-tandem": {
    best: () => import("./models/gated-tandem/solver.js"),
    published: () => import("./published/palmowski-2002/solver.js"),
  },
  "dmap-ph-1": {
    best: () => import("./models/dmap-ph-1/solver.js"),
    published: () => import("./published/van-houdt-blondia-2005/dmap-ph-1.js"),
  },
  qbd: {
    best: () => import("./models/qbd/solver.js"),
    published: () => import("./published/van-houdt-blondia-2005/qbd.js"),
  },
  "tree-process": {
    best: () => import("./models/tree-process/solver.js"),
    published: () => import("./published/van-velthoven-2006/solver.js"),
  },
  sicta: { best: gatedTree, saturated: fixedCount, burst: fixedCount },
  "fcfs-splitting": { best: () => import("./models/fcfs-splitting/solver.js") },
  "slotted-aloha": STATIONS,
  "exponential-backoff": STATIONS,
  "threshold-aloha": { saturated: () => import("./models/threshold-aloha/solver.js") },
  "framed-aloha": { best: overload, burst: () => import("./models/framed-aloha/solver.js") },
  irsa: { best: irsa, saturated: irsa, burst: irsa },
  dcf: { best: overload, saturated: () => import("./models/dcf/solver.js") },
  rach: { best: overload, burst: () => import("./models/rach/solver.js") },
};

/** The solver for a scenario, or the reason why there is none. The loader has checked the keys that it expects. */
export async function loadSolver(scenario: Scenario, method: Method): Promise<SolverFactory | NotCoveredError> {
  const { model } = scenario;
  const row = SOLVERS[model];
  // The model of a user's protocol is the absolute path of its file, which has no place in results.
  if (!row) return new NotCoveredError(`${PROTOCOL_FILE.test(model) ? "this protocol" : model} has no solver`);
  const arrivals = arrivalsOf(scenario);
  if (arrivals?.type === "trace") return new NotCoveredError("a trace has no exact solution");
  const closed = arrivals && isClosed(arrivals) ? arrivals.type : undefined;
  const best = row[closed ?? "best"];
  if (!best) return new NotCoveredError(`${model} has no solver for ${arrivals?.type} arrivals`);
  const load = closed && method === "best" ? best : !closed && row[method];
  if (!load) {
    return new NotCoveredError(`${model} has no ${method} method for ${arrivals?.type} arrivals; use --method best`);
  }
  const { createSolver, takesAnyChannel } = await load();
  if (!takesAnyChannel && !isPlain(scenario.channel as Channel | undefined)) {
    return new NotCoveredError("the solver covers only the plain collision channel");
  }
  return createSolver as SolverFactory;
}
