import type { Command } from "../scenario/commands.js";
import type { Results } from "../scenario/results.js";
import type { Answer } from "./answer.js";

const ANSWERS: Partial<Record<Command, () => Promise<Answer>>> = {
  compare: async () => (await import("./compare/answer.js")).COMPARISONS,
  optimize: async () => (await import("./optimize/answer.js")).OPTIMA,
  fit: async () => (await import("./fit/answer.js")).FIT,
};

/** Loads the outputs that these results' command has of its own, if any. */
export const answerFor = async ({ command }: Results): Promise<Answer | undefined> => ANSWERS[command]?.();
