// What `optimize` is asked, and what it gives back.

/** `measure` may also be a varied key. */
export interface Constraint {
  measure: string;
  relation: "<=" | ">=";
  limit: number;
}

export interface Question {
  vary: { key: string; low: number; high: number }[];
  goal: "minimize" | "maximize";
  /** A measure or a varied key. */
  objective: string;
  subjectTo: Constraint[];
}

/** Why a point has no value. `unjudged`: a work limit came before an estimate that can be trusted. */
export type Fault = "unstable" | "two-regimes" | "unjudged" | "invalid";
export type PointStatus = "feasible" | "misses-constraint" | Fault;

export interface TriedPoint {
  keys: Record<string, number>;
  status: PointStatus;
  /** Of the objective and of the constraints' measures, unless it has a fault. Only an estimate has an interval. */
  values: Record<string, { value: number; low?: number; high?: number }>;
}

/** The best setting for the scenario at the same place in `results`. */
export interface Optimum {
  /** If false, no point that was tried is feasible: `keys` and `nearBest` are empty, the values are null, and `notes` say why. */
  feasible: boolean;
  keys: Record<string, number>;
  /** Of the objective, with its interval. The three are equal for an exact value. */
  value: number | null;
  low: number | null;
  high: number | null;
  /** For each key, its range among the settings whose objective is within the precision of the best. */
  nearBest: Record<string, [number, number]>;
  /** The best value of some key is an end of its range, so a wider range may hold a better one. */
  atEdge: boolean;
  /** What the best point rests on. */
  foundBy: "solver" | "simulation";
  /** The constraints that the best point presses against, and "stability" if it is next to points without a steady state. */
  limitedBy: string[];
  /** The search has no answer that it can stand by. The notes say why. */
  undecided?: true;
  notes: string[];
  /** With the keys in their proper spelling, and the ranges of whole keys rounded inwards. */
  question: Question;
  precision: number;
  /** In the order in which they were first tried. */
  tried: TriedPoint[];
}

export const formatConstraint = ({ measure, relation, limit }: Constraint): string => `${measure} ${relation} ${limit}`;
