// What `fit` is given: a trace with options that say how to read it, or a scenario whose arrivals are a trace.
import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { traceArrivals } from "../../scenario/arrival-schemas.js";
import type { TraceArrivals } from "../../scenario/arrivals.js";
import { formatValue, placing, refuse } from "../../scenario/errors.js";
import { displayPath, resolveFile } from "../../scenario/files/text.js";
import { cannotWrite } from "../../scenario/files/write.js";
import type { ScenarioInput } from "../../scenario/input-types.js";
import type { Source } from "../../scenario/loading/load.js";
import { readBySchema } from "../../scenario/loading/ranges.js";
import { PROTOCOL_FILE, YAML_FILE } from "../../scenario/names.js";
import type { Results } from "../../scenario/results.js";
import type { CheckedOptions } from "../options.js";
import { sourcesNamed } from "../sources.js";
import { runStudy } from "../study.js";
import { rewording } from "./reading.js";

export type FitSource = string | ArrayLike<number> | { piped: Buffer } | ScenarioInput | readonly ScenarioInput[];
type NameOf = (option: string) => string;

/** The options that are keys of `{type: trace}`. */
const TRACE_KEYS = ["column", "slotLength", "holds", "counts", "where", "sort", "variable", "sheet"] as const;
const TRACE_KEY = new RegExp(`arrivals\\.(${TRACE_KEYS.join("|")})\\b`, "g");

/** A column that is named again may have any of its values. */
function readFilter(where: string | readonly string[], nameOf: NameOf): Record<string, string[]> {
  const wanted = new Map<string, string[]>();
  for (const text of [where].flat()) {
    const [, column, value] =
      /^\s*([^=]+?)\s*==?(.*)$/s.exec(text) ??
      refuse(nameOf("where"), `${formatValue(text)} is not of the form COLUMN=VALUE`, "Write, for example, event=r.");
    wanted.set(column, [...(wanted.get(column) ?? []), value.trim()]);
  }
  return Object.fromEntries(wanted);
}

function traceKeysIn(options: CheckedOptions, nameOf: NameOf): [string, unknown][] {
  return TRACE_KEYS.flatMap((key): [string, unknown][] => {
    const value = options[key];
    if (value === undefined) return [];
    if (key === "where" && (typeof value === "string" || Array.isArray(value)))
      return [[key, readFilter(value, nameOf)]];
    return [[key, (key === "column" || key === "counts") && /^\d+$/.test(`${value}`) ? Number(value) : value]];
  });
}

const LARGEST_SCENARIO = 1e6;

/** A scenario has a model, and arrivals that are a section. A trace in JSON may have a plain field of either name. */
function looksLikeScenario(bytes: Buffer): boolean {
  const text = bytes.length > LARGEST_SCENARIO ? "" : bytes.toString("latin1").replace(/^\s*#.*/gm, "");
  return /\bmodel["']?\s*:/i.test(text) && /\barrivals(?:\.\w+["']?\s*:|["']?\s*:\s*[{a-z])/i.test(text);
}

function isTraceFile(name: string, file: string): boolean {
  if (YAML_FILE.test(name) || PROTOCOL_FILE.test(name)) return false;
  try {
    const stats = statSync(file);
    if (stats.isFile()) return stats.size > LARGEST_SCENARIO || !looksLikeScenario(readFileSync(file));
    if (!stats.isDirectory()) return true;
  } catch {
    // The reader says what is wrong with a path.
  }
  // A model or a built-in run has a bare name.
  return /[./\\]/.test(name);
}

/** The numbers or the bytes of a trace that is in no file. */
function contentOf(source: FitSource): { name: string; content: string | Buffer } | undefined {
  if (typeof source !== "object" || source === null) return undefined;
  if ("piped" in source && source.piped instanceof Buffer) return { name: "standard input", content: source.piped };
  if (source instanceof Buffer) return { name: "the bytes given", content: source };
  const isNumbers =
    (Array.isArray(source) || ArrayBuffer.isView(source)) && typeof (source as unknown[])[0] !== "object";
  return isNumbers
    ? { name: "the numbers given", content: Array.from(source as ArrayLike<number>).join("\n") }
    : undefined;
}

/** One run of `fit`. `nameOf` gives the name that a message calls an option by. */
export async function runFit(
  source: FitSource,
  options: CheckedOptions,
  nameOf: NameOf,
  commandLine?: string,
): Promise<Results> {
  const keys = traceKeysIn(options, nameOf);
  const withOptions = (text: string): string => text.replace(TRACE_KEY, (_, key) => nameOf(key));
  const traceIn = (file: string): TraceArrivals =>
    placing(rewording(withOptions), () =>
      readBySchema(traceArrivals, { type: "trace", file, ...Object.fromEntries(keys) }, ["arrivals"]),
    );
  const ofScenario = (sources: Source[]): Promise<Results> => {
    // The scenario's own check would blame --set for a bad value.
    traceIn("the scenario's");
    const set = [...options.set, ...keys.map(([key, value]) => `arrivals.${key}=${JSON.stringify(value)}`)];
    return runStudy("fit", sources, { ...options, set }, commandLine);
  };
  const ofTrace = (file: string, name = displayPath(file)): Promise<Results> => {
    for (const [key, given = []] of Object.entries({
      set: options.set,
      sweep: options.sweep,
      measure: options.measures,
    })) {
      const fix = "Leave it out, or give a scenario whose arrivals are this trace.";
      if (given.length > 0) refuse(nameOf(key), "a trace alone has no scenario to change", fix);
    }
    const reword = (text: string): string => withOptions(text).replaceAll(displayPath(file), () => name);
    return runStudy("fit", [], { ...options, trace: { arrivals: traceIn(file), reword } }, commandLine);
  };

  if (typeof source === "string") {
    const file = resolveFile(source, process.cwd());
    return isTraceFile(source, file) ? ofTrace(file) : ofScenario(sourcesNamed(source));
  }
  const held = contentOf(source);
  if (!held) return ofScenario([{ data: source }]);
  if (typeof held.content !== "string" && looksLikeScenario(held.content))
    return ofScenario([{ text: held.content, label: held.name }]);
  return inTemporaryFile(held.content, (file) => ofTrace(file, held.name));
}

/** The readers of traces take only files. */
async function inTemporaryFile(content: string | Buffer, work: (file: string) => Promise<Results>): Promise<Results> {
  const file = join(tmpdir(), `contend-${randomUUID()}`);
  try {
    try {
      writeFileSync(file, content, { flag: "wx", mode: 0o600 });
    } catch (error) {
      throw cannotWrite(file, error);
    }
    return await work(file);
  } finally {
    rmSync(file, { force: true });
  }
}
