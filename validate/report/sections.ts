import { isSection } from "../../model/loading/paths.js";
import type { ScenarioResult } from "../../model/results.js";
import { groupBySweep } from "../formats/table.js";
import { describeScenario, formatSetting } from "../formats/words.js";
import { distinct } from "./lists.js";

/** One scenario of a section, with the values that the section's varied keys have in it. */
export interface Member {
  result: ScenarioResult;
  settings: Record<string, unknown>;
  /** What tells it from the other members. Empty if there are none. */
  label: string;
}

/** Scenarios that share plots and a table: the points of a sweep, or cases that differ only in their figures. */
export interface Section {
  title: string;
  /** The keys that all members share, unless they are the title. */
  subtitle?: string;
  swept: boolean;
  varied: string[];
  members: Member[];
}

/** The keys of a scenario by their dotted paths. A list is one value. */
function leavesOf(keys: object, prefix = ""): [string, unknown][] {
  return Object.entries(keys).flatMap(([key, value]): [string, unknown][] =>
    isSection(value) ? leavesOf(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

function shapeOf({ scenario }: ScenarioResult): string {
  const leaves = leavesOf(scenario).map(([path, value]) => (typeof value === "string" ? `${path} ${value}` : path));
  return leaves.sort().join();
}

/** Results do not say which scenarios were cases of one, so this goes by their keys and their measures. */
function continues(cases: readonly ScenarioResult[], next: ScenarioResult): boolean {
  const last = cases[cases.length - 1];
  if (last.sweep || next.sweep || shapeOf(last) !== shapeOf(next)) return false;
  const [earlier, asked] = [last, next].map(({ measures }) => Object.keys(measures));
  return earlier.length === 0 || asked.length === 0 || asked.some((key) => Object.hasOwn(last.measures, key));
}

export const describeSettings = (settings: Record<string, unknown>, keys: readonly string[]): string =>
  keys.map((key) => (key === "model" ? settings[key] : `${key} = ${formatSetting(settings[key])}`)).join(", ");

function sectionOf(results: readonly ScenarioResult[]): Section {
  const [{ name, scenario, sweep }] = results;
  const settings = results.map((result) => result.sweep?.values ?? Object.fromEntries(leavesOf(result.scenario)));
  const varied = Object.keys(settings[0]).filter(
    (key) => distinct(settings.map((values) => JSON.stringify(values[key]))).length > 1,
  );
  const sameName = results.every((result) => result.name === name);
  const shared = describeScenario(scenario, varied) || "Models compared";
  return {
    ...(sameName && name ? { title: name, subtitle: shared } : { title: shared }),
    swept: sweep !== undefined,
    varied,
    members: results.map((result, i) => ({
      result,
      settings: settings[i],
      label: (!sameName && result.name) || describeSettings(settings[i], varied),
    })),
  };
}

export function sectionsOf(results: readonly ScenarioResult[]): Section[] {
  const groups: ScenarioResult[][] = [];
  for (const group of groupBySweep(results)) {
    const last = groups.at(-1);
    if (last && continues(last, group[0])) last.push(group[0]);
    else groups.push(group);
  }
  return groups.map(sectionOf);
}
