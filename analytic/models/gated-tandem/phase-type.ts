import { add, Complex, dot, factor, Matrix, multiply, rowSums, rowTimes, scale, total } from "../../linalg/index.js";
import type { Clock, ServiceTime } from "./service-time.js";

/** A distribution of ticks ends where less than this is still being served. */
const NEGLIGIBLE = 1e-22;

/** A phase that is never entered must not set the clock's rate or the transform's pole. */
function reachablePhases(initial: readonly number[], generator: Matrix): number[] {
  const reached = new Set(initial.flatMap((chance, phase) => (chance > 0 ? [phase] : [])));
  for (const from of reached) {
    for (let to = 0; to < generator.rows; to++) if (generator.get(from, to) > 0) reached.add(to);
  }
  return [...reached].sort((a, b) => a - b);
}

/**
 * s·u(sI − T)⁻¹1 for the initial vector u and the generator T. It is called millions of times on a small and mostly
 * sparse T, so it eliminates in place and skips zeros. Right of the first pole, every pivot has a positive real part.
 */
function transformComplement(initial: Float64Array, generator: Matrix): (s: Complex) => Complex {
  const order = initial.length;
  const width = order + 1;
  // The border makes the last pivot the answer: it is the Schur complement of [sI − T, 1; −u, 0].
  const bordered = Matrix.fromBlocks([
    [scale(generator, -1), Matrix.ones(order)],
    [scale(Matrix.row(initial), -1), Matrix.zeros(1)],
  ]).re;
  const re = new Float64Array(bordered.length);
  const im = new Float64Array(bordered.length);
  return (s) => {
    for (let at = 0; at < re.length; at++) {
      re[at] = bordered[at];
      im[at] = 0;
    }
    for (let k = 0; k < order; k++) {
      const pivot = s.plus(new Complex(re[k * width + k], im[k * width + k]));
      if (!(pivot.re > 0)) return new Complex(Number.NaN);
      for (let i = k + 1; i < width; i++) {
        if (re[i * width + k] === 0 && im[i * width + k] === 0) continue;
        const ratio = new Complex(re[i * width + k], im[i * width + k]).over(pivot);
        for (let j = k + 1; j < width; j++) {
          re[i * width + j] -= ratio.re * re[k * width + j] - ratio.im * im[k * width + j];
          im[i * width + j] -= ratio.re * im[k * width + j] + ratio.im * re[k * width + j];
        }
      }
    }
    return s.times(new Complex(re[re.length - 1], im[im.length - 1]));
  };
}

/** Uniformisation: the clock runs at the fastest phase's rate, and a slower phase may outlast a tick. */
function uniformClock(initial: Float64Array, generator: Matrix, exits: Float64Array): Clock {
  const phases = initial.length;
  const rate = Math.max(...initial.map((_, phase) => -generator.get(phase, phase)));
  const moves = add(Matrix.identity(phases), scale(generator, 1 / rate));
  return {
    rate,
    phases,
    costPerTick: (phases + 2) ** 2,
    addService({ first, chances }) {
      const ended: number[] = [];
      let [serving, next] = [new Float64Array(phases), new Float64Array(phases)];
      for (let tick = 0; tick < chances.length || total(serving) > NEGLIGIBLE; tick++) {
        const starting = tick < chances.length ? chances[tick] : 0;
        for (let phase = 0; phase < phases; phase++) {
          serving[phase] += starting * initial[phase];
          next[phase] = 0;
        }
        ended.push(dot(serving, exits) / rate);
        rowTimes(serving, moves, next);
        [serving, next] = [next, serving];
      }
      return { first: first + 1, chances: Float64Array.from(ended) };
    },
  };
}

export function phaseTypeService(start: readonly number[], rates: Matrix): ServiceTime {
  const phases = reachablePhases(start, rates);
  const order = phases.length;
  const initial = Float64Array.from(phases, (phase) => start[phase]);
  const kept = Matrix.build(order, order, (i, j) => rates.get(phases[i], phases[j]));
  const unit = dot(initial, factor(scale(kept, -1), { pivoting: false }).solve(Matrix.ones(order)).re);
  const generator = scale(kept, unit);
  const exits = rowSums(generator).re.map((sum) => Math.max(-sum, 0));
  return {
    unit,
    cost: 1 + order ** 2 / 3 + order ** 3 / 50,
    complement: transformComplement(initial, generator),
    expand(at, step, terms) {
      const shifted = add(scale(Matrix.identity(order), at), scale(generator, -1));
      const resolvent = factor(shifted, { pivoting: false }).inverse();
      const onward = scale(resolvent, step);
      let row = multiply(Matrix.row(initial), resolvent).re;
      return Float64Array.from({ length: terms }, () => {
        const term = dot(row, exits);
        row = rowTimes(row, onward);
        return term;
      });
    },
    clock: uniformClock(initial, generator, exits),
  };
}
