// The axes that `--sweep` adds to every scenario of a run.

import { formatValue, refuse } from "../errors.js";
import type { Doubt } from "../files/literals.js";
import { parseYamlValue } from "../files/yaml.js";
import { readNumber } from "../number-text.js";
import { flatten, type Layer, within } from "./layers.js";
import { flagName } from "./overrides.js";
import { formatPath, parsePath, samePath } from "./paths.js";
import { type SweepAxis, sweepAxes } from "./sweep.js";

const HOW = "Write, for example, --sweep arrivals.rate=0.1,0.2,0.3 or --sweep arrivals.rate=0.1..0.3:0.05.";
const RANGE = /^([-−+.\d][^,:]*?)\.\.(?![/\\])([^,:]*)(?::([^,]*))?$/;

function readValues(text: string, flag: string, note: Doubt): unknown {
  const [isRange, ...ends] = RANGE.exec(text) ?? [];
  if (isRange) {
    const [from, to] = ends.slice(0, 2).map((end) => readNumber(end, flag));
    if (ends[2] !== undefined) return { from, to, step: readNumber(ends[2], flag) };
    if (Number.isInteger(from) && Number.isInteger(to)) return { from, to, step: to < from ? -1 : 1 };
    refuse(flag, `the range ${formatValue(text)} has no step`, HOW);
  }
  if (/^[-+.\de]+(?::[-+.\de]+)+$/i.test(text)) refuse(flag, `${formatValue(text)} is not a range`, HOW);
  const values = parseYamlValue(`[${text}]`, flag, note) as unknown[];
  return values.length === 1 && Array.isArray(values[0]) ? values[0] : values;
}

/** Reads each `KEY=VALUES`. `sets` are the layers of the other flags, none of which may fix a key that is swept here. */
export function flagAxes(sweeps: readonly string[], sets: readonly Layer[], note: Doubt): SweepAxis[] {
  const axes: SweepAxis[] = [];
  for (const sweep of sweeps) {
    const split = sweep.indexOf("=");
    const [key, text] = [sweep.slice(0, split).trim(), sweep.slice(split + 1).trim()];
    const at = parsePath(key);
    if (split < 0 || at.includes("") || typeof at[0] === "number" || text === "")
      refuse("--sweep", `${formatValue(sweep)} is not of the form KEY=VALUES`, HOW);
    const flag = `--sweep ${formatPath(at)}`;
    if (axes.some((axis) => samePath(axis.at, at)))
      refuse(flag, "this key is swept twice", "Give it one list of values.");
    const clash = sets.find((layer) => samePath(layer.at, at));
    if (clash) refuse(flag, `${flagName(clash)} gives this key one value`, "Leave one of the two flags out.");
    const origin = { folder: process.cwd(), flag: "--sweep" };
    const layers: Layer[] = [{ at: ["sweep", key], value: readValues(text, flag, note), origin, from: [] }];
    axes.push(...within(layers, () => sweepAxes(flatten(layers), layers)));
  }
  return axes;
}
