import { expect, test } from "vitest";
import { simulate } from "../../index.js";
import { referenceCases, testExactReferences } from "../support/reference.js";
import { SURE } from "../support/simulated.js";

testExactReferences("channels-and-variants", ({ scenario }) => scenario.model === "fcfs-splitting");

/** What a short simulation can see: means, sds and probabilities above 0.01, no later than n = 1000. */
function isVisible(key, value) {
  const [, index = 0, statistic = "mean"] = /^\w+(?:@(\d+))?(?:\.([a-z]+))?/.exec(key);
  return (
    key !== "capacity" &&
    index <= 1000 &&
    (statistic === "mean" || statistic === "sd" || (statistic !== "quantile" && value > 0.01))
  );
}

/** Cases whose backlog is this long settle too slowly for a quick test. */
const isSlow = ({ expect: values }) => values.drift < 0.1 || values.delay > 50 || values.sojourn > 50;

test.for(["ctm", "gated-tree", "gated-tandem", "fs-aloha", "qbd", "channels-and-variants", "general-chains"])(
  "the simulator meets the reference values: %s",
  async (name) => {
    const cases = referenceCases(name)
      .filter((one) => !one.unstable && !isSlow(one))
      .map((one) => ({ ...one, measures: Object.keys(one.expect).filter((key) => isVisible(key, one.expect[key])) }))
      .filter(({ measures }) => measures.length > 0);
    const slots = name.startsWith("gated-ta") || name === "fs-aloha" ? 1e6 : 3e6;
    const { results } = await simulate(
      cases.map(({ scenario, measures }) => ({ ...scenario, measures })),
      { slots, confidence: SURE },
    );
    const checks = cases.flatMap((one, i) =>
      one.measures.map((key) => ({ one, key, found: results[i].measures[key] })),
    );
    const settled = checks.filter(({ found }) => found.estimate !== null && !found.unsettled);
    const misses = settled.filter(({ one, key, found }) => {
      const slack = (one.atol ?? 0) + one.rtol * Math.abs(one.expect[key]);
      return one.expect[key] + slack < found.low || one.expect[key] - slack > found.high;
    });
    expect(
      misses.map(({ one, key, found }) => `${one.name}: ${key} is ${found.estimate}, not ${one.expect[key]}`),
    ).toEqual([]);
    expect(settled.length).toBeGreaterThan(0.6 * checks.length);
  },
);
