import { memoize } from "../../../../scenario/once.js";
import { factor, Matrix, multiply, rescale, total, transpose } from "../../../linalg/index.js";
import type { Band } from "../../../linalg/stationary-weights.js";

/** The size of a set of nodes. From an `exact` one a slot leads to other nodes, with no interpolation. */
export interface NodeCounts {
  all: number;
  exact: number;
  degree: number;
}

/** Nodes that stand for all numbers of contenders, or for all means of Poisson contenders. */
export interface Nodes {
  /** Ascending from 0. */
  readonly values: ArrayLike<number>;
  readonly counts: NodeCounts;
  /**
   * For each node, the weights with which Σ weights · f(nodes) is f(node + size) for any smooth f. A value past the last
   * node counts as that node.
   */
  shiftedBy(size: number): readonly Band[];
}

/**
 * `degree` + 1 integers from 0 to `width`, the ends included, at which interpolation is well conditioned. These are
 * Fekete points: no move of one of them raises the product of their distances. On a wide panel they approach the
 * Gauss–Lobatto points, and on a narrow one they are all its integers.
 */
function feketePoints(width: number, degree: number): number[] {
  if (width <= degree) return Array.from({ length: width + 1 }, (_, i) => i);
  const points = Array.from(
    { length: degree + 1 },
    (_, i) => i + Math.round((width - degree) * Math.sin((Math.PI * i) / (2 * degree)) ** 2),
  );
  const gain = (i: number, move: number): number =>
    points.reduce((ratio, other, j) => (j === i ? ratio : ratio * (1 + move / (points[i] - other))), 1);
  for (let hasMoved = true; hasMoved; ) {
    hasMoved = false;
    for (let i = 1; i < degree; i++) {
      for (const move of [-1, 1]) {
        for (; gain(i, move) > 1 + 1e-12; hasMoved = true) points[i] += move;
      }
    }
  }
  return points;
}

export interface GridShape {
  /** The last node. */
  cap: number;
  /** Every count up to this one is a node. */
  exactUpTo: number;
  degree: number;
  /** The width of a panel that starts at this count. */
  widthAt(count: number): number;
}

/** The number of counts in each panel. A count that is a node of its own, as the cap is, has a panel of 1. */
function widthsOf({ cap, exactUpTo, degree, widthAt }: GridShape): number[] {
  const widths: number[] = [];
  // A shifted function has a kink at the cap, which spoils its whole panel. So that panel holds only the rarest counts.
  const lastStart = Math.floor(0.88 * cap);
  for (let start = 0; start <= cap; start += widths[widths.length - 1]) {
    const end = start < lastStart ? lastStart : cap;
    const width = start <= exactUpTo ? 1 : Math.min(Math.ceil(widthAt(start)), end - start);
    widths.push(width > degree + 1 ? width : 1);
  }
  return widths;
}

export function nodeCounts(shape: GridShape): NodeCounts {
  const [widths, { degree }] = [widthsOf(shape), shape];
  const exact = widths.filter((width) => width === 1).length;
  return { all: exact + (widths.length - exact) * (degree + 1), exact, degree };
}

interface Panel {
  /** Its first count, and its first node. */
  start: number;
  firstNode: number;
  /** Row i holds the weights with which the panel's nodes interpolate its i-th count. */
  interpolation: Matrix;
  /** Takes values at all its counts to the values at its nodes of the nearest polynomial, by least squares. */
  projection: Matrix;
}

/** The barycentric formula, at each integer from the first point to the last. */
function interpolationFrom(points: readonly number[]): Matrix {
  const last = points[points.length - 1];
  const factors = points.map((point) =>
    points.reduce((product, other) => (other === point ? product : (product * last) / (point - other)), 1),
  );
  const weights = new Matrix(last + 1, points.length);
  for (let count = 0; count <= last; count++) {
    const row = weights.re.subarray(count * points.length, (count + 1) * points.length);
    if (points.includes(count)) row[points.indexOf(count)] = 1;
    else for (let i = 0; i < row.length; i++) row[i] = factors[i] / (count - points[i]);
    rescale(row, 1 / total(row));
  }
  return weights;
}

/** Piecewise polynomial interpolation in a count, with nodes that are counts too. */
export class CountGrid implements Nodes {
  readonly values: number[] = [];
  readonly counts: NodeCounts;
  private readonly panels: Panel[] = [];
  private readonly panelOf: Panel[] = [];

  constructor(shape: GridShape) {
    this.counts = nodeCounts(shape);
    for (const width of widthsOf(shape)) {
      const points = feketePoints(width - 1, shape.degree);
      const interpolation = interpolationFrom(points);
      const transposed = transpose(interpolation);
      const projection = factor(multiply(transposed, interpolation)).solve(transposed);
      const panel = { start: this.panelOf.length, firstNode: this.values.length, interpolation, projection };
      this.panels.push(panel);
      for (let count = 0; count < width; count++) this.panelOf.push(panel);
      for (const point of points) this.values.push(panel.start + point);
    }
  }

  /** The weights with which Σ weights · f(nodes) is f(count) for any smooth f. A count past the cap is taken as the cap. */
  weightsAt(count: number): Band {
    const within = Math.min(count, this.panelOf.length - 1);
    const { start, firstNode, interpolation } = this.panelOf[within];
    const { re, columns } = interpolation;
    return { first: firstNode, entries: re.subarray((within - start) * columns, (within - start + 1) * columns) };
  }

  /**
   * The shifted function is projected back onto each panel's polynomials. Interpolating it at the nodes would be as
   * accurate for one slot, but can amplify errors from slot to slot without bound. A projection cannot.
   */
  readonly shiftedBy = memoize((size: number): Band[] =>
    this.panels.flatMap(({ start, firstNode, projection }) => {
      const { rows: nodes, columns: width } = projection;
      if (size === 0)
        return Array.from({ length: nodes }, (_, i) => ({ first: firstNode + i, entries: Float64Array.of(1) }));
      const landings = Array.from({ length: width }, (_, i) => this.weightsAt(start + i + size));
      const [{ first }, last] = [landings[0], landings[width - 1]];
      const columns = last.first + last.entries.length - first;
      const shifted = new Matrix(width, columns);
      for (const [i, band] of landings.entries()) shifted.re.set(band.entries, i * columns + band.first - first);
      const { re } = multiply(projection, shifted);
      return Array.from({ length: nodes }, (_, i) => {
        const entries = re.subarray(i * columns, (i + 1) * columns);
        return { first, entries: rescale(entries, 1 / total(entries)) };
      });
    }),
  );
}
