// The text of a formula as a tree. jsep parses it, with the powers, factorials and sums of MATLAB and Python added.
import type jsepTypes from "jsep";
import { formatValue, ScenarioError } from "../errors.js";
import { jsep } from "../libraries.js";
import { LIMITS, pastLimit } from "../limits.js";

/** An operator is a call of the function that is named by its sign. */
export type Expression =
  | { kind: "number"; text: string }
  | { kind: "name"; name: string }
  | { kind: "member"; of: Expression; key: string | Expression }
  | { kind: "call"; name: string; args: Expression[] }
  | { kind: "for"; body: Expression; variable: string; over: Expression };

type Node = jsepTypes.CoreExpression | { type: "For"; body: Node; variable: string; over: Node };

/** The part of jsep's parser class that is used here. Its own types describe only its global settings. */
interface Parser {
  index: number;
  readonly expr: string;
  parse(): Node;
  gobbleSpaces(): void;
  gobbleToken(): Node | false;
  gobbleExpression(): Node | false;
  gobbleBinaryExpression(): Node | false;
  gobbleIdentifier(): jsepTypes.Identifier;
  throwError(message: string): never;
}

const MODULES = /(?<![\w.])(?:math|Math|np|numpy|scipy\.special|special)\.(?=[a-zA-Z])/g;
const MISSING_OPERATOR = "an operator is missing; write a product with *";

const call = (name: string, ...args: Node[]): Node =>
  ({ type: "CallExpression", callee: { type: "Identifier", name }, arguments: args }) as Node;

/** A subclass, since jsep's settings and hooks are shared with whatever else in the process uses it. */
function parserClass(): new (text: string) => Parser {
  const { Jsep } = jsep() as { Jsep: new (text: string) => Parser };
  return class extends Jsep {
    private depth = 0;

    private take(token: RegExp): string | undefined {
      this.gobbleSpaces();
      const found = token.exec(this.expr.slice(this.index))?.[0];
      this.index += found?.length ?? 0;
      return found;
    }

    private required(node: Node | false): Node {
      return node || this.throwError("a number or a name is missing");
    }

    /** A power binds tighter than a sign, so -x^2 is -(x^2). */
    override gobbleToken(isExponent = false): Node | false {
      if (++this.depth > LIMITS.nesting) throw new ScenarioError(pastLimit("nesting", "Name parts of it in define."));
      const sign = this.take(/^[-+]/);
      let node = sign ? call(sign, this.required(this.gobbleToken(isExponent))) : super.gobbleToken();
      if (node && this.take(/^!(?!=)/)) node = call("factorial", node);
      const power = node && this.take(/^(?:\^|\*\*)/);
      if (power === "^" && isExponent)
        this.throwError("MATLAB and Python read a^b^c differently, so it needs brackets");
      if (node && power) node = call("^", node, this.required(this.gobbleToken(true)));
      this.depth--;
      return node;
    }

    override gobbleExpression(): Node | false {
      let node = super.gobbleExpression();
      if (node && this.take(/^if\b/)) {
        const test = this.required(this.gobbleBinaryExpression());
        if (!this.take(/^else\b/)) this.throwError("this if has no else");
        node = call("if", test, node, this.required(this.gobbleExpression()));
      }
      if (node && this.take(/^for\b/)) {
        this.gobbleSpaces();
        const variable = this.gobbleIdentifier().name;
        if (!this.take(/^in\b/)) this.throwError("this for has no in");
        node = { type: "For", body: node, variable, over: this.required(this.gobbleBinaryExpression()) };
      }
      if (node && this.take(/^(?=[\p{L}\d(])/u) !== undefined) this.throwError(MISSING_OPERATOR);
      return node;
    }
  };
}

const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
const OPERATORS = ["+", "-", "*", "/", "%", ...COMPARISONS];

function simplified(typed: unknown): Expression {
  const node = typed as Node;
  const callOf = (name: string, ...args: unknown[]): Expression => ({ kind: "call", name, args: args.map(simplified) });
  switch (node?.type) {
    case "Literal":
      if (typeof node.value === "number") return { kind: "number", text: node.raw };
      throw new SyntaxError(`${node.raw} is not a number`);
    case "Identifier":
      return { kind: "name", name: node.name };
    case "MemberExpression": {
      const key = node.computed ? simplified(node.property) : (node.property as jsepTypes.Identifier).name;
      return { kind: "member", of: simplified(node.object), key };
    }
    case "CallExpression":
      if (node.callee.type === "Identifier") return callOf(node.callee.name as string, ...node.arguments);
      throw new SyntaxError(`${MISSING_OPERATOR}, and an entry of a list as split[0]`);
    case "BinaryExpression":
      if (COMPARISONS.includes(node.operator) && COMPARISONS.includes(node.left.operator as string))
        throw new SyntaxError("MATLAB and Python read a < b < c differently; write (a < b) * (b < c)");
      if (OPERATORS.includes(node.operator)) return callOf(node.operator, node.left, node.right);
      throw new SyntaxError(`there is no operator ${node.operator}`);
    case "ConditionalExpression":
      return callOf("if", node.test, node.consequent, node.alternate);
    case "For":
      return { kind: "for", body: simplified(node.body), variable: node.variable, over: simplified(node.over) };
    case "ArrayExpression":
      // Python's sum([... for k in ...]), or the square brackets of a printed formula.
      if (node.elements.length === 1) return simplified(node.elements[0]);
  }
  throw new SyntaxError("it is not one expression; write decimals with a point");
}

let FormulaParser: ReturnType<typeof parserClass> | undefined;

/** Throws a ScenarioError, with no place, for text that is not a formula. */
export function parseFormula(typed: string): Expression {
  if (typed.length > LIMITS.formulaLength)
    throw new ScenarioError(pastLimit("formulaLength", "Name parts of it in define."));
  const text = typed
    .replace(/[−–]/g, "-")
    .replace(/[×·⋅]/g, "*")
    .replace(/\s/g, " ")
    .replace(/\.(?=[*/^])/g, "")
    .replace(/~=/g, "!=")
    .replace(MODULES, "");
  // Otherwise 50% + 1 would be the remainder of 50 by 1.
  if (/\d%(?! *[\p{L}\d_(.])/u.test(text))
    throw new ScenarioError({
      problem: `the formula ${formatValue(typed)} has a percentage, but in a formula % is the remainder`,
      fix: "Write 5% as 0.05, or use mod(a, b).",
    });
  try {
    FormulaParser ??= parserClass();
    return simplified(new FormulaParser(text).parse());
  } catch (error) {
    if (error instanceof ScenarioError) throw error;
    const { message, description = message, index } = error as Error & { description?: string; index?: number };
    const cause = description.startsWith("Variable names") ? MISSING_OPERATOR : description;
    const rest = text.slice(index).trim();
    const place = index === undefined ? "" : rest === "" ? " at its end" : ` at ${formatValue(rest)}`;
    const isCut = text.split("(").length > text.split(")").length;
    throw new ScenarioError({
      problem: `the formula ${formatValue(typed)} cannot be read${place}: ${cause.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`,
      fix: isCut
        ? "Close its brackets. Within { } in YAML, a formula that has a comma must be in quotes."
        : "Write it as in (1 - rho) * rho^x, or sum(rho^k / k!, k, 0, 10).",
    });
  }
}
