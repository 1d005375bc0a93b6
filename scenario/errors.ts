export interface InputProblem {
  /** The key or flag at fault, such as `arrivals.transitions[1]` or `--seed`. */
  path?: string;
  problem: string;
  /** What to do about it, as a whole sentence. */
  fix: string;
  file?: string;
  line?: number;
}

/** Users' text for a terminal or for XML, neither of which can take control characters. */
export const printable = (text: string): string =>
  text.replace(/[\t\n\r]+/g, " ").replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD");

/** The same for a message, which keeps its line breaks. */
export const printableLines = (text: string): string => text.split("\n").map(printable).join("\n");

/** Bad input. The message names the place, the cause and the fix; the command exits with 2. */
export class ScenarioError extends Error {
  override readonly name = "ScenarioError";

  constructor(readonly complaint: InputProblem) {
    const { file, line, path, problem, fix } = complaint;
    const place = file !== undefined && line !== undefined ? `${file}:${line}` : file;
    super(
      printableLines(`${[printable(place ?? ""), printable(path ?? ""), problem].filter(Boolean).join(": ")}.\n${fix}`),
    );
  }
}

/** A solver spent its budget before it reached its tolerance. The measure is left undecided. */
export class ConvergenceError extends Error {
  override readonly name = "ConvergenceError";

  constructor(what: string, { error, tolerance, advice }: { error: number; tolerance: number; advice?: string }) {
    const shortfall = `its error is ${formatNumber(error, 2)} where ${formatNumber(tolerance, 2)} is needed`;
    super(`${what} did not converge: ${shortfall}. ${advice ?? "Try a lower load, or simulate the scenario."}`);
  }
}

/** A solver covers the scenario, but would pass one of its limits on size or work. The measure is left undecided. */
export class BeyondReachError extends Error {
  override readonly name = "BeyondReachError";
}

/** The method has no exact solution for this scenario or measure. The message says why, and nothing fails. */
export class NotCoveredError extends Error {
  override readonly name = "NotCoveredError";
}

/** A number for a message, without the noise of binary rounding. */
export function formatNumber(value: number, digits = 10): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** Refuses the value of a key. The loader adds the file and the line, or the flag, that the value came from. */
export function refuse(path: string, problem: string, fix: string): never {
  throw new ScenarioError({ path, problem, fix });
}

/** Runs a step, and adds what the caller knows of the place to any ScenarioError from it. */
export function placing<Result>(place: (complaint: InputProblem) => Partial<InputProblem>, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof ScenarioError)) throw error;
    throw new ScenarioError({ ...error.complaint, ...place(error.complaint) });
  }
}

/** A value for a message: short, on one line, and with no control characters. */
export function formatValue(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
  if (typeof value === "function") return "a function";
  if (value === null || value === undefined) return "an empty value";
  return typeof value === "object" ? "a mapping of keys to values" : String(value);
}

/** "1 row", "20,000 rows". */
export function formatCount(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? one : many}`.trim();
}
