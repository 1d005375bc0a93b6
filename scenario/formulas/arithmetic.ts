// The two kinds of number in which a formula is worked out: doubles, and decimals of any length.
import type { Decimal } from "decimal.js";
import { decimal } from "../libraries.js";

export type Operation = "add" | "sub" | "mul" | "div" | "pow";
export type Elementary = "exp" | "log" | "sqrt" | "sin" | "cos" | "atan" | "floor";

export interface Arithmetic<Real> {
  digits: number;
  /** No operation is off by more than this fraction of its result, plus `underflow`. */
  rounding: Real;
  underflow: Real;
  /** The time of one operation and of one elementary function, where an operation on doubles takes 1. */
  cost: { operation: number; elementary: number };
  of(value: number | string): Real;
  operate(operation: Operation, a: Real, b: Real): Real;
  apply(name: Elementary, a: Real): Real;
  less(a: Real, b: Real): boolean;
  isFinite(a: Real): boolean;
  isWhole(a: Real): boolean;
  toNumber(a: Real): number;
}

const OPERATIONS: Record<Operation, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  pow: (a, b) => a ** b,
};

export const DOUBLES: Arithmetic<number> = {
  digits: 16,
  rounding: 2 * Number.EPSILON,
  underflow: 1e-305,
  cost: { operation: 1, elementary: 1 },
  of: Number,
  operate: (operation, a, b) => OPERATIONS[operation](a, b),
  apply: (name, a) => Math[name](a),
  less: (a, b) => a < b,
  isFinite: Number.isFinite,
  isWhole: Number.isSafeInteger,
  toNumber: Number,
};

const LARGEST_EXPONENT = 1e6;

export function decimals(digits: number): Arithmetic<Decimal> {
  const Long = decimal().clone({ defaults: true, precision: digits, maxE: LARGEST_EXPONENT, minE: -LARGEST_EXPONENT });
  return {
    digits,
    rounding: new Long(`1e${2 - digits}`),
    underflow: new Long(`1e${10 - LARGEST_EXPONENT}`),
    cost: { operation: Math.ceil(digits / 3), elementary: digits ** 2 / 2 },
    of: (value) => new Long(value),
    operate: (operation, a, b) => a[operation](b),
    apply(name, a) {
      // The library takes time in proportion to the size of an angle's exponent.
      if ((name === "sin" || name === "cos") && a.e > 15) return new Long(Number.NaN);
      return name === "log" ? a.ln() : a[name]();
    },
    less: (a, b) => a.lt(b),
    isFinite: (a) => a.isFinite(),
    isWhole: (a) => a.isInteger() && a.e < 15,
    toNumber: (a) => a.toNumber(),
  };
}
