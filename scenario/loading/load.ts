import { dirname, parse, resolve } from "node:path";
import { type ModelDefinition, narrowed } from "../definition.js";
import { type InputProblem, refuse, ScenarioError } from "../errors.js";
import { matrixFile } from "../fields.js";
import { readFileBytes, shownPath } from "../files/text.js";
import { Calculator } from "../formulas/calculator.js";
import { LIMITS } from "../limits.js";
import { PROTOCOL_FILE } from "../names.js";
import type { Question } from "../optimum.js";
import type { Point, RunSettings } from "../point.js";
import { readRun } from "../run-settings.js";
import { withArrivalsFiles } from "./arrivals-file.js";
import { expandCases, setLayer, setsCases } from "./cases.js";
import { readText } from "./conform.js";
import { flatten, type Layer, type Origin, placeOf, within } from "./layers.js";
import { readMeasuresAndClaims } from "./measures.js";
import { flagLayers, flagName, type Overridden, replacedBy, withoutCopies } from "./overrides.js";
import { follow, formatPath, isSection, parsePath, type Section, samePath, startsWith, valueAt } from "./paths.js";
import { plainData } from "./plain-data.js";
import { readBySchema } from "./ranges.js";
import { RunSize, sizeAsTyped, sizeOf } from "./run-size.js";
import { checkKeys, commonValue, fileAt, LoadContext, readModel } from "./scenario.js";
import { countPoints, fixes, pointLayers, refusePoints, type SweepAxis, sweepAxes } from "./sweep.js";
import { flagAxes } from "./sweep-flag.js";
import { placeCells } from "./table-cases.js";

/** Where scenarios come from: a file, text such as standard input (best as its bytes), or objects in code. */
export type Source = { file: string } | { text: string | Uint8Array; label: string } | { data: unknown };

export interface LoadOptions {
  /** Each KEY=VALUE, as for `--set`. */
  set?: readonly string[];
  /** Each KEY=VALUES, as for `--sweep`. */
  sweep?: readonly string[];
  /** Replace the scenarios' own measures, as `--measure` does. */
  measures?: readonly string[];
  /** Win over the scenarios' `run` key and over `set`, as `--seed` and its kin do. */
  run?: RunSettings;
  /** The keys that a search will choose. A scenario need not give them. */
  varied?: Question["vary"];
  /** Whether the claims will be judged (true). If not, they only name measures. */
  judges?: boolean;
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
  /** The axes whose key a flag has fixed. */
  cancelled: SweepAxis[];
}

function readSource(source: Source, shared: LoadContext): { data: unknown; origin: Origin } {
  if ("data" in source) return { data: plainData(source.data), origin: { folder: process.cwd() } };
  const [file, folder] =
    "file" in source ? [shownPath(source.file), dirname(resolve(source.file))] : [source.label, process.cwd()];
  const { data, lineOf } = shared.parse(() => ("file" in source ? readFileBytes(source.file) : source.text), file);
  return { data, origin: { folder, file, lineOf } };
}

function* familiesOf(
  source: Source,
  sets: readonly Layer[],
  added: readonly SweepAxis[],
  shared: LoadContext,
): Generator<Family> {
  const { data, origin } = readSource(source, shared);
  const isList = Array.isArray(data);
  if (data === undefined || data === null || (isList && data.length === 0)) {
    const fix = "Give at least a model and its keys, such as model: ctm and arrivals: {type: poisson, rate: 0.25}.";
    throw new ScenarioError({ file: origin.file, problem: "this is empty: it holds no scenario", fix });
  }
  const overrides = sets.filter((layer) => !setsCases(layer));
  for (const [i, entry] of (isList ? data : [data]).entries()) {
    for (const layers of expandCases(entry, { origin, from: isList ? [i] : [] }, shared, sets.filter(setsCases))) {
      const all = [...layers, ...overrides];
      const sweep = flatten(all.filter(({ at }) => at.length === 0 || /^sweep$/i.test(`${at[0]}`)));
      const family: Family = { layers, axes: [], cancelled: [] };
      for (const axis of within(all, () => sweepAxes(sweep, all))) {
        const flag = overrides.findLast((override) => fixes(override, axis));
        family[flag || added.some(({ at }) => samePath(at, axis.at)) ? "cancelled" : "axes"].push(axis);
        if (!flag) continue;
        const problem = `${flagName(flag)} cancels the sweep of ${formatPath(axis.at)}`;
        shared.warn({ file: origin.file, problem, fix: "Leave the flag out to run every value." });
      }
      yield { ...family, axes: [...family.axes, ...added] };
    }
  }
}

/** Builds the points of one run. */
class Loader {
  private families = 0;
  private readonly protocols = new Map<string, ModelDefinition>();
  /** By a claim's key in this source: the first complaint about it, or undefined once it has made sense at some point. */
  private readonly hopeless = new Map<string, InputProblem | undefined>();
  private readonly size = { foreseen: new RunSize(), built: new RunSize() };

  constructor(
    private readonly options: LoadOptions,
    private readonly overrides: readonly Layer[],
    private readonly added: readonly SweepAxis[],
    private readonly shared: LoadContext,
  ) {}

  /** The layers of one point: those from its source, and all of them with the flags. */
  private layersOf(layers: Layer[], axes: SweepAxis[], point: number): { own: Layer[]; all: Layer[] } {
    const swept = pointLayers(axes, point);
    const byFlag = swept.filter(({ origin }) => origin.flag === "--sweep");
    const own = [...layers, ...swept.filter((layer) => !byFlag.includes(layer))];
    // `--sweep` wins over the other flags, but for those that set a key within a section that it sweeps.
    const after = this.overrides.filter((layer) => this.added.some(({ at }) => startsWith(layer.at, at)));
    const before = this.overrides.filter((layer) => !after.includes(layer));
    const all = [...own, ...before, ...byFlag, ...after];
    return { own: withArrivalsFiles(own, this.shared), all: withArrivalsFiles(all, this.shared) };
  }

  private noteClaim(path: string, complaint: InputProblem | undefined, layers: Layer[]): void {
    if (!complaint) this.hopeless.set(path, undefined);
    else if (!this.hopeless.has(path)) this.hopeless.set(path, { ...complaint, ...placeOf(layers, complaint) });
  }

  /** The points of one source. A formula may lack a value at some of them, as at a pole, but not at all. */
  async pointsOf(families: readonly Family[]): Promise<Point[]> {
    const { overrides, options, shared } = this;
    const entries: Overridden[] = [];
    this.hopeless.clear();
    const flags = [...overrides, ...this.added.map((axis): Layer => ({ ...axis, value: axis.values }))];
    for (const { layers, axes, cancelled } of families) {
      const [family, count] = [this.families++, countPoints(axes)];
      for (let i = 0; i < count; i++) {
        const { own, all } = this.layersOf(layers, axes, i);
        const point = await this.checkPoint(all, axes, family);
        within(all, () => this.size.built.add(sizeOf(point)));
        entries.push({ point, replaced: replacedBy(flags, own, cancelled) });
      }
    }
    for (const complaint of this.hopeless.values()) if (complaint) throw new ScenarioError(complaint);
    const { file } = families[0].layers[0].origin;
    return withoutCopies(entries, flags, options.judges ?? true, (problem, fix) => shared.warn({ file, problem, fix }));
  }

  /** Refuses a run that is too large, before any of it is built. A swept number leaves the size as it is. */
  foresee({ layers, axes }: Family): void {
    const sized = axes.map((axis) =>
      axis.values.every(Number.isFinite) ? { ...axis, values: [axis.values[0]] } : axis,
    );
    const kinds = countPoints(sized);
    for (let i = 0; i < kinds; i++) this.foreseePoints(this.layersOf(layers, sized, i).all, countPoints(axes) / kinds);
  }

  private foreseePoints(all: Layer[], alike: number): void {
    const flat = flatten(all);
    const inFile = (keys: string[]): number => {
      const at = parsePath(keys.join("."));
      try {
        const { file, ...part } = readBySchema(matrixFile, valueAt(flat, ...at), at);
        const contents = this.shared.matrices.contents(fileAt(all, [...at, "file"], file), part, 2, "");
        return [contents].flat().reduce((count, { rows }) => count + rows.length * rows[0].length, 0);
      } catch (error) {
        if (error instanceof ScenarioError) return 0; // The check of the point says what is wrong, and where.
        throw error;
      }
    };
    within(all, () => this.size.foreseen.add(sizeAsTyped(flat, this.options.measures ?? [], inFile), alike));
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

  private async checkPoint(given: Layer[], axes: SweepAxis[], family: number): Promise<Point> {
    const { model: general, ...names } = await this.modelOf(flatten(given), given);
    const layers = withArrivalsFiles(placeCells(given, general, this.shared), this.shared);
    const flat = flatten(layers);
    const checked = checkKeys(general, flat, layers, this.shared, this.options.varied);
    const model = narrowed(general, checked.keys);
    const typed = { model: names.typed, ...checked.typed };
    const { measures = [], judges = true } = this.options;
    return within(layers, () => {
      const name = valueAt(flat, "name");
      const run = readRun(valueAt(flat, "run") ?? {});
      return {
        model,
        scenario: { model: names.full, ...checked.keys },
        typed,
        ...(name !== undefined && { name: readText(name, "name") }),
        family,
        swept: Object.fromEntries(axes.map((axis) => sweptEntry(axis, { ...typed, run }, flat, layers))),
        ...readMeasuresAndClaims(flat, model, measures, {
          calculator: new Calculator(checked.keys, commonValue(flat, "define", model), this.shared.formulas),
          judges,
          warn: (warning) => this.shared.warn(warning, layers),
          onClaim: (path, complaint) => this.noteClaim(path, complaint, layers),
        }),
        run,
      };
    });
  }
}

/** A swept key in its proper spelling, with its value as checked. A key that is not checked, or names a file of arrivals, is given as typed. */
function sweptEntry({ at }: SweepAxis, checked: Section, flat: Section, layers: Layer[]): [string, unknown] {
  const naming = layers.findLast(({ replaces }) => replaces && samePath(replaces.at, at))?.replaces;
  if (naming) return [formatPath(at).toLowerCase(), naming.value];
  const { found, value } = follow(checked, at);
  if (found.length === at.length) return [formatPath(found), value];
  const typed = valueAt(flat, ...at) ?? null;
  return [formatPath([...found, ...at.slice(found.length)]), typed];
}

async function studyOf(sources: readonly Source[], options: LoadOptions, shared: LoadContext): Promise<Study> {
  const note = (doubt: InputProblem): void => shared.doubt(doubt);
  const sets = [
    ...(options.set ?? []).map((setting) => setLayer(setting, note)),
    ...flagLayers(options.run, options.measures),
  ];
  const added = flagAxes(options.sweep ?? [], sets, note);
  const loader = new Loader(
    options,
    sets.filter((layer) => !setsCases(layer)),
    added,
    shared,
  );
  const families: Family[][] = sources.map(() => []);
  let count = 0;
  for (const [i, source] of sources.entries()) {
    for (const family of familiesOf(source, sets, added, shared)) {
      count += countPoints(family.axes);
      if (count > LIMITS.points)
        within([...family.layers, ...sets], () => refusePoints(family.axes.length > 0 ? "sweep" : ""));
      families[i].push(family);
    }
  }

  for (const family of families.flat()) loader.foresee(family);

  const points: Point[] = [];
  for (const [i, source] of sources.entries()) {
    const label = sources.length > 1 && "file" in source && { source: parse(source.file).name };
    for (const point of await loader.pointsOf(families[i])) points.push({ ...point, ...label });
  }
  const named = points.flatMap(({ scenario: { model, arrivals } }) => [
    ...(PROTOCOL_FILE.test(model) ? [model] : []),
    ...(isSection(arrivals) && typeof arrivals.file === "string" ? [arrivals.file] : []),
  ]);
  return {
    points,
    warnings: [...shared.warnings],
    files: [...new Set([...shared.files, ...named])],
  };
}

/** A flag that names a key of one source is refused by the others. */
function hintOnSharedFlag({ path = "", problem }: InputProblem): string[] {
  const flag = /^--(?:set|sweep)(?= )/.exec(path)?.[0];
  return flag && problem === "there is no such key"
    ? [`${flag} applies to every source. To change a key of only one, list them as the cases of a scenario file.`]
    : [];
}

/** Reads, expands and checks scenarios. Throws a ScenarioError for the first fault. */
export async function loadStudy(sources: readonly Source[], options: LoadOptions = {}): Promise<Study> {
  const shared = new LoadContext();
  try {
    return await studyOf(sources, options, shared);
  } catch (error) {
    if (!(error instanceof ScenarioError)) throw error;
    const hints = [...(sources.length > 1 ? hintOnSharedFlag(error.complaint) : []), ...shared.doubts];
    if (hints.length === 0) throw error;
    throw new ScenarioError({ ...error.complaint, fix: [error.complaint.fix, ...hints].join("\n") });
  }
}
