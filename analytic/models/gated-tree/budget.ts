import { Budget } from "../../numerics/work.js";

/** The work that one solution may take: some seconds. An answer needs two or more solutions. */
export const SOLUTION_WORK = 6e9;

/** `subject` names what makes the work large, such as "the load 0.3465". */
export const budgetFor = (subject: string): Budget =>
  new Budget(
    SOLUTION_WORK,
    `${subject} needs more work than the solver's limit allows. Try a lower load, or simulate the scenario.`,
  );
