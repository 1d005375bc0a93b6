/**
 * Piecewise polynomial interpolation in the width of the span of arrivals that an interval admits. Each panel has
 * Chebyshev–Lobatto nodes, and shares its ends with its neighbours.
 */
export class Panels {
  /** The nodes, ascending from the first edge to the last. */
  readonly widths: Float64Array;
  private readonly signs: Float64Array;
  private readonly terms: Float64Array;
  private recent = 0;

  constructor(
    readonly edges: readonly number[],
    readonly degree: number,
  ) {
    this.widths = Float64Array.from({ length: this.count * degree + 1 }, (_, node) => {
      const [panel, place] = [Math.floor(node / degree), node % degree];
      if (place === 0) return edges[panel];
      return edges[panel] + (edges[panel + 1] - edges[panel]) * Math.sin((Math.PI * place) / (2 * degree)) ** 2;
    });
    this.signs = Float64Array.from({ length: degree + 1 }, (_, i) => (-1) ** i * (i % degree === 0 ? 0.5 : 1));
    this.terms = new Float64Array(degree + 1);
  }

  get count(): number {
    return this.edges.length - 1;
  }

  /** The mean contenders at each node, panel by panel. A shared node is listed with the lower panel. */
  contenders(rate: number): number[][] {
    const { widths, degree } = this;
    return Array.from({ length: this.count }, (_, panel) =>
      Array.from(widths.subarray(panel === 0 ? 0 : panel * degree + 1, (panel + 1) * degree + 1), (at) => rate * at),
    );
  }

  /**
   * Shares out a mass among the nodes, so that Σ weights · f(node) grows by mass · f(width) for any smooth f.
   * A width past the last edge counts as that edge.
   */
  spread(weights: Float64Array, width: number, mass: number): void {
    const { edges, degree, widths, signs, terms } = this;
    const at = Math.min(width, edges[edges.length - 1]);
    while (at > edges[this.recent + 1]) this.recent++;
    while (at < edges[this.recent]) this.recent--;
    const first = this.recent * degree;
    let sum = 0;
    for (let i = 0; i <= degree; i++) {
      const distance = at - widths[first + i];
      if (distance === 0) {
        weights[first + i] += mass;
        return;
      }
      terms[i] = signs[i] / distance;
      sum += terms[i];
    }
    const scale = mass / sum;
    for (let i = 0; i <= degree; i++) weights[first + i] += scale * terms[i];
  }
}

/** Below this mean of the contenders, everything is nearly a polynomial of low degree, and panels can be few. */
const LIGHT = 1;
const LIGHT_RATIO = 6;

/** Edges from 0 to `last`, each `ratio` times the one before, down to a first panel no wider than `first`. */
function shrinking(last: number, first: number, ratio = 2, rate = Number.POSITIVE_INFINITY): number[] {
  const edges = [last];
  while (edges[0] > first) {
    edges.unshift(
      Math.max(edges[0] / (rate * edges[0] <= LIGHT ? LIGHT_RATIO : ratio), Math.min(first, edges[0] / ratio)),
    );
  }
  return [0, ...edges];
}

/** High powers of the width would drown the shortest intervals in rounding if their panel were wider. */
const WIDEST_FIRST_PANEL = 32;

/**
 * With a reception of K, the probability of a collision rises as the power K + 1 of the width. So the commonest width,
 * one slot, is made a node, and no later panel more than doubles the width.
 */
function withShortWidths(edges: number[], reception: number): number[] {
  if (reception === 1) return edges;
  const finer = edges.flatMap((edge, i) => (i === 0 ? [] : shrinking(edge, Math.max(2 * edges[i - 1], 2))));
  return [0, 1, ...finer.filter((edge) => edge > 1)];
}

/** Edges for moments, which are smooth in the logarithm of the width: on a scale of 1/√K, for a reception of K. */
export function edgesForMoments(rate: number, last: number, reception: number): number[] {
  const ratio = Math.min(2, 1 + 2 / Math.sqrt(reception));
  return withShortWidths(
    shrinking(last, Math.min(2 / rate, WIDEST_FIRST_PANEL), ratio, reception > 1 ? undefined : rate),
    reception,
  );
}

/** Edges for pmfs, which change when the contenders move by their standard deviation: even in its square root. */
export function edgesForPmfs(rate: number, last: number, reception: number): number[] {
  const count = Math.max(Math.ceil(Math.sqrt(rate * last) / 1.5), 1);
  const upper = Array.from({ length: count - 1 }, (_, i) => last * ((i + 2) / count) ** 2);
  return withShortWidths([...shrinking(last / count ** 2, WIDEST_FIRST_PANEL, 2, rate), ...upper], reception);
}

/** The same edges, except that past `rare`, where little weight needs few digits, each is well above the one before. */
export function sparserPast(edges: readonly number[], rare: number): number[] {
  const kept = edges.slice(-1);
  for (const edge of edges.toReversed().slice(1)) if (edge <= rare || 1.25 * edge <= kept[0]) kept.unshift(edge);
  return kept;
}

/** Edges that resolve the pmf of short lengths, and beyond them what is smooth in about a tenth of the width. */
export function edgesForTransforms(rate: number, last: number, reception: number): number[] {
  const edges = edgesForPmfs(rate, WIDEST_FIRST_PANEL, reception);
  for (let edge = WIDEST_FIRST_PANEL; edge < last; edges.push(edge)) edge *= 1.15;
  return edges;
}
