// People ask for a queue by Kendall's notation, which is no model's name. This tells them where to find it.

import { fold } from "./names.js";

const DISCRETE = "geom?|ber(?:n|noulli)?|d-?b?map|dph|ibp";
const DISTRIBUTION = `(${DISCRETE}|b?map|mmpp|ipp|ph|gi?|m|d|[eh]_?[\\dkr]?)(\\^?[[({]?x[\\])}]?)?`;
const GAP = "[-/|_ ]*";
const COUNT = "\\d+|inf(?:inity)?|[∞cskmnb]";
const NOTATION = new RegExp(
  `^${DISTRIBUTION}${GAP}${DISTRIBUTION}${GAP}(${COUNT})(?:${GAP}(${COUNT}))?(?:[-/|_ ]+[\\w∞]+){0,3}$`,
);

/** The built-in run that is the best start for a queue with one server. */
function nearestRun(arrivals: string, service: string, hasBatches: boolean, hasRoomForAll: boolean): string {
  if ([arrivals, service].some((symbol) => new RegExp(`^(${DISCRETE})$`).test(symbol)))
    return hasBatches ? "switch" : "geo-geo-1";
  if (!hasRoomForAll) return "mm1k";
  if (arrivals !== "m" || hasBatches) return "mm1-length";
  return { m: "mm1", d: "md1" }[service] ?? "mg1";
}

/** The fix for a name such as `M/M/1`, `mm1k` or `geo/geo/1`. Undefined for any other. */
export function adviceOnKendall(typed: string): string | undefined {
  const parts = NOTATION.exec(fold(typed.slice(0, 100)));
  if (!parts) return undefined;
  const [, arrivals, batches, service, , servers, places = "inf"] = parts;
  const guide = "contend list textbook shows the textbook queues, and docs/guides/textbook-queues.md explains them.";
  if (servers !== "1") return `That is Kendall's notation, and no model has several servers. For one server, ${guide}`;
  if (/^d-?b?map$/.test(arrivals))
    return `Did you mean the model dmap-ph-1? It takes batches and a buffer too. ${guide}`;
  const run = `textbook-${nearestRun(arrivals, service, batches !== undefined, /^(inf|∞)/.test(places))}`;
  return (
    `For this queue, start from the built-in run ${run}: contend validate ${run} checks its formulas, ` +
    `and contend list ${run} prints its scenario. ${guide}`
  );
}
