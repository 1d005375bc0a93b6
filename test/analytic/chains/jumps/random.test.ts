import fc from "fast-check";
import { expect, test } from "vitest";
import { CappedSolution, NO_TOP } from "../../../../analytic/chains/jumps/capped.js";
import { userChain } from "../../../../analytic/chains/jumps/description.js";
import { GroupedSolution } from "../../../../analytic/chains/jumps/grouped.js";
import { solution } from "../../../support/exact.js";
import { randomChains } from "../../../support/random-chains.js";
import { expectRoutesAgree, expectSame, walkedTo } from "../qbd/support.js";
import { bruteForce } from "./brute-force.js";

const sample = (numRuns, only = (_scenario) => true) => fc.sample(randomChains.filter(only), { seed: 1, numRuns });
const hasNoTop = ({ maxLevel }) => maxLevel === undefined;

test("random chains have the values of a dense solution, within their stated errors", async () => {
  for (const scenario of sample(20)) {
    const expected = bruteForce(scenario, scenario.maxLevel ?? 110, 3);
    const { measures } = await solution(scenario, Object.keys(expected));
    for (const [key, value] of Object.entries(expected)) {
      const { exact, exactError } = measures[key];
      const about = `${key} of ${JSON.stringify(scenario)}`;
      // The dense solution has its own rounding.
      expect(Math.abs(exact - value), about).toBeLessThanOrEqual(exactError + 5e-15 * (1 + value));
      expect(exactError, about).toBeLessThan(1e-10 * (1 + value));
    }
  }
});

test("the walk and the inversion agree, below a top and on grouped levels", () => {
  for (const scenario of sample(4)) {
    const chain = userChain(scenario);
    const routes = hasNoTop(scenario)
      ? new GroupedSolution(chain).levelRoutes()
      : new CappedSolution(chain, scenario.maxLevel).distributionRoutes(40);
    expectRoutesAgree(routes, 40, 1);
  }
});

test("without a top, the walk level by level agrees with that on grouped levels", () => {
  for (const chain of sample(5, hasNoTop).map(userChain)) {
    const routes = [new GroupedSolution(chain).levelRoutes(), new CappedSolution(chain, NO_TOP).distributionRoutes(25)];
    const [first, second] = routes.map((one) => walkedTo(one, 25));
    expectSame(first.mean(), second.mean(), 1e-9);
    expectSame(first.tail(9), second.tail(9), 1e-9);
  }
});

test("a mark enters the level that the next step leaves, if every step is marked", () => {
  for (const scenario of sample(5, ({ marks, time }) => !marks && !time)) {
    const solved = new CappedSolution(userChain(scenario), scenario.maxLevel ?? NO_TOP);
    const at = (index) => [{ index, statistic: "mean", argument: 0 }];
    expectSame(solved.enteredLevelsAt(at(4))[0], solved.levelsAt(at(5))[0], 1e-10);
  }
});
