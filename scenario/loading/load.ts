import { dirname, parse, resolve } from "node:path";
import type { ModelDefinition } from "../definition.js";
import { placing, refuse, ScenarioError } from "../errors.js";
import { parseDocument } from "../files/document.js";
import { readFileBytes } from "../files/text.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Point } from "../point.js";
import { readRun } from "../run-settings.js";
import { expandCases, setLayer, setsCases } from "./cases.js";
import { readText } from "./conform.js";
import { flatten, type Layer, type Origin, within } from "./layers.js";
import { readMeasuresAndClaims } from "./measures.js";
import { follow, formatPath, isSection, type Section, valueAt } from "./paths.js";
import { plainData } from "./plain-data.js";
import { checkKeys, fileAt, LoadContext, readModel } from "./scenario.js";
import { countPoints, pointLayers, refusePoints, type SweepAxis, sweepAxes } from "./sweep.js";

/** Where scenarios come from: a file, text such as standard input (best as its bytes), or objects in code. */
export type Source = { file: string } | { text: string | Uint8Array; label: string } | { data: unknown };

export interface LoadOptions {
  /** Each KEY=VALUE, as for `--set`. */
  set?: readonly string[];
  /** Replace the scenarios' own measures, as `--measure` does. */
  measures?: readonly string[];
  /** Describes the protocol in a user's file, given its absolute path. */
  describeProtocol?: (file: string) => Promise<ModelDefinition>;
}

export interface Study {
  points: Point[];
  warnings: string[];
  /** The matrices, traces and protocols that the scenarios name. */
  files: string[];
}

/** A scenario or one of its cases, with its sweep not yet expanded. */
interface Family {
  layers: Layer[];
  axes: SweepAxis[];
  source?: string;
}

const PROTOCOL_FILE = /\.(?:ts|mts|js|mjs|cjs)$/i;

function readSource(source: Source, warnings: Set<string>): { data: unknown; origin: Origin } {
  if ("data" in source) return { data: plainData(source.data), origin: { folder: process.cwd() } };
  const [file, folder] =
    "file" in source ? [source.file, dirname(resolve(source.file))] : [source.label, process.cwd()];
  const { data, lineOf } = placing(
    () => ({ file }),
    () => parseDocument("file" in source ? readFileBytes(file) : source.text, file, (message) => warnings.add(message)),
  );
  return { data, origin: { folder, file, lineOf } };
}

function* familiesOf(source: Source, sets: readonly Layer[], warnings: Set<string>): Generator<Family> {
  const { data, origin } = readSource(source, warnings);
  const isList = Array.isArray(data);
  if (data === undefined || data === null || (isList && data.length === 0)) {
    const fix = "Give at least a model and its keys, such as model: ctm and arrivals: {type: poisson, rate: 0.25}.";
    throw new ScenarioError({ file: origin.file, problem: "this is empty: it holds no scenario", fix });
  }
  const overrides = sets.filter((layer) => !setsCases(layer));
  for (const [i, entry] of (isList ? data : [data]).entries()) {
    for (const layers of expandCases(entry, { origin, from: isList ? [i] : [] }, sets.filter(setsCases))) {
      const all = [...layers, ...overrides];
      const sweep = flatten(all.filter(({ at }) => at.length === 0 || /^sweep$/i.test(`${at[0]}`)));
      yield { layers, axes: within(all, () => sweepAxes(sweep, all, overrides)) };
    }
  }
}

function countNumbers(value: unknown): number {
  if (Array.isArray(value) && typeof value[0] === "number") return value.length;
  return typeof value === "object" && value !== null
    ? Object.values(value).reduce((n: number, inner) => n + countNumbers(inner), 0)
    : 1;
}

/** Builds the points of one run. */
class Loader {
  readonly shared = new LoadContext();
  readonly points: Point[] = [];
  private readonly protocols = new Map<string, ModelDefinition>();
  private readonly size = { numbers: 0, results: 0 };

  constructor(
    private readonly options: LoadOptions,
    private readonly overrides: readonly Layer[],
  ) {}

  async addFamily({ layers, axes, source }: Family, family: number): Promise<void> {
    const count = countPoints(axes);
    for (let i = 0; i < count; i++) {
      const all = [...layers, ...pointLayers(axes, i), ...this.overrides];
      const point = await this.checkPoint(all, axes, family);
      within(all, () => this.checkSize(point, i === 0 ? count : 1));
      this.points.push(source === undefined ? point : { ...point, source });
    }
  }

  /** Refuses a run that would not fit in memory, if `alike` points of this size are to come. */
  private checkSize({ scenario, measures }: Point, alike: number): void {
    const added = { numbers: countNumbers(scenario), results: measures.length };
    for (const limit of ["numbers", "results"] as const) {
      if (this.size[limit] + alike * added[limit] > LIMITS[limit]) {
        throw new ScenarioError(pastLimit(limit, "Split the study into several runs."));
      }
      this.size[limit] += added[limit];
    }
  }

  private async modelOf(
    flat: Section,
    layers: Layer[],
  ): Promise<{ model: ModelDefinition; full: string; typed: string }> {
    const typed = valueAt(flat, "model");
    if (typeof typed !== "string" || !PROTOCOL_FILE.test(typed.trim())) {
      const model = within(layers, () => readModel(flat));
      return { model, full: model.name, typed: model.name };
    }
    const file = within(layers, () => fileAt(layers, ["model"], typed.trim()));
    const describe =
      this.options.describeProtocol ??
      within(layers, () => refuse("model", "a protocol file cannot be loaded here", "Name a built-in model."));
    const model = this.protocols.get(file) ?? (await describe(file));
    this.protocols.set(file, model);
    return { model, full: file, typed: typed.trim() };
  }

  private async checkPoint(layers: Layer[], axes: SweepAxis[], family: number): Promise<Point> {
    const flat = flatten(layers);
    const { model, ...names } = await this.modelOf(flat, layers);
    const checked = checkKeys(model, flat, layers, this.shared);
    const typed = { model: names.typed, ...checked.typed };
    return within(layers, () => {
      const name = valueAt(flat, "name");
      const run = readRun(valueAt(flat, "run") ?? {});
      return {
        model,
        scenario: { model: names.full, ...checked.keys },
        typed,
        ...(name !== undefined && { name: readText(name, "name") }),
        family,
        swept: Object.fromEntries(axes.map((axis) => sweptEntry(axis, { ...typed, run }, flat))),
        ...readMeasuresAndClaims(flat, model, this.options.measures),
        run,
      };
    });
  }
}

/** A swept key in its proper spelling, with its value as checked. A key that is not checked is given as typed. */
function sweptEntry({ at }: SweepAxis, checked: Section, flat: Section): [string, unknown] {
  const { found, value } = follow(checked, at);
  if (found.length === at.length) return [formatPath(found), value];
  const typed = valueAt(flat, ...at) ?? null;
  return [formatPath([...found, ...at.slice(found.length)]), typed];
}

/** Reads, expands and checks scenarios. Throws a ScenarioError for the first fault. */
export async function loadStudy(sources: readonly Source[], options: LoadOptions = {}): Promise<Study> {
  const sets = (options.set ?? []).map(setLayer);
  const loader = new Loader(
    options,
    sets.filter((layer) => !setsCases(layer)),
  );
  const families: Family[] = [];
  let points = 0;
  for (const source of sources) {
    for (const family of familiesOf(source, sets, loader.shared.warnings)) {
      points += countPoints(family.axes);
      if (points > LIMITS.points)
        within([...family.layers, ...sets], () => refusePoints(family.axes.length > 0 ? "sweep" : ""));
      const isOneOfSeveral = sources.length > 1 && "file" in source;
      families.push({ ...family, source: isOneOfSeveral ? parse(source.file).name : undefined });
    }
  }

  for (const [number, family] of families.entries()) await loader.addFamily(family, number);
  const named = loader.points.flatMap(({ scenario: { model, arrivals } }) => [
    ...(PROTOCOL_FILE.test(model) ? [model] : []),
    ...(isSection(arrivals) && typeof arrivals.file === "string" ? [arrivals.file] : []),
  ]);
  return {
    points: loader.points,
    warnings: [...loader.shared.warnings],
    files: [...new Set([...loader.shared.files, ...named])],
  };
}
