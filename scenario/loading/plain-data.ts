import { ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";

const isMatrixObject = (value: object): value is { to2DArray(): number[][] } =>
  "to2DArray" in value && typeof value.to2DArray === "function";

/** A copy of a caller's value as plain lists and sections: typed arrays and ml-matrix matrices become lists. */
export function plainData(value: unknown, depth = 0): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (depth > LIMITS.nesting) throw new ScenarioError(pastLimit("nesting", "Check that no object contains itself."));
  if (isMatrixObject(value)) return value.to2DArray();
  const copy = (inner: unknown): unknown => plainData(inner, depth + 1);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>, copy);
  const entries = Object.entries(value).filter(([, inner]) => inner !== undefined);
  return Object.fromEntries(entries.map(([key, inner]) => [key, copy(inner)]));
}
