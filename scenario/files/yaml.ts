import type { Alias, Node, YAMLError, YAMLMap } from "yaml";
import { type InputProblem, placing, ScenarioError } from "../errors.js";
import { yaml } from "../libraries.js";
import { LIMITS, pastLimit } from "../limits.js";
import { isSection, type Path } from "../loading/paths.js";
import {
  BACKSLASH_FAULT,
  checkNesting,
  type Document,
  type Doubt,
  doubtOnCommas,
  keepDigits,
  noteKey,
} from "./literals.js";

const TAB_WIDTHS = [2, 4, 8];
const INDENT = /^[ \t]*(?:-[ \t]+)*/gm;

/** A value with what an alias of it costs: the values in it, and the aliases among them. */
interface Anchored {
  value: unknown;
  values: number;
  aliases: number;
}

/** Turns YAML nodes into data. Unlike the library's own conversion, it keeps digits and takes linear time. */
class Converter {
  /** The line of each key or entry of a section or list. Lines of numbers within one line need no record. */
  readonly lines = new WeakMap<object, Map<string | number, number>>();
  readonly doubts: InputProblem[] = [];
  private readonly anchors = new Map<string, Anchored>();
  private readonly spent = { values: 0, aliases: 0 };
  private readonly library = yaml();

  constructor(
    private readonly text: string,
    private readonly lineAt: (offset: number) => number,
  ) {}

  lineOf(node: unknown): number {
    return this.lineAt((node as Node | null)?.range?.[0] ?? 0);
  }

  convert(node: unknown, depth = 0): unknown {
    const { isAlias, isMap, isSeq, isScalar } = this.library;
    if (isAlias(node)) return this.resolve(node);
    checkNesting(depth, () => this.lineOf(node));
    const { values, aliases } = this.spent;
    this.spent.values++;
    if (isSeq(node) && node.flow && node.range) {
      const doubt = doubtOnCommas(this.text.slice(node.range[0] + 1, node.range[1] - 1), () => this.lineOf(node));
      if (doubt) this.doubts.push(doubt);
    }
    let value: unknown = null;
    if (isMap(node)) value = this.convertSection(node, depth);
    else if (isSeq(node)) value = this.convertList(node.items, depth);
    else if (isScalar(node))
      value = typeof node.value === "number" ? keepDigits(node.value, node.source ?? "") : node.value;
    const anchor = (node as Node | null)?.anchor;
    if (anchor)
      this.anchors.set(anchor, { value, values: this.spent.values - values, aliases: this.spent.aliases - aliases });
    return value;
  }

  convertList(items: readonly unknown[], depth: number): unknown[] {
    const list = items.map((item) => this.convert(item, depth + 1));
    if (this.lineOf(items[0]) !== this.lineOf(items.at(-1)) || typeof list[0] === "object" || list.length < 100) {
      this.lines.set(list, new Map(items.map((item, i) => [i, this.lineOf(item)])));
    }
    return list;
  }

  private convertSection({ items }: YAMLMap, depth: number): unknown {
    const [seen, lines, entries] = [new Set<string>(), new Map<string, number>(), new Map<string, unknown>()];
    for (const pair of items) {
      const [key, value] = [String(this.convert(pair.key, depth + 1)), this.convert(pair.value, depth + 1)];
      if (key === "<<" && [value].flat().every(isSection)) {
        const inherited = [value].flat().flatMap((section) => Object.entries(section as object));
        for (const [name, inner] of inherited) if (!entries.has(name)) entries.set(name, inner);
        continue;
      }
      noteKey(seen, key, () => this.lineOf(pair.key));
      entries.set(key, value);
      lines.set(key, this.lineOf(pair.key));
    }
    const section = Object.fromEntries(entries);
    this.lines.set(section, lines);
    return section;
  }

  private resolve(alias: Alias): unknown {
    const [anchored, line] = [this.anchors.get(alias.source), this.lineOf(alias)];
    if (!anchored) {
      const fix = `Put &${alias.source} on an earlier value, which may not contain the alias itself.`;
      throw new ScenarioError({ line, problem: `the alias *${alias.source} has no complete anchor before it`, fix });
    }
    this.spent.values += anchored.values;
    this.spent.aliases += anchored.aliases + 1;
    if (this.spent.aliases > LIMITS.aliases || this.spent.values > LIMITS.numbers) {
      const limit = this.spent.aliases > LIMITS.aliases ? "aliases" : "numbers";
      throw new ScenarioError({ line, ...pastLimit(limit, "Share keys through cases, not through aliases.") });
    }
    return anchored.value;
  }
}

function syntaxFault({ code, message }: YAMLError, line: number, text: string): ScenarioError {
  if (code === "RESOURCE_EXHAUSTION")
    return new ScenarioError({ line, ...pastLimit("nesting", "Check the brackets.") });
  if (code === "BAD_DQ_ESCAPE") return new ScenarioError({ line, ...BACKSLASH_FAULT });
  const problem = `this is not valid YAML: ${message[0].toLowerCase()}${message.slice(1, 200)}`;
  return new ScenarioError({
    line,
    problem,
    fix: /(?:formula|atLeast|atMost|define)\s*:.*[[?]/i.test(text.split("\n")[line - 1] ?? "")
      ? 'Put a formula that has square brackets, commas or colons in quotes, as in {formula: "1 / split[0]"}.'
      : "Check the indentation, brackets and quotes here and on the line before.",
  });
}

function parseSpaced(text: string): Document {
  const { LineCounter, parseAllDocuments } = yaml();
  const lineCounter = new LineCounter();
  const documents = parseAllDocuments(text, {
    lineCounter,
    uniqueKeys: false,
    prettyErrors: false,
    schema: "core",
    resolveKnownTags: false,
  });
  const end = text.trimEnd().length;
  const lineAt = (offset: number): number => lineCounter.linePos(Math.min(offset, end)).line;
  const [error] = [...documents].flatMap(({ errors }) => errors.slice(0, 1));
  if (error) throw syntaxFault(error, lineAt(error.pos[0]), text);
  const converter = new Converter(text, lineAt);
  const roots = [...documents].map(({ contents }) => contents).filter((root) => root && root.range[1] > root.range[0]);
  const scenarios = roots.flatMap((root): unknown[] => (yaml().isSeq(root) ? root.items : [root]));
  const data = roots.length > 1 ? converter.convertList(scenarios, 0) : converter.convert(roots[0]);
  const lineOf = (path: Path): number => {
    let [value, line] = [data, converter.lineOf(roots[0])];
    for (const step of path) {
      if (typeof value !== "object" || value === null) break;
      line = converter.lines.get(value)?.get(step) ?? line;
      value = (value as Record<string, unknown>)[step];
    }
    return line;
  };
  return { data, doubts: converter.doubts, lineOf };
}

function expandTabs(indent: string, width: number): string {
  return indent.split("\t").reduce((done, next) => done + " ".repeat(width - (done.length % width)) + next);
}

/** YAML forbids tabs in indentation. They are taken if every usual tab width that works gives the same data. */
function parseTabbed(text: string, line: number): Document {
  const faults: unknown[] = [];
  const readings = TAB_WIDTHS.flatMap((width) => {
    try {
      return [parseSpaced(text.replace(INDENT, (indent) => expandTabs(indent, width)))];
    } catch (fault) {
      faults.push(fault);
      return [];
    }
  });
  if (new Set(readings.map(({ data }) => JSON.stringify(data))).size === 1) return readings[0];
  if (readings.length === 0 && !/^ +\S/m.test(text)) throw faults[0];
  const problem = "tabs and spaces are mixed in the indentation, so that its meaning is unclear";
  throw new ScenarioError({ line, problem, fix: "Indent with spaces only." });
}

/** Reads YAML. Several documents in one text make a list. */
export function parseYaml(text: string): Document {
  if (text.length > LIMITS.yamlBytes) {
    throw new ScenarioError(pastLimit("yamlBytes", "Keep large matrices in files of their own: {file: up.csv}."));
  }
  const tab = text.search(/^ *\t[ \t]*[^\s#]/m);
  try {
    return tab < 0 ? parseSpaced(text) : parseTabbed(text, text.slice(0, tab).split("\n").length);
  } catch (error) {
    throw error instanceof RangeError ? new ScenarioError(pastLimit("nesting", "Check the brackets.")) : error;
  }
}

/** Reads the value of a flag. */
export function parseYamlValue(text: string, flag: string, note?: Doubt): unknown {
  const place = { path: flag, line: undefined };
  const { data, doubts } = placing(
    () => place,
    () => parseYaml(text),
  );
  for (const doubt of doubts) note?.({ ...doubt, ...place });
  return data;
}
