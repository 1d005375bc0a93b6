// Flags win over a scenario's keys. Scenarios that differed only in those keys must not come back as copies.
import { createHash, type Hash } from "node:crypto";
import { formatCount, formatValue } from "../errors.js";
import { groupsOf } from "../groups.js";
import { formatList } from "../names.js";
import type { Point, RunSettings } from "../point.js";
import { flatten, type Layer } from "./layers.js";
import { formatPath, isSection, type Path, sameStep, startsWith, valueAt } from "./paths.js";
import type { SweepAxis } from "./sweep.js";

const flagLayer = (flag: string, at: Path, value: unknown): Layer => ({
  at,
  value,
  origin: { folder: process.cwd(), flag },
  from: [],
});

/** The layers of `--measure`, and of `--seed` and the other settings of the run. */
export function flagLayers(run: RunSettings = {}, measures: readonly string[] = []): Layer[] {
  const settings = Object.entries(run).map(([key, value]) =>
    flagLayer(`--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`, ["run", key], value),
  );
  return measures.length > 0 ? [...settings, flagLayer("--measure", ["measures"], measures)] : settings;
}

export const flagName = ({ at, origin: { flag } }: Layer): string =>
  flag === "--set" || flag === "--sweep" ? `${flag} ${formatPath(at)}` : `${flag}`;

function feed(hash: Hash, value: unknown): Hash {
  if (isSection(value))
    return feed(
      hash.update("{"),
      Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)),
    );
  if (!Array.isArray(value) || typeof value[0] !== "object") return hash.update(`${JSON.stringify(value)},`);
  // Row by row, since the text of a few large matrices would not fit in one string.
  return value.reduce(feed, hash.update("[")).update("]");
}

const digest = (value: unknown): string => feed(createHash("sha256"), value).digest("base64");

/** The keys whose values a flag can do away with. A new type drops keys beside it, and `--measure` drops claims. */
function reachOf({ at, origin }: Layer): Path[] {
  if (origin.flag === "--measure") return [at, ["claims"]];
  return [sameStep(at[at.length - 1], "type") ? at.slice(0, -1) : at];
}

/** For each flag, a digest of what it replaces in a point: values in its layers, and sweeps that were cancelled. */
export function replacedBy(
  flags: readonly Layer[],
  layers: readonly Layer[],
  cancelled: readonly SweepAxis[],
): string[] {
  const before = flags.length > 0 && flatten(layers);
  return flags.map((flag) =>
    digest(
      reachOf(flag).map((path) => [
        valueAt(before, ...path),
        cancelled.filter(({ at }) => startsWith(at, path)).map(({ values }) => values),
      ]),
    ),
  );
}

export interface Overridden {
  point: Point;
  /** From `replacedBy`. */
  replaced: string[];
}

const varies = <Item>(items: readonly Item[], read: (item: Item) => unknown): boolean =>
  items.some((item) => read(item) !== read(items[0]));

/** One point for several copies. A swept value in which they differ no longer holds, and becomes null. */
function joined(copies: readonly Point[]): Point {
  const labels = ({ swept }: Point): number => Object.keys(swept).length;
  const kept = copies.reduce((best, point) => (labels(point) > labels(best) ? point : best));
  const siblings = copies.filter(({ family }) => family === kept.family);
  for (const key of Object.keys(kept.swept)) {
    if (varies(siblings, ({ swept }) => digest(swept[key]))) kept.swept[key] = null;
  }
  return kept;
}

/** Takes from one sweep or case the labels that fit none of its points. `standsFor` has the copies of a joined point. */
function dropFalseLabels(family: readonly Point[], standsFor: Map<Point, Point[]>): void {
  if (!family.every((point) => standsFor.has(point))) return;
  const empty = Object.keys(family[0].swept).filter((key) => family.every(({ swept }) => swept[key] === null));
  const isMisnamed = family.every((point) => varies(standsFor.get(point) ?? [], ({ name }) => name));
  for (const point of family) {
    for (const key of empty) delete point.swept[key];
    if (isMisnamed) delete point.name;
  }
}

function namesInWords(points: readonly Point[]): string {
  const names = [...new Set(points.flatMap(({ name }) => name ?? []))].map(formatValue);
  return names.length < 2 ? "" : ` (${[...names.slice(0, 3), ...(names.length > 3 ? ["..."] : [])].join(", ")})`;
}

/**
 * The points of one source, with one for each set that the flags have made equal. Copies that the source itself holds
 * stay. Where claims are judged, points with different claims are different checks.
 */
export function withoutCopies(
  entries: readonly Overridden[],
  flags: readonly Layer[],
  judges: boolean,
  warn: (problem: string, fix: string) => void,
): Point[] {
  const levelling = (group: readonly Overridden[]): Layer[] =>
    flags.filter((_, i) => varies(group, ({ replaced }) => replaced[i]));
  const points = entries.map(({ point }) => point);
  if (levelling(entries).length === 0) return points;

  const groups = groupsOf(entries, ({ point: { scenario, run, measures, claims, stabilityClaim } }) =>
    digest([scenario, run, measures.map(({ key }) => key).sort(), judges && [claims, stabilityClaim]]),
  ).filter((group) => levelling(group).length > 0);
  const sets = groups.map((group) => group.map(({ point }) => point));
  const copies = new Set(sets.flat());
  if (copies.size > 0) {
    const causes = formatList([...new Set(groups.flatMap(levelling))].map(flagName), "and");
    const count = `${formatCount(copies.size, "scenario")}${namesInWords([...copies])}`;
    warn(
      `with ${causes}, ${count} become copies of ${formatCount(sets.length, "scenario")}`,
      "Each is run once, without the names and swept values that no longer apply.",
    );
  }
  const standsFor = new Map(sets.map((set) => [joined(set), set]));
  const left = entries.filter(({ point }) => standsFor.has(point) || !copies.has(point));
  const distinct = left.map(({ point }) => point);
  for (const family of groupsOf(distinct, ({ family }) => family)) dropFalseLabels(family, standsFor);

  const labelled = left.filter(({ point }) => point.name !== undefined || (judges && Object.keys(point.claims).length));
  for (const flag of levelling(labelled)) {
    if (["run", "measures", "claims", "name"].some((key) => sameStep(flag.at[0], key))) continue;
    warn(
      `${flagName(flag)} overrides a key in which the scenarios differ`,
      "Their names and claims were written for other values, and may no longer apply.",
    );
  }
  return distinct;
}
