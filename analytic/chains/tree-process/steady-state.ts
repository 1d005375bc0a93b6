import { ConvergenceError, formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import { makeStochastic } from "../../linalg/flat.js";
import {
  add,
  complementOf,
  type Factors,
  inverse,
  Matrix,
  maxAbs,
  maxNorm,
  maxRowSum,
  multiply,
  rowSums,
  scale,
  spectralRadius,
  stationaryVector,
  subtract,
  total,
} from "../../linalg/index.js";
import { anderson } from "../../numerics/anderson.js";
import { fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import type { Iterated } from "../../numerics/iteration.js";
import { fromMatrixGeometric } from "../../numerics/matrix-geometric.js";
import { once } from "../../numerics/once.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { Stability } from "../questions.js";
import { anyChild, marksInChildren, mixedChildren, rootMarkProbability, throughChildren } from "./chain.js";
import { type ExcursionEquation, minimalExcursions } from "./excursions.js";
import { keepRows, type Reachability } from "./reachability.js";

/** Plain steps after the accelerated ones, which leave tiny entries with only absolute accuracy. */
const POLISHING_STEPS = 8;
const LARGEST_RESIDUAL = 1e-13;
/** The size of the disturbance that measures how much the equation amplifies rounding. */
const PROBE = 1e-9;

/** The excursion equation among the solutions in which every trip comes back. */
class ReturningTrips {
  readonly equation: ExcursionEquation;
  /** The probability, in each phase, of a move to a child and of one to the parent. */
  readonly rising: Float64Array;
  private readonly falling: Float64Array;

  constructor({ tree, atNodes }: Reachability) {
    this.equation = { local: tree.local.whole, children: mixedChildren(tree)(1, 1), phases: atNodes };
    this.rising = rowSums(anyChild(tree.up).whole).re;
    this.falling = rowSums(tree.down[0].whole).re;
  }

  /** The diagonal of I − B − X is summed from the ways to leave, so that sticky phases lose no digits. */
  visits(excursions: Matrix): Matrix {
    const { local, phases } = this.equation;
    const complement = scale(keepRows(add(local, excursions), phases), -1);
    for (let i = 0; i < local.rows; i++) complement.set(i, i, 0);
    for (const [i, moving] of rowSums(complement).re.entries())
      complement.set(i, i, phases.re[i] > 0 ? this.falling[i] - moving : 1);
    return inverse(complement, { pivoting: false });
  }

  /** With a disturbance, each step errs by that share in a fixed, irregular pattern. */
  solve(start: Matrix, disturbance = 0): Iterated {
    const order = start.rows;
    const project = (x: Float64Array): void => {
      makeStochastic(x, order);
      for (let at = 0; at < x.length; at++) x[at] *= this.rising[Math.floor(at / order)];
    };
    const step = (x: Float64Array, out: Float64Array): void => {
      out.set(throughChildren(this.equation.children, this.visits(new Matrix(order, order, x))).re);
      if (disturbance > 0) for (let at = 0; at < out.length; at++) out[at] *= 1 + disturbance * Math.cos(at * at);
      project(out);
    };
    const first = start.re.slice();
    project(first);
    const tolerance = Number.EPSILON * maxNorm(this.rising);
    const found = anderson(step, first, { tolerance, maxSteps: 600, patience: 40, memory: 20, project });
    for (let count = 0; count < POLISHING_STEPS; count++) step(found.solution.slice(), found.solution);
    return found;
  }
}

interface Rates {
  excursions: Matrix;
  visits: Matrix;
  /** R = Σ U_s W: the visits to a node's children for each visit to the node. */
  rate: Matrix;
  complement: Factors;
  relativeError: number;
}

type Unstable = Extract<Stability, { stable: false }>;

const unstable = (reason: string): Unstable => ({ stable: false, reason });

/** The process is stable just when the solution in which every trip comes back has a rate of spectral radius below 1. */
function solveRates(reachability: Reachability): Rates | Unstable {
  const { tree, trap } = reachability;
  if (trap?.climbs)
    return unstable(`from phase ${trap.phase} the process never returns to the root, and climbs for ever`);
  if (trap)
    throw new NotCoveredError(
      `from phase ${trap.phase} the process never returns to the root, which the steady-state solver needs`,
    );
  const trips = new ReturningTrips(reachability);
  const size = maxNorm(trips.rising) || 1;
  let found = trips.solve(reachability.excursions);
  if (!(found.residual <= LARGEST_RESIDUAL * size)) {
    const minimal = minimalExcursions(trips.equation).excursions;
    const escaping = maxAbs(subtract(Matrix.column(trips.rising), rowSums(minimal)));
    if (escaping > 1e-6 * size) return unstable("the process may climb for ever");
    found = trips.solve(minimal);
  }
  if (!(found.residual <= LARGEST_RESIDUAL * size)) {
    throw new ConvergenceError("the tree's steady state", {
      error: found.residual / size,
      tolerance: LARGEST_RESIDUAL,
      advice: "Simulate the scenario.",
    });
  }

  const order = tree.root.whole.rows;
  const excursions = new Matrix(order, order, found.solution);
  const visits = trips.visits(excursions);
  const rate = multiply(anyChild(tree.up).whole, visits);
  const complement = complementOf(rate);
  const depth = complement.pivots().every((pivot) => pivot > 0)
    ? maxRowSum(complement.solve(Matrix.ones(order)))
    : Number.POSITIVE_INFINITY;
  // A radius within rounding of 1 cannot be told from the critical one, which is unstable.
  if (!(depth < 1e14)) {
    return unstable(
      `the rate matrix has spectral radius ${formatNumber(spectralRadius(rate), 7)}, and stability needs less than 1`,
    );
  }
  const disturbed = new Matrix(order, order, trips.solve(excursions, PROBE).solution);
  const amplification =
    Math.max(
      maxRowSum(subtract(disturbed, excursions)) / size,
      maxRowSum(subtract(trips.visits(disturbed), visits)) / maxRowSum(visits),
    ) / PROBE;
  const relativeError = 4 * (found.residual / size + order * Number.EPSILON) * (1 + amplification);
  return { excursions, visits, rate, complement, relativeError };
}

/** Level k holds π·Rᵏ, where π is stationary for the process watched at the root. */
function steadyMeasures({ tree, atRoot, oneRootClass }: Reachability, rates: Rates): (measure: Measure) => Exact {
  if (!oneRootClass)
    throw new NotCoveredError(
      "the phases at the root fall into several closed classes, so the long run is left to chance",
    );
  const { excursions, visits, rate, complement, relativeError } = rates;
  const order = rate.rows;
  const rootMoves = add(tree.root.whole, excursions);
  // A phase that never occurs must not form a closed class of its own.
  for (let i = 0; i < order; i++) if (atRoot.re[i] === 0) rootMoves.setBlock(i, 0, tree.initial);
  const shape = Matrix.row(stationaryVector(rootMoves));
  const root = scale(shape, 1 / total(complement.solveRows(shape).re));
  const phases = complement.solveRows(root);
  const meanLevel = total(complement.solveRows(multiply(phases, rate)).re);
  const error = relativeError * (2 + meanLevel);
  const level = fromMatrixGeometric({
    head: [],
    start: root,
    ratio: rate,
    end: Matrix.ones(order),
    complement,
    relativeError,
  });
  const phase = fromPmf(phases.re, { relativeError: error });
  return (measure) => {
    if (measure.quantity !== "markRate") return statisticOf(measure.quantity === "level" ? level : phase, measure);
    const value =
      multiply(root, rootMarkProbability(tree)).re[0] + total(multiply(phases, marksInChildren(tree)(visits, 1)).re);
    return { value, error: error * value };
  };
}

export function steadyTree(reachability: () => Reachability): {
  stability(): Stability;
  steady(measure: Measure): Exact;
} {
  const rates = once(() => solveRates(reachability()));
  const distributions = once(() => steadyMeasures(reachability(), rates() as Rates));
  return {
    stability() {
      const found = rates();
      return "reason" in found ? found : { stable: true };
    },
    steady: (measure) => distributions()(measure),
  };
}
