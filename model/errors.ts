export interface Complaint {
  /** The key or flag at fault, such as `arrivals.transitions[1]` or `--seed`. */
  path?: string;
  problem: string;
  /** What to do about it, as a whole sentence. */
  fix: string;
  file?: string;
  line?: number;
}

/** Bad input. The message names the place, the cause and the fix; the command exits with 2. */
export class ScenarioError extends Error {
  override readonly name = "ScenarioError";

  constructor(readonly complaint: Complaint) {
    const { file, line, path, problem, fix } = complaint;
    const place = file !== undefined && line !== undefined ? `${file}:${line}` : file;
    super(`${[place, path, problem].filter(Boolean).join(": ")}.\n${fix}`);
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
