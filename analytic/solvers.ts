import { arrivalsOf, type ClosedArrivals, isClosed } from "../scenario/arrivals.js";
import type { Scenario } from "../scenario/definition.js";
import { NotCoveredError } from "../scenario/errors.js";
import type { Channel } from "../scenario/models/slotted.js";
import type { Method } from "../scenario/results.js";
import { isPlain } from "./chains/channel.js";
import type { SolverFactory } from "./models/solver.js";
import { nearestIs } from "./numerics/exact.js";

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

/** A row for each built-in model. Only the solver in use is loaded. */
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

const none = (reason: string, nearest: string): NotCoveredError =>
  new NotCoveredError(`${reason}; ${nearestIs(nearest)}`);

/** The arrivals that a row solves. `overload` tells only whether a stream is unstable. */
function solvedArrivals({ best, saturated, burst }: Row): string {
  const kinds = [best && best !== overload && "poisson", saturated && "saturated", burst && "burst"];
  return `${kinds.filter(Boolean).join(" or ")} arrivals`;
}

/** The solver for a scenario, or the reason why there is none. The loader has checked the keys that it expects. */
export async function loadSolver(scenario: Scenario, method: Method): Promise<SolverFactory | NotCoveredError> {
  const { model } = scenario;
  const row = SOLVERS[model];
  // The model of a user's protocol is the absolute path of its file, which has no place in results.
  if (!row) return new NotCoveredError("this protocol has no solver");
  const arrivals = arrivalsOf(scenario);
  if (arrivals?.type === "trace") {
    const needsPoisson = scenario.window !== undefined || model === "irsa";
    const fitted = `${needsPoisson ? "poisson " : ""}arrivals fitted to it by contend fit`;
    return none("a trace has no exact solution", row.best === overload ? solvedArrivals(row) : fitted);
  }
  const closed = arrivals && isClosed(arrivals) ? arrivals.type : undefined;
  const best = row[closed ?? "best"];
  if (!best) return none(`${model} has no solver for ${arrivals?.type} arrivals`, solvedArrivals(row));
  const load = closed && method === "best" ? best : !closed && row[method];
  if (!load) {
    return new NotCoveredError(`${model} has no ${method} method for ${arrivals?.type} arrivals; use --method best`);
  }
  const { createSolver, takesAnyChannel } = await load();
  if (takesAnyChannel || isPlain(scenario.channel as Channel | undefined)) return createSolver as SolverFactory;
  if (load !== best && (await best()).takesAnyChannel) {
    return new NotCoveredError("the published method covers only the plain collision channel; use --method best");
  }
  const plain = load === overload ? `${solvedArrivals(row)} without channel` : "the same without channel";
  return none("the solver covers only the plain collision channel", plain);
}
