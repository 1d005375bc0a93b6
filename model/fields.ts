import { z } from "zod";
import { LIMITS } from "./limits.js";

/** The kinds of value that scenario keys hold. */
export const real = z.number();
export const positive = real.positive();
export const nonNegative = real.nonnegative();
export const probability = real.min(0).max(1);
export const whole = (least: number, most: number = LIMITS.count) => real.int().min(least).max(most);
export const phaseCount = whole(1, LIMITS.phases);
export const vector = z.array(nonNegative).min(1);
export const matrix = z.array(vector).min(1);
export const signedMatrix = z.array(z.array(real).min(1)).min(1);
export const section = z.strictObject;

export type Rows = number[][];
