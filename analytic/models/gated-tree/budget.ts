import { Budget } from "../../numerics/work.js";
import { separationSlots, type TreeRules } from "./rules.js";

/** The work that one solution may take: some seconds. An answer needs two or more solutions. */
export const SOLUTION_WORK = 6e9;

/** `subject` names what makes the work large, such as "the load 0.3465". */
export const budgetFor = (subject: string, rules: TreeRules, work = SOLUTION_WORK): Budget => {
  const isUneven = Math.max(...rules.split) > 0.9;
  return new Budget(
    work,
    `${subject} needs more work than the solver's limit allows` +
      (isUneven
        ? `: with this split, colliding packets can take ${separationSlots(rules)} slots to separate. Try a more even split or`
        : ". Try") +
      " a lower load, or simulate the scenario.",
  );
};
