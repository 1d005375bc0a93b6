// One pass over a formula's tree, in one arithmetic: what its names stand for, its sums and its roots.
import { formatCount, formatNumber, placing, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { isSection, type Section, valueAt } from "../loading/paths.js";
import { formatList, nearestName } from "../names.js";
import { type Vocabulary, vocabularyOf } from "./functions.js";
import type { Interval, Intervals } from "./intervals.js";
import type { Expression } from "./parse.js";
import { rootBetween } from "./root.js";

/** The n of `@n`, and the argument of `tail`, `pmf` or `quantile`. */
export interface Variables {
  n?: number;
  x?: number;
}

export interface Scope {
  keys: Section;
  definitions: ReadonlyMap<string, Expression>;
}

/** A key of the scenario that has not yet been used as a number. */
class Key {
  constructor(
    readonly path: string,
    readonly value: unknown,
  ) {}
}

const FOLDS: Record<string, "add" | "mul"> = { sum: "add", symsum: "add", prod: "mul", symprod: "mul" };
const LENGTHS = ["len", "length", "numel"];
const SUM_FORMS = "Write sum(rho^k, k, 0, 10), sum(rho**k for k in range(11)), or sum(split) for a list.";
const VARIABLES: Record<string, string> = {
  n: "n stands for the n of @n, and this measure has none",
  x: "x is the argument of tail, pmf or quantile, and this measure has none",
};

function fail(problem: string, fix: string): never {
  throw new ScenarioError({ problem, fix });
}

/** The dotted paths of the numbers and lists in a section. */
function numericKeys(section: Section, prefix = ""): string[] {
  return Object.entries(section).flatMap(([key, value]) =>
    isSection(value) ? numericKeys(value, `${prefix}${key}.`) : typeof value === "string" ? [] : prefix + key,
  );
}

export class Evaluation<Real> {
  private readonly vocabulary: Vocabulary<Real>;
  private readonly literals = new Map<number | string, Interval<Real>>();
  private variables: Variables = {};
  private readonly defined = new Map<string, Interval<Real> | Key>();
  /** The variables of the sums that are open, the outermost first. */
  private bound: { name: string; value: Interval<Real> | Key }[] = [];
  /** The definitions that are open, each with the number of variables that were bound before it. */
  private open: { name: string; outer: number; usesOuter: boolean }[] = [];

  constructor(
    readonly on: Intervals<Real>,
    private readonly scope: Scope,
  ) {
    this.vocabulary = vocabularyOf(on);
  }

  run(expression: Expression, variables: Variables): Interval<Real> {
    [this.variables, this.bound, this.open] = [variables, [], []];
    this.defined.clear();
    this.on.cause = undefined;
    return this.number(expression);
  }

  private literal(value: number | string): Interval<Real> {
    const interval = this.literals.get(value) ?? this.on.typed(value);
    this.literals.set(value, interval);
    return interval;
  }

  private asNumber(found: Interval<Real> | Key): Interval<Real> {
    if (!(found instanceof Key)) return found;
    const { path, value } = found;
    if (typeof value === "number" || typeof value === "boolean") return this.literal(Number(value));
    if (Array.isArray(value)) fail(`${path} is a list, where a number is needed`, `Take an entry, as in ${path}[0].`);
    const inner = isSection(value) ? numericKeys(value, `${path}.`) : [];
    return fail(`${path} is not a number`, inner.length > 0 ? `Use ${formatList(inner)}.` : "Use another key.");
  }

  private number(expression: Expression): Interval<Real> {
    return this.asNumber(this.value(expression));
  }

  /** Undefined if these digits cannot tell which whole number it is. */
  private whole(expression: Expression, what: string): number | undefined {
    const value = this.number(expression);
    const whole = this.on.wholeIn(value);
    if (whole !== undefined || !(this.on.width(value) <= 1e-6)) return whole;
    return fail(`${what} is ${formatNumber(this.on.middle(value))}, not an integer`, "Round it with floor or ceil.");
  }

  private value(expression: Expression): Interval<Real> | Key {
    switch (expression.kind) {
      case "number":
        return this.literal(expression.text);
      case "name":
        return this.named(expression.name);
      case "member":
        return this.member(this.value(expression.of), expression.key);
      case "call":
        return this.call(expression.name, expression.args);
      case "for":
        return fail("for may be used only directly inside sum, prod, min or max", SUM_FORMS);
    }
  }

  private variable(name: string): number | undefined {
    return name === "n" || name === "x" ? this.variables[name] : undefined;
  }

  /** Whether a name, as it is spelt, has a meaning outside all sums. */
  private isTaken(name: string): boolean {
    const { keys, definitions } = this.scope;
    const isKey = Object.hasOwn(keys, name);
    return isKey || definitions.has(name) || this.variable(name) !== undefined || this.vocabulary.constants.has(name);
  }

  /** A key in another letter case comes last: in a formula, n and N or e and E are different things. */
  private named(name: string): Interval<Real> | Key {
    const { keys, definitions } = this.scope;
    const place = this.bound.findLastIndex((variable) => variable.name === name);
    if (place >= 0) return this.boundAt(place);
    const [variable, definition] = [this.variable(name), definitions.get(name)];
    const isKey = Object.hasOwn(keys, name);
    if (variable !== undefined && (definition || isKey))
      fail(`${name} is both a variable of this measure and a name in the scenario`, "Rename the one in the scenario.");
    if (variable !== undefined) return this.literal(variable);
    if (definition) {
      // Under a sum that hides a name, a stored value would depend on the order of the terms.
      const known = this.bound.some(({ name }) => this.isTaken(name)) ? undefined : this.defined.get(name);
      return known ?? this.define(name, definition);
    }
    const constant = isKey ? undefined : this.vocabulary.constants.get(name);
    if (constant) return constant();
    const key = Object.hasOwn(VARIABLES, name) && !isKey ? undefined : valueAt(keys, name);
    return key === undefined ? this.unknownName(name) : new Key(name, key);
  }

  /** A definition may use the variable of a sum around it, but only by a name that means nothing else. */
  private boundAt(place: number): Interval<Real> | Key {
    const { name, value } = this.bound[place];
    const within = this.open.filter(({ outer }) => place < outer);
    if (within.length > 0 && this.isTaken(name))
      fail(
        `${name} may mean the variable of the sum around this definition, or what it means outside`,
        "Rename the variable of the sum.",
      );
    for (const definition of within) definition.usesOuter = true;
    return value;
  }

  private unknownName(name: string): never {
    if (/^inf(?:inity)?$/i.test(name))
      fail("a formula cannot use infinity", "End a sum where its terms are negligible.");
    if (Object.hasOwn(VARIABLES, name)) fail(VARIABLES[name], `Use a key of the scenario, or give ${name} in define.`);
    const keys = numericKeys(this.scope.keys);
    const variables = Object.entries(this.variables).flatMap(([key, value]) => (value === undefined ? [] : key));
    const known = [...this.scope.definitions.keys(), ...this.bound.map(({ name }) => name), ...variables, ...keys];
    const nearest = keys.find((key) => key.endsWith(`.${name}`)) ?? nearestName(name, known);
    const choice = `Use ${formatList(known)}, or give the name in define.`;
    return fail(`the name "${name}" is not known`, nearest ? `Did you mean "${nearest}"? ${choice}` : choice);
  }

  private define(name: string, definition: Expression): Interval<Real> | Key {
    const circle = this.open.findIndex((other) => other.name === name);
    if (circle >= 0) {
      const names = [...this.open.slice(circle).map((other) => other.name), name].join(" → ");
      fail(`${name} is defined in terms of itself (${names})`, "Write one of them in terms of the scenario's keys.");
    }
    if (this.open.length >= LIMITS.nesting) throw new ScenarioError(pastLimit("nesting", "Use fewer definitions."));
    const entry = { name, outer: this.bound.length, usesOuter: false };
    this.open.push(entry);
    const value = placing(
      ({ path }) => ({ path: path ?? `define.${name}` }),
      () => this.value(definition),
    );
    this.open.pop();
    if (!entry.usesOuter) this.defined.set(name, value);
    return value;
  }

  private member(of: Interval<Real> | Key, key: string | Expression): Interval<Real> | Key {
    if (!(of instanceof Key))
      return this.on.isKnown(of) ? fail("a number has no keys or entries", "Write a product with *.") : of;
    if (typeof key === "string") {
      const value = valueAt(of.value, key);
      return value === undefined ? this.unknownName(`${of.path}.${key}`) : new Key(`${of.path}.${key}`, value);
    }
    const entries = this.entriesOf(of);
    const index = this.whole(key, `the index of ${of.path}`);
    if (index === undefined) return this.on.unknown;
    if (index >= 0 && index < entries.length) return new Key(`${of.path}[${index}]`, entries[index]);
    const count = formatCount(entries.length, "entry", "entries");
    return fail(`there is no ${of.path}[${index}], since the list has ${count}`, "Count them from 0.");
  }

  private entriesOf(list: Interval<Real> | Key): readonly unknown[] {
    if (list instanceof Key && Array.isArray(list.value)) return list.value;
    return fail(`${list instanceof Key ? list.path : "this"} is not a list`, SUM_FORMS);
  }

  private itemsOf(expression: Expression): Key[] {
    const list = this.value(expression);
    return this.entriesOf(list).map((entry, i) => new Key(`${(list as Key).path}[${i}]`, entry));
  }

  private with(name: string, value: Interval<Real> | Key, body: Expression): Interval<Real> {
    this.bound.push({ name, value });
    const result = this.number(body);
    this.bound.pop();
    return result;
  }

  private steps(from?: number, to?: number, step?: number): Interval<Real>[] {
    if (from === undefined || to === undefined || !step) return [this.on.unknown];
    const length = Math.max(0, Math.floor((to - from) / step) + 1);
    if (length > LIMITS.terms) throw new ScenarioError(pastLimit("terms", "End it where its terms are negligible."));
    return Array.from({ length }, (_, i) => this.on.exactly(from + i * step));
  }

  /** What a variable runs over: a list, or Python's range, which stops before its end. */
  private valuesIn(over: Expression): (Interval<Real> | Key)[] {
    if (over.kind !== "call" || over.name !== "range") return this.itemsOf(over);
    if (over.args.length < 1 || over.args.length > 3) fail("range takes 1 to 3 arguments", SUM_FORMS);
    const limits = over.args.map((limit) => this.whole(limit, "a limit of the range"));
    const [from, end, step] = limits.length === 1 ? [0, limits[0], 1] : [...limits, 1];
    if (step === 0) fail("the step of this range is 0", SUM_FORMS);
    return this.steps(from, end === undefined ? end : end - Math.sign(step ?? 1), step);
  }

  private fold(name: string, args: readonly Expression[]): Interval<Real> {
    const [first, variable, ...ends] = args;
    const operation = this.on[FOLDS[name]];
    const over = (values: (Interval<Real> | Key)[], term: (value: Interval<Real> | Key) => Interval<Real>) =>
      values.reduce<Interval<Real>>(
        (total, value) => operation(total, value === this.on.unknown ? this.on.unknown : term(value)),
        this.on.exactly(FOLDS[name] === "add" ? 0 : 1),
      );
    if (args.length === 1 && first.kind === "for")
      return over(this.valuesIn(first.over), (value) => this.with(first.variable, value, first.body));
    if (args.length === 1) return over(this.itemsOf(first), (value) => this.asNumber(value));
    if (args.length !== 4 || variable.kind !== "name") fail(`this ${name} cannot be read`, SUM_FORMS);
    const [from, to] = ends.map((end) => this.whole(end, `a limit of the ${name}`));
    return over(this.steps(from, to, 1), (value) => this.with(variable.name, value, first));
  }

  /** What min or max chooses from, given one argument: a list, or the terms of a for. */
  private choicesIn(name: string, expression: Expression): (Interval<Real> | Key)[] {
    if (expression.kind !== "for") return this.itemsOf(expression);
    const values = this.valuesIn(expression.over);
    if (values.length === 0) fail(`this ${name} has no terms`, "A range stops before its end.");
    return values.map((value) =>
      value === this.on.unknown ? value : this.with(expression.variable, value, expression.body),
    );
  }

  private root(args: readonly Expression[]): Interval<Real> {
    const [body, variable, from, to] = args;
    if (args.length !== 4 || variable.kind !== "name")
      fail("this fzero cannot be read", "Write fzero(exp(-t) - t, t, 0, 1) for the root between 0 and 1.");
    return rootBetween(this.on, (point) => this.with(variable.name, point, body), this.number(from), this.number(to));
  }

  private call(name: string, args: readonly Expression[]): Interval<Real> {
    const { functions } = this.vocabulary;
    const requireCount = (least: number, most = least): void => {
      if (args.length >= least && args.length <= most) return;
      const count = `${most > least ? (args.length < least ? "at least " : "at most ") : ""}${formatCount(args.length < least ? least : most, "argument")}`;
      fail(`${name} takes ${count}, not ${args.length}`, "Check its commas, and write decimals with a point.");
    };
    const plain = functions.get(name);
    if (plain) {
      requireCount(...plain.takes);
      const isOverList = plain.takes[1] === Infinity && args.length === 1;
      if (!isOverList) return plain.of(...args.map((arg) => this.number(arg)));
      return this.choicesIn(name, args[0])
        .map((choice) => this.asNumber(choice))
        .reduce((a, b) => plain.of(a, b));
    }
    if (Object.hasOwn(FOLDS, name)) return this.fold(name, args);
    if (name === "fzero") return this.root(args);
    if (LENGTHS.includes(name)) {
      requireCount(1);
      return this.on.exactly(this.entriesOf(this.value(args[0])).length);
    }
    if (name === "if") {
      requireCount(3);
      const sign = this.on.compare(this.number(args[0]), this.on.exactly(0));
      return sign === undefined ? this.on.unknown : this.number(args[sign === 0 ? 2 : 1]);
    }
    const isValue =
      this.scope.definitions.has(name) || valueAt(this.scope.keys, name) !== undefined || name.length === 1;
    if (isValue)
      fail(
        `${name} is not a function`,
        `Write a product as ${name} * (…), and the first entry of a list as ${name}[0].`,
      );
    const known = [...functions.keys(), ...Object.keys(FOLDS), ...LENGTHS, "if", "fzero"].filter((one) =>
      /^\w/.test(one),
    );
    const nearest = nearestName(name, known);
    return fail(
      `there is no function "${name}"`,
      nearest ? `Did you mean "${nearest}"?` : `Choose from ${formatList(known, "and")}.`,
    );
  }
}
