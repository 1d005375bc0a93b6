import { ConvergenceError, formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import { once } from "../../../scenario/once.js";
import { makeStochastic } from "../../linalg/flat.js";
import {
  add,
  complementOf,
  type Factors,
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
import { visits } from "../../linalg/visits.js";
import { anderson } from "../../numerics/anderson.js";
import { fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { amplificationOf, fromMatrixGeometric } from "../../numerics/matrix-geometric.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { Stability } from "../questions.js";
import { anyChild, marksInChildren, mixedChildren, rootMarkProbability, throughChildren } from "./chain.js";
import { type ExcursionEquation, minimalExcursions, visitsToNode } from "./excursions.js";
import { keepRows, type Reachability } from "./reachability.js";

/** Steps without acceleration, which bring back the tiny entries that it has clipped to 0. */
const PLAIN_STEPS = 8;
/** A round gains up to 16 digits on an entry that is far too large. Entries below the smallest unit count as noise. */
const MAX_REFINEMENTS = 20;
const SMALLEST_UNIT = 1e-250;
const LARGEST_RESIDUAL = 1e-13;
/** The size of the disturbance that measures how much the equation amplifies rounding. */
const PROBE = 1e-9;

interface Solved {
  excursions: Matrix;
  residual: number;
}

/** The largest difference between two arrays, as a share of the second's entry. */
const largestShare = (changed: Float64Array, base: Float64Array): number =>
  base.reduce((most, entry, at) => Math.max(most, Math.abs(changed[at] - entry) / Math.max(entry, SMALLEST_UNIT)), 0);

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

  /** W is found from the ways to leave a node, with nothing subtracted, so that sticky phases lose no digits. */
  visits(excursions: Matrix): Matrix {
    const { local, phases } = this.equation;
    const leak = Matrix.column(this.falling.map((chance, i) => (phases.re[i] > 0 ? chance : 1)));
    return visits(keepRows(add(local, excursions), phases), leak);
  }

  /** A solution that is accurate beside its largest entry. The residual is a share of that. */
  solve(start: Matrix): Solved {
    return this.solveInUnits(start.re, new Float64Array(start.re.length).fill(maxNorm(this.rising) || 1), 0);
  }

  /**
   * Gives each entry of a solution digits of its own, by solving again in units of the entries themselves. In a nearly
   * decomposable process the tiny ones decide how the time is shared among the phases. The residual is a share of each
   * entry. With a disturbance, each step errs by that share in a fixed, irregular pattern.
   */
  refine(start: Matrix, disturbance = 0): Solved {
    const unitsOf = ({ re }: Matrix): Float64Array => re.map((entry) => Math.max(entry, SMALLEST_UNIT));
    let excursions = start;
    for (let round = 1; ; round++) {
      for (let count = 0; count < PLAIN_STEPS; count++) excursions = this.step(excursions, disturbance);
      const units = unitsOf(excursions);
      const found = this.solveInUnits(excursions.re, units, disturbance);
      excursions = found.excursions;
      const shift = largestShare(units, unitsOf(excursions));
      if (shift < 0.5 && found.residual <= LARGEST_RESIDUAL) return found;
      if (round === MAX_REFINEMENTS) return { excursions, residual: found.residual * (1 + shift) };
    }
  }

  /** Scales each row, in place, to the probability of a move to a child. */
  private project(x: Float64Array): Float64Array {
    const order = this.rising.length;
    makeStochastic(x, order);
    for (let at = 0; at < x.length; at++) x[at] *= this.rising[Math.floor(at / order)];
    return x;
  }

  private step(excursions: Matrix, disturbance: number): Matrix {
    const next = throughChildren(this.equation.children, this.visits(excursions));
    if (disturbance > 0) for (let at = 0; at < next.re.length; at++) next.re[at] *= 1 + disturbance * Math.cos(at * at);
    this.project(next.re);
    return next;
  }

  private solveInUnits(start: Float64Array, units: Float64Array, disturbance: number): Solved {
    const order = this.rising.length;
    const toMatrix = (x: Float64Array): Matrix =>
      new Matrix(
        order,
        order,
        x.map((entry, at) => entry * units[at]),
      );
    const inUnits = (x: Float64Array): Float64Array => x.map((entry, at) => entry / units[at]);
    const { solution, residual } = anderson(
      (x, out) => out.set(inUnits(this.step(toMatrix(x), disturbance).re)),
      inUnits(this.project(start.slice())),
      {
        ...{ tolerance: Math.sqrt(2 * order) * Number.EPSILON, maxSteps: 600, patience: 40, memory: 20 },
        project: (x) => x.set(inUnits(this.project(toMatrix(x).re))),
      },
    );
    return { excursions: toMatrix(solution), residual };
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
    return unstable(`from phase ${trap.phase} the process never returns to the root, and moves away forever`);
  if (trap)
    throw new NotCoveredError(
      `from phase ${trap.phase} the process never returns to the root, which the steady-state solver needs`,
    );
  const trips = new ReturningTrips(reachability);
  const size = maxNorm(trips.rising) || 1;
  let found = trips.solve(reachability.excursions);
  if (!(found.residual <= LARGEST_RESIDUAL)) {
    const minimal = minimalExcursions(trips.equation).excursions;
    const escaping = maxAbs(subtract(Matrix.column(trips.rising), rowSums(minimal)));
    // Newton's method subtracts, and loses the digits of a phase that is rarely left.
    const rounding = Math.sqrt(Number.EPSILON * maxRowSum(visitsToNode(trips.equation, minimal)));
    if (escaping > (1e-6 + 16 * rounding) * size) return unstable("the process may move away from the root forever");
    found = trips.solve(minimal);
  }
  if (!(found.residual <= LARGEST_RESIDUAL)) {
    throw new ConvergenceError("the tree's steady state", {
      error: found.residual,
      tolerance: LARGEST_RESIDUAL,
      advice: "Simulate the scenario.",
    });
  }

  const order = tree.root.whole.rows;
  const { excursions, residual } = trips.refine(found.excursions);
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
  const disturbed = trips.refine(excursions, PROBE).excursions;
  const amplification =
    Math.max(largestShare(disturbed.re, excursions.re), largestShare(trips.visits(disturbed).re, visits.re)) / PROBE;
  const relativeError = 4 * (residual + order * Number.EPSILON) * (1 + amplification);
  return { excursions, visits, rate, complement, relativeError };
}

/** Level k holds π·Rᵏ, where π is stationary for the process watched at the root. */
function steadyMeasures({ tree, atRoot, oneRootClass }: Reachability, rates: Rates): (measure: Measure) => Exact {
  if (!oneRootClass)
    throw new NotCoveredError(
      "the phases at the root fall into several closed classes, so the steady state is not unique",
    );
  const { excursions, visits, rate, complement, relativeError } = rates;
  const order = rate.rows;
  const rootMoves = add(tree.root.whole, excursions);
  // A phase that never occurs must not form a closed class of its own.
  for (let i = 0; i < order; i++) if (atRoot.re[i] === 0) rootMoves.setBlock(i, 0, tree.initial);
  const shape = Matrix.row(stationaryVector(rootMoves));
  const root = scale(shape, 1 / total(complement.solveRows(shape).re));
  const phases = complement.solveRows(root);
  const error = relativeError * (2 + amplificationOf(root, complement));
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
