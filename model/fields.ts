import { z } from "zod";

/** The kinds of value that scenario keys hold. */
export const real = z.number();
export const positive = real.positive();
export const nonNegative = real.nonnegative();
export const probability = real.min(0).max(1);
export const whole = (least: number) => real.int().min(least);
export const vector = z.array(nonNegative).min(1);
export const matrix = z.array(vector).min(1);
export const signedMatrix = z.array(z.array(real).min(1)).min(1);
export const section = z.strictObject;

export type Rows = number[][];
