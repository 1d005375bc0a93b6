import { describeScenario, formatSetting, leavesOf } from "../../scenario/describe.js";
import { type Path, parsePath, startsWith } from "../../scenario/loading/paths.js";
import type { ScenarioResult } from "../../scenario/results.js";
import { groupBySweep } from "../rows.js";
import { distinct } from "./lists.js";

/** One scenario of a section, with the values that the section's varied keys have in it. */
export interface Member {
  result: ScenarioResult;
  settings: Record<string, unknown>;
  /** What its name adds to the title, and the varied keys that the name does not stand for. */
  name?: string;
  keys: string[];
}

/** Scenarios that share plots and a table: the points of like sweeps, or cases that differ only in their numbers. */
export interface ReportSection {
  /** The file or built-in run, where the run has several. */
  source?: string;
  title: string;
  /** The keys that all members share, unless they are the title. */
  subtitle?: string;
  swept: boolean;
  varied: string[];
  members: Member[];
}

function shapeOf({ scenario }: ScenarioResult): string {
  const leaves = leavesOf(scenario).map(([path, value]) => (typeof value === "string" ? `${path} ${value}` : path));
  return leaves.sort().join();
}

type Group = readonly ScenarioResult[];

const isSame = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);

/** Results do not say which scenarios were cases of one, so this goes by their names, keys and measures. */
function continues(groups: readonly Group[], group: Group): boolean {
  const [[last], [next]] = [groups[groups.length - 1], group];
  if (last.source !== next.source) return false;
  const [earlier, asked] = [last, next].map(({ measures }) => Object.keys(measures));
  const hasSameName = next.name !== undefined && next.name === last.name;
  if (last.sweep || next.sweep) {
    const [before, now] = [groups[0], group].map((points) => points.map(({ sweep }) => sweep?.values));
    const hasSameKeys = isSame(Object.keys(before[0] ?? {}), Object.keys(now[0] ?? {}));
    return isSame(earlier, asked) && (hasSameName ? hasSameKeys : isSame(before, now));
  }
  // A name that several cases share is the title of their table, and another name starts another table.
  const isTitled = last.name !== undefined && groups.at(-2)?.[0].name === last.name;
  if (hasSameName || isTitled) return hasSameName;
  const overlap = earlier.length === 0 || asked.length === 0 || asked.some((key) => Object.hasOwn(last.measures, key));
  return overlap && shapeOf(last) === shapeOf(next);
}

export const describeValue = (value: unknown): string => (value === undefined ? "not set" : formatSetting(value));

export const describeSettings = (settings: Record<string, unknown>, keys: readonly string[]): string =>
  keys
    .filter((key) => settings[key] !== undefined)
    .map((key) =>
      key === "model" ? settings[key] : `${key.replace(/^arrivals\./, "")} = ${formatSetting(settings[key])}`,
    )
    .join(", ");

/** The keys of a scenario that its sweep leaves alone, and then those that it moves. */
function settingsOf({ scenario, sweep }: ScenarioResult): Record<string, unknown> {
  const swept = Object.keys(sweep?.values ?? {}).map(parsePath);
  const isSwept = (path: Path): boolean => swept.some((other) => startsWith(path, other) || startsWith(other, path));
  return { ...Object.fromEntries(leavesOf(scenario).filter(([key]) => !isSwept(parsePath(key)))), ...sweep?.values };
}

/** The words before a comma or a colon with which all names begin, or the whole name if all have the same. */
function sharedName(names: readonly (string | undefined)[]): string | undefined {
  const [first = ""] = names;
  if (names.every((name) => name === first)) return first;
  const starts = [...first.matchAll(/[,:] /g)].map(({ index }) => first.slice(0, index + 2));
  return starts.findLast((start) => names.every((name) => name?.startsWith(start)))?.slice(0, -2);
}

function sectionOf(results: Group): ReportSection {
  const [{ source, scenario, sweep }] = results;
  const settings = results.map(settingsOf);
  const varied = distinct(settings.flatMap(Object.keys)).filter((key) =>
    settings.some((values) => !isSame(values[key], settings[0][key])),
  );
  const name = sharedName(results.map((result) => result.name));
  const shared = describeScenario(scenario, varied)
    .replace(/(, )?\w+: \{\}/g, "")
    .replace(/^, /, "");
  const sweptKeys = Object.keys(sweep?.values ?? {});
  return {
    ...(name ? { title: name, subtitle: shared } : { title: shared || "Models compared" }),
    source,
    swept: sweep !== undefined,
    varied,
    members: results.map((result, i) => {
      const own = name ? result.name?.slice(name.length + 2) : result.name;
      const keys = varied.filter((key) => !own || sweptKeys.includes(key));
      return { result, settings: settings[i], name: own, keys };
    }),
  };
}

/** What tells a member from the others of its section, but for the key that is on a plot's axis. */
export function labelOf({ name, settings, keys }: Member, onAxis?: string): string {
  const shown = keys.filter((key) => key !== onAxis);
  return [name, describeSettings(settings, shown)].filter(Boolean).join(", ");
}

export function sectionsOf(results: readonly ScenarioResult[]): ReportSection[] {
  const sections: Group[][] = [];
  for (const group of groupBySweep(results)) {
    const last = sections.at(-1);
    if (last && continues(last, group)) last.push(group);
    else sections.push([group]);
  }
  return sections.map((groups) => sectionOf(groups.flat()));
}
