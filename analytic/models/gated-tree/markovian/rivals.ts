// The distributions that need every count of packets, from the distribution ν of an interval's length and first phase.
// With Yᵣ = νᵣ₊₁ + Yᵣ₊₁ D(u), the contenders have the generating function Y₀ D(u) 1, and the packets that wait r whole
// slots for the gate have, by their rivals, Wᵣ(u) = Yᵣ D′(u) D(u)ʳ 1. Both are evaluated at roots of unity.
import { addMultiple, Matrix, multiplyAdd, rescale, total } from "../../../linalg/index.js";
import { convolve, fftSize, inverseRealFft, realFft } from "../../../numerics/fft.js";
import type { ReportProgress } from "../../../numerics/work.js";
import { inBatches } from "../interval/distributions.js";
import { workGivenCount } from "../interval/given-count.js";
import type { TreeRules } from "../rules.js";
import type { CountGrid } from "./count-grid.js";
import { type Move, pairsOf, type Traffic, withChosenPacket } from "./moves.js";

/** The entries of a complex matrix that are not 0. Vectors hold real and imaginary parts in turn. */
class MatrixAtPoint {
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly entries: Float64Array;
  private readonly places: number[];

  constructor(
    private readonly moves: readonly Move[],
    phases: number,
  ) {
    const pairs = new Map<number, number>();
    for (const { from, to } of moves) if (!pairs.has(from * phases + to)) pairs.set(from * phases + to, pairs.size);
    this.places = moves.map(({ from, to }) => 2 * (pairs.get(from * phases + to) as number));
    this.rows = Int32Array.from(pairs.keys(), (pair) => 2 * Math.floor(pair / phases));
    this.columns = Int32Array.from(pairs.keys(), (pair) => 2 * (pair % phases));
    this.entries = new Float64Array(2 * pairs.size);
  }

  /** Makes it the matrix at u = exp(−2πi·frequency/size). */
  moveTo(frequency: number, size: number): void {
    const { entries, places } = this;
    entries.fill(0);
    this.moves.forEach((move, i) => {
      const angle = (-2 * Math.PI * ((frequency * move.size) % size)) / size;
      entries[places[i]] += move.weight * Math.cos(angle);
      entries[places[i] + 1] += move.weight * Math.sin(angle);
    });
  }

  /** The product with a row or column that starts at `from`, written from `to` on. */
  times(side: "row" | "column", source: Float64Array, from: number, target: Float64Array, to: number, size: number) {
    const { entries } = this;
    const inputs = side === "row" ? this.rows : this.columns;
    const outputs = side === "row" ? this.columns : this.rows;
    for (let i = 0; i < size; i++) target[to + i] = 0;
    for (let i = 0; i < inputs.length; i++) {
      const re = source[from + inputs[i]];
      const im = source[from + inputs[i] + 1];
      target[to + outputs[i]] += re * entries[2 * i] - im * entries[2 * i + 1];
      target[to + outputs[i] + 1] += re * entries[2 * i + 1] + im * entries[2 * i];
    }
  }
}

const NEGLIGIBLE = 1e-20;

/** The sums above at one point after another. */
class Sweep {
  private readonly slot: MatrixAtPoint;
  private readonly ownSlot: MatrixAtPoint;
  private readonly width: number;
  private readonly longest: number;
  /** D(u)ʳ 1 and Yᵣ, for each r in turn. */
  private readonly later: Float64Array;
  private readonly before: Float64Array;
  /** From this power on, D(u)ʳ is negligible. */
  private horizon = 0;

  constructor(
    { phases, moves }: Traffic,
    private readonly lengthsByPhase: readonly Float64Array[],
    private readonly size: number,
  ) {
    this.slot = new MatrixAtPoint(moves, phases);
    this.ownSlot = new MatrixAtPoint(withChosenPacket(moves), phases);
    this.width = 2 * phases;
    this.longest = lengthsByPhase[0].length - 1;
    this.later = new Float64Array((this.longest + 2) * this.width);
    this.before = new Float64Array((this.longest + 2) * this.width);
  }

  /** Fills `later` with the powers of D(u) times a column, until they are negligible, and says how many there are. */
  private powers(entry: (phase: number) => number, most: number): number {
    const { later, width } = this;
    for (let i = 0; i < width; i++) later[i] = i % 2 === 0 ? entry(i / 2) : 0;
    for (let power = 1; power < most; power++) {
      this.slot.times("column", later, (power - 1) * width, later, power * width, width);
      let size = 0;
      for (let i = power * width; i < (power + 1) * width; i++) size += Math.abs(later[i]);
      if (size < NEGLIGIBLE) return power;
    }
    return most;
  }

  /** Finds Yᵣ, leaving out the lengths that lie well past the horizon. */
  private moveTo(frequency: number): void {
    const { before, width, lengthsByPhase } = this;
    this.slot.moveTo(frequency, this.size);
    // A column of ones might miss the slowest mode of a symmetric process, and an irregular one does not.
    this.horizon = this.powers((phase) => 2 + Math.sin(phase + 1), this.longest);
    const top = Math.min(Math.ceil(1.1 * this.horizon) + width, this.longest);
    before.fill(0, top * width, (top + 1) * width);
    for (let wait = top - 1; wait >= 0; wait--) {
      this.slot.times("row", before, (wait + 1) * width, before, wait * width, width);
      for (let i = 0; i < lengthsByPhase.length; i++) before[wait * width + 2 * i] += lengthsByPhase[i][wait + 1];
    }
  }

  contendersAt(frequency: number): [re: number, im: number] {
    this.moveTo(frequency);
    const last = new Float64Array(this.width);
    this.slot.times("row", this.before, 0, last, 0, this.width);
    return [total(last.filter((_, i) => i % 2 === 0)), total(last.filter((_, i) => i % 2 === 1))];
  }

  /** Adds the real and the imaginary parts of Wᵣ, by r. */
  packetsAt(frequency: number, re: Float64Array, im: Float64Array): void {
    const { before, later, width } = this;
    this.moveTo(frequency);
    this.ownSlot.moveTo(frequency, this.size);
    const [waits, own] = [this.powers(() => 1, this.horizon), new Float64Array(width)];
    for (let wait = 0; wait < waits; wait++) {
      this.ownSlot.times("row", before, wait * width, own, 0, width);
      for (let i = 0, at = wait * width; i < width; i += 2, at += 2) {
        re[wait] += own[i] * later[at] - own[i + 1] * later[at + 1];
        im[wait] += own[i] * later[at + 1] + own[i + 1] * later[at];
      }
    }
  }
}

/** Only real parts are read, so a conjugate pair adds twice what one of the two does. */
const pairWeight = (frequency: number, size: number): number => (frequency === 0 || 2 * frequency === size ? 1 : 2);

/** The distribution of the contenders, of which there are hardly ever more than `cap`. */
export function contendersPmf(traffic: Traffic, lengthsByPhase: readonly Float64Array[], cap: number): Float64Array {
  const size = fftSize(cap + 1);
  const [sweep, spectrum] = [new Sweep(traffic, lengthsByPhase, size), new Float64Array(2 * size)];
  for (let frequency = 0; frequency <= size / 2; frequency++) {
    const value = sweep.contendersAt(frequency).map((part) => part * pairWeight(frequency, size));
    spectrum.set(value, 2 * frequency);
  }
  return inverseRealFft(spectrum);
}

/** Row k holds the packets by their wait, each weighted as its rivals are at node k. */
function waitsByNode(
  traffic: Traffic,
  lengthsByPhase: readonly Float64Array[],
  grid: CountGrid,
  progress: ReportProgress,
): Matrix {
  const [nodes, longest] = [grid.values.length, lengthsByPhase[0].length - 1];
  const size = fftSize(grid.values[nodes - 1] + 1);
  const byCount = Matrix.zeros(size, nodes);
  for (let count = 0; count < size; count++) {
    const { first, entries } = grid.weightsAt(count);
    addMultiple(byCount.re.subarray(count * nodes + first), entries, 1 / size);
  }
  const spectra = grid.values.map((_, node) => realFft(byCount.block(0, node, size, 1).re, size).slice(0, size + 2));
  const [sweep, waits] = [new Sweep(traffic, lengthsByPhase, size), new Matrix(nodes, longest)];
  for (const batch of inBatches(Array.from({ length: size / 2 + 1 }, (_, frequency) => frequency))) {
    progress("the waits for the gate", { done: batch[0], total: size / 2 + 1 });
    const values = new Matrix(2 * batch.length, longest);
    const row = (i: number): Float64Array => values.re.subarray(i * longest, (i + 1) * longest);
    for (const [i, frequency] of batch.entries()) sweep.packetsAt(frequency, row(2 * i), row(2 * i + 1));
    // By Parseval's identity, a sum over the counts is one over the points.
    const weights = Matrix.build(
      nodes,
      values.rows,
      (node, i) => pairWeight(batch[i >> 1], size) * spectra[node][2 * batch[0] + i],
    );
    multiplyAdd(waits, weights, values);
  }
  return waits;
}

/**
 * The distribution of the whole slots in a packet's delay. `slotsAt` gives that of the slot in which a packet succeeds,
 * by its rivals.
 */
export function delayPmf(
  traffic: Traffic,
  lengthsByPhase: readonly Float64Array[],
  grid: CountGrid,
  slotsAt: (rivals: number) => Float64Array,
  progress: ReportProgress,
): Float64Array {
  const { re: waits, columns: longest } = waitsByNode(traffic, lengthsByPhase, grid, progress);
  const pmf = new Float64Array(longest + slotsAt(0).length);
  for (const [node, rivals] of grid.values.entries()) {
    addMultiple(pmf, convolve(waits.subarray(node * longest, (node + 1) * longest), slotsAt(rivals)));
  }
  return rescale(pmf, 1 / total(pmf));
}

/** Roughly the multiplications that `contendersPmf` and `delayPmf` take. */
export function rivalsWork(rules: TreeRules, traffic: Traffic, nodes: number, cap: number, longest: number) {
  const [{ phases, load }, pairs] = [traffic, pairsOf(traffic)];
  const [points, slots] = [fftSize(cap + 1) / 2, fftSize(longest + 1)];
  const sweep = points * Math.min(longest, 300 / load) * (5 * pairs + 8 * phases);
  const success = (slots / 2) * workGivenCount(rules, cap);
  return { contenders: 2 * sweep, delay: 4 * sweep + success + (nodes * points * longest) / 3 + 400 * nodes * slots };
}
