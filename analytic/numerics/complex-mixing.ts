// Anderson's mixing for a map that is analytic in a complex vector, which is stored as its real parts and then its
// imaginary ones. Real weights must cancel each eigenvalue of the derivative and its conjugate; complex ones take half
// the steps or fewer. The weights are fitted on a short sketch of the residual, so a step costs little beside the map.

import { euclideanNorm, rescale } from "../linalg/vector.js";
import { LEAST_NEW_SHARE, type Mixing } from "./iteration.js";

/** Entries of a sketch for each step that is mixed. With 5 the fit leaves about 12% more residual than an exact one. */
const SKETCH_PER_STEP = 5;

/** target += (re + i·im) · x. */
export function addComplexMultiple(target: Float64Array, x: Float64Array, re: number, im: number): Float64Array {
  const size = x.length >> 1;
  for (let i = 0, j = size; i < size; i++, j++) {
    const real = x[i];
    const imaginary = x[j];
    target[i] += re * real - im * imaginary;
    target[j] += re * imaginary + im * real;
  }
  return target;
}

/** Takes from x its part along a unit vector, and writes that coordinate to `into` at 2·place. */
function removePart(x: Float64Array, unit: Float64Array, into: Float64Array, place: number): void {
  const size = x.length >> 1;
  let re = 0;
  let im = 0;
  for (let i = 0, j = size; i < size; i++, j++) {
    re += unit[i] * x[i] + unit[j] * x[j];
    im += unit[i] * x[j] - unit[j] * x[i];
  }
  addComplexMultiple(x, unit, -re, -im);
  into[2 * place] = re;
  into[2 * place + 1] = im;
}

let signs = new Int8Array(0);

/** A fixed sequence of ±1 that looks random, from the top bit of Lehmer's generator. */
function signsFor(count: number): Int8Array {
  if (signs.length >= count) return signs;
  let state = 1;
  signs = Int8Array.from({ length: 2 * count }, () => {
    state = (state * 48271) % 2147483647;
    return state > 2 ** 30 ? 1 : -1;
  });
  return signs;
}

/** Folds image − x into `size` entries with random signs, which about keeps the lengths of a few vectors' combinations. */
function sketchOfResidual(x: Float64Array, image: Float64Array, size: number): Float64Array {
  const half = x.length >> 1;
  const sign = signsFor(half);
  const sketch = new Float64Array(2 * size);
  for (let i = 0, at = 0; i < half; i++) {
    sketch[at] += sign[i] * (image[i] - x[i]);
    sketch[size + at] += sign[i] * (image[half + i] - x[half + i]);
    if (++at === size) at = 0;
  }
  return sketch;
}

function subtractInto(into: Float64Array, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] = x[i] - y[i];
}

/** From one step to the next. `residual` is a sketch, and `unit` and `column` are room for its part of the QR factors. */
interface Change {
  image: Float64Array;
  residual: Float64Array;
  unit: Float64Array;
  column: Float64Array;
}

export class ComplexMixing implements Mixing {
  /** The newest comes first. */
  private readonly changes: Change[] = [];
  private previous: { image: Float64Array; residual: Float64Array } | undefined;

  constructor(private readonly memory: number) {}

  next(x: Float64Array, image: Float64Array): Float64Array {
    const residual = sketchOfResidual(x, image, Math.min(x.length / 2, SKETCH_PER_STEP * this.memory));
    if (this.previous) {
      const change = this.vacantChange(image.length, residual.length);
      subtractInto(change.image, image, this.previous.image);
      subtractInto(change.residual, residual, this.previous.residual);
      this.changes.unshift(change);
    }
    this.previous = { image, residual };
    const used = this.factor();
    const weights = new Float64Array(2 * used.length);
    const left = residual.slice();
    for (let i = 0; i < used.length; i++) removePart(left, used[i].unit, weights, i);
    const mixed = image.slice();
    for (let j = used.length - 1; j >= 0; j--) {
      const { column } = used[j];
      const re = weights[2 * j] / column[2 * j];
      const im = weights[2 * j + 1] / column[2 * j];
      for (let i = 0; i < 2 * j; i += 2) {
        weights[i] -= column[i] * re - column[i + 1] * im;
        weights[i + 1] -= column[i] * im + column[i + 1] * re;
      }
      addComplexMultiple(mixed, used[j].image, -re, -im);
    }
    return mixed;
  }

  private vacantChange(length: number, sketchLength: number): Change {
    if (this.changes.length === this.memory) return this.changes.pop() as Change;
    const [image, residual, unit, column] = [length, sketchLength, sketchLength, 2 * this.memory].map(
      (size) => new Float64Array(size),
    );
    return { image, residual, unit, column };
  }

  /** Gram–Schmidt on the changes of the residual, from the newest back. Gives those that add a direction of their own. */
  private factor(): Change[] {
    const used: Change[] = [];
    for (const change of this.changes) {
      const { residual, unit, column } = change;
      unit.set(residual);
      for (let i = 0; i < used.length; i++) removePart(unit, used[i].unit, column, i);
      const length = euclideanNorm(unit);
      if (!(length > LEAST_NEW_SHARE * euclideanNorm(residual))) continue;
      column[2 * used.length] = length;
      rescale(unit, 1 / length);
      used.push(change);
    }
    return used;
  }
}
