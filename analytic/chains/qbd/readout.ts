import { Complex, hadamard, Matrix, multiply, multiplyAdd, transpose } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import { denseRatio, type GeometricWeights, scalarProduct } from "../../numerics/matrix-geometric.js";
import type { ByLevel } from "./chain.js";
import type { GeometricLevels } from "./levels.js";
import type { QbdWalk } from "./walk.js";

/**
 * A quantity that is read off the level at some steps. Each part holds, for every state, the probability of a step that
 * reads the level it leaves (`same`), or one less but at least 0 (`lower`).
 */
export interface Readout {
  same?: ByLevel;
  lower?: ByLevel;
}

/** Ones: every step counts. */
export function everyStep({ zero, first }: GeometricLevels): ByLevel {
  const ones = Matrix.ones(first.columns);
  return { zero: Matrix.ones(zero.columns), first: ones, above: ones };
}

export function levelWeights({ zero, first, rate, complement }: GeometricLevels, readout: Readout): GeometricWeights {
  const second = multiply(first, rate);
  const weigh = (part?: ByLevel): Complex[] =>
    part
      ? [scalarProduct(zero, part.zero), scalarProduct(first, part.first), scalarProduct(second, part.above)]
      : [new Complex(0), new Complex(0), new Complex(0)];
  const [same, lower] = [weigh(readout.same), weigh(readout.lower)];
  const end = readout.same?.above.clone() ?? Matrix.zeros(rate.rows, 1);
  if (readout.lower) multiplyAdd(end, rate, readout.lower.above);
  return {
    head: [same[0].plus(lower[0]).plus(lower[1]), same[1].plus(lower[2])],
    start: second,
    ratio: denseRatio(rate, complement),
    end: () => end,
    mass: complement.solve(end),
  };
}

export function levelDistribution(walk: QbdWalk, { same, lower }: Readout): DiscreteDistribution {
  const pmf = new Float64Array(walk.top + 1);
  for (let level = 0; level <= walk.top; level++) {
    if (same) pmf[level] += walk.weigh(level, same);
    if (lower) pmf[Math.max(level - 1, 0)] += walk.weigh(level, lower);
  }
  return fromPmf(pmf, walk.accuracy);
}

/**
 * The weight of each phase, from the rows of visits to level 0, to level 1 and to all levels above. Above level 0 the
 * phases count modulo `period`.
 */
function weighPhases(rows: ByLevel, chances: ByLevel, period = rows.first.columns): Complex[] {
  const weights = Array.from({ length: Math.max(rows.zero.columns, period) }, () => new Complex(0));
  for (const part of ["zero", "first", "above"] as const) {
    const column = hadamard(transpose(rows[part]), chances[part]);
    for (let at = 0; at < column.rows; at++) {
      const phase = part === "zero" ? at : at % period;
      weights[phase] = weights[phase].plus(column.getComplex(at, 0));
    }
  }
  return weights;
}

export function phaseWeights(
  { zero, first, rate, complement }: GeometricLevels,
  chances: ByLevel,
  period?: number,
): Complex[] {
  return weighPhases({ zero, first, above: complement.solveRows(multiply(first, rate)) }, chances, period);
}

export function phaseDistribution(walk: QbdWalk, chances: ByLevel, period?: number): DiscreteDistribution {
  const phases = chances.above.rows;
  const above = Matrix.zeros(1, phases);
  for (let at = phases; at < walk.top * phases; at++) above.re[at % phases] += walk.rows[at];
  const weights = weighPhases(
    { zero: Matrix.row(walk.zero), first: Matrix.row(walk.rows.subarray(0, phases)), above },
    chances,
    period,
  );
  return fromPmf(
    weights.map(({ re }) => re),
    walk.accuracy,
  );
}
