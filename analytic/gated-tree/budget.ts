import { BeyondReachError } from "../../model/errors.js";

/** Multiplications that one solution may take: some seconds of work. */
export const WORK_LIMIT = 6e9;

/** Counts the work of one solution. Each stage is charged before it starts, so that a hopeless one never does. */
export class Budget {
  private left = WORK_LIMIT;

  /** `subject` names what makes the work large, such as "the load 0.3465". */
  constructor(private readonly subject: string) {}

  charge(multiplications: number): void {
    this.require(multiplications);
    this.left -= multiplications;
  }

  /** Gives up now if work that is sure to come cannot be afforded. */
  require(multiplications: number): void {
    if (!(multiplications <= this.left)) this.giveUp();
  }

  giveUp(): never {
    throw new BeyondReachError(
      `${this.subject} needs more work than the solver allows itself. Try a lower load, or simulate the scenario.`,
    );
  }
}
