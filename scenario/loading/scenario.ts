import type { z } from "zod";
import type { ModelDefinition, Scenario } from "../definition.js";
import { formatValue, type InputProblem, placing, refuse, ScenarioError } from "../errors.js";
import { parseDocument } from "../files/document.js";
import type { Document } from "../files/literals.js";
import { displayPath, readFileBytes, requireFile, resolveFile } from "../files/text.js";
import { FormulaContext } from "../formulas/calculator.js";
import { adviceOnKendall } from "../kendall.js";
import { MODELS } from "../models/index.js";
import { formatList, matchName, nearestName } from "../names.js";
import type { Question } from "../optimum.js";
import { runSettings } from "../run-settings.js";
import { type ConformContext, conform, readChoice, refuseWithout } from "./conform.js";
import { type Layer, locate, placeOf, within, withValue } from "./layers.js";
import { type FileUse, fileLayers, MatrixFiles } from "./matrix-files.js";
import { formatPath, type Path, parsePath, type Section, samePath, valueAt } from "./paths.js";
import { checkRanges } from "./ranges.js";

/** No model may have a key of these names. The list cannot grow, since users' protocols may have taken any other name. */
export const RESERVED_KEYS = ["model", "name", "measures", "sweep", "cases", "claims", "run", "$schema"];

/** The keys that a scenario may hold besides its model's. Where a protocol has a parameter of such a name, that is meant. */
export const COMMON_KEYS = [...RESERVED_KEYS, "define"];

const isCommonKey = (key: string, model: ModelDefinition): boolean =>
  matchName(key, COMMON_KEYS) !== undefined && !matchName(key, Object.keys(model.keys.shape));

/** The value of a common key, unless the model has taken its name. */
export const commonValue = (scenario: Section, key: string, model: ModelDefinition): unknown =>
  isCommonKey(key, model) ? valueAt(scenario, key) : undefined;

const MODEL_NAMES = MODELS.map(({ name }) => name);

export function readModel(scenario: Section): ModelDefinition {
  const typed = valueAt(scenario, "model") ?? refuseWithout("model", scenario, [], MODEL_NAMES);
  const kendall = typeof typed === "string" && !matchName(typed, MODEL_NAMES) && adviceOnKendall(typed);
  if (kendall) refuse("model", `${formatValue(typed)} is not a known model`, kendall);
  return MODELS[MODEL_NAMES.indexOf(readChoice(typed, MODEL_NAMES, "model", "model"))];
}

const modelsWith = (key: string): string[] =>
  MODELS.filter(({ keys }) => matchName(key, Object.keys(keys.shape))).map(({ name }) => name);

/** Where a key belongs that is not one of the model's own. */
function adviseOn(key: string, model: ModelDefinition): string | undefined {
  const own = Object.keys(model.keys.shape);
  const setting = matchName(key, Object.keys(runSettings.shape));
  if (setting) return `It belongs under run: write run: {${setting}: ...}, or --set run.${setting}=... as a flag.`;
  if (matchName(key, ["rate", "type"]) && own.includes("arrivals")) return `Did you mean "arrivals.${key}"?`;
  const owners = modelsWith(key);
  if (owners.length > 0)
    return `It is a key of ${formatList(owners, "and")}; ${model.name} takes ${formatList(own, "and")}.`;
  const nearest = nearestName(key, [...own, ...COMMON_KEYS]);
  if (nearest === undefined) return `${displayPath(model.name)} takes ${formatList(own, "and")}.`;
  return COMMON_KEYS.includes(nearest) ? `Did you mean "${nearest}"?` : undefined;
}

/** A value within the range of a varied key. It only completes the scenario: the search replaces it. */
function valueInRange(varied: Question["vary"], path: Path, field: z.ZodType): number | undefined {
  const range = varied.find(({ key }) => samePath(parsePath(key), path));
  if (!range) return undefined;
  const place = `--vary ${range.key}`;
  if (field.def.type !== "number")
    refuse(
      place,
      "this key does not hold a number",
      `Give ${formatPath(path)} in the scenario, and vary a number in it.`,
    );
  const middle = (range.low + range.high) / 2;
  const value = (field as z.ZodNumber).isInt ? Math.round(middle) : middle;
  return placing(
    () => ({ path: place }),
    () => checkRanges(field, field.safeParse(value).success ? value : outerEnd(range, field), [range.key]) as number,
  );
}

const outerEnd = ({ low, high }: Question["vary"][number], field: z.ZodType): number =>
  low < ((field as z.ZodNumber).minValue ?? -Infinity) ? low : high;

const MOST_DOUBTS = 3;

function oneLine(warning: InputProblem, layers?: readonly Layer[]): string {
  const { message } = new ScenarioError({ ...warning, ...(layers && placeOf(layers, warning)) });
  return message.replace("\n", " ").trim();
}

/** What the scenarios of one run share. */
export class LoadContext {
  readonly warnings = new Set<string>();
  /** The warnings that may explain a fault, and so are shown with it. */
  readonly doubts = new Set<string>();
  /** Every file of a matrix or of arrivals that has been read. */
  readonly files = new Set<string>();
  readonly formulas = new FormulaContext();
  readonly matrices = new MatrixFiles();
  private readonly documents = new Map<string, Document>();

  /** Keeps a warning, with the place in `layers` that it is about. */
  warn(warning: InputProblem, layers?: readonly Layer[]): void {
    this.warnings.add(oneLine(warning, layers));
  }

  /** Keeps a warning that the input may have been meant otherwise than it is read. */
  doubt(doubt: InputProblem, layers?: readonly Layer[]): void {
    if (this.doubts.size >= MOST_DOUBTS) return;
    this.doubts.add(oneLine(doubt, layers));
    this.warn(doubt, layers);
  }

  /** `name` is the file's, for messages. */
  parse(content: () => string | Uint8Array, name: string): Document {
    const read = (): Document => parseDocument(content(), name, (message) => this.warnings.add(message));
    const document = placing(() => ({ file: name }), read);
    for (const doubt of document.doubts) this.doubt({ ...doubt, file: name });
    return document;
  }

  document(file: string): Document {
    const document = this.documents.get(file) ?? this.parse(() => readFileBytes(file), displayPath(file));
    this.documents.set(file, document);
    this.files.add(file);
    return document;
  }
}

/** The absolute path of a file that a key names. It is relative to wherever that key was typed. */
export function fileAt(layers: readonly Layer[], path: Path, typed: string): string {
  const file = resolveFile(typed, locate(layers, path).origin.folder);
  requireFile(file, formatPath(path));
  return file;
}

/** Checks a model's own keys in `flat`, which `layers` add up to. Gives them in full, and as typed. A `varied` key may be missing. */
export function checkKeys(
  model: ModelDefinition,
  flat: Section,
  layers: readonly Layer[],
  shared: LoadContext,
  varied: Question["vary"] = [],
): { keys: Section; typed: Section } {
  const uses: FileUse[] = [];
  const context: ConformContext = {
    useFile(at, { file: typed, ...part }, wanted) {
      const file = fileAt(layers, [...at, "file"], typed);
      shared.files.add(file);
      const use = shared.matrices.use(at, file, part, wanted);
      uses.push(use);
      for (const { doubt } of [use.contents].flat()) if (doubt) shared.doubt({ ...doubt, file: displayPath(file) });
    },
    doubt: (doubt) => shared.doubt(doubt, layers),
    predatesType: (path) => locate(layers, path).layer < locate(layers, [...path.slice(0, -1), "type"]).layer,
    adviseOn: (key) => adviseOn(key, model),
    supply: (path, field) => valueInRange(varied, path, field),
  };
  const isOwn = ([key, value]: [string, unknown]): boolean =>
    !isCommonKey(key, model) && !(value === null && modelsWith(key).length > 0);
  const own = Object.fromEntries(Object.entries(flat).filter(isOwn));
  const typed = within(layers, () => conform(model.keys, own, [], context)) as Section;
  const fromFiles = fileLayers(uses);
  const all = [...layers, ...fromFiles];
  const warn = (path: string, problem: string): void => shared.warn({ path, problem, fix: "" }, all);
  return within(all, () => {
    const filled = fromFiles.reduce((data: unknown, { at, value }) => withValue(data, at, value), typed);
    const keys = checkRanges(model.keys, filled);
    const arrivals = (keys as Partial<Scenario>).arrivals as Section | undefined;
    model.check?.(keys, warn, own);
    if (arrivals?.type === "trace") arrivals.file = fileAt(layers, ["arrivals", "file"], arrivals.file as string);
    return { keys, typed };
  });
}
