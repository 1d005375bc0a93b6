import { expect, test } from "vitest";
import { judge, worstOf } from "../../validate/verdict.js";

const exact = { exact: 10, exactError: 0.001 };
const interval = (value, margin, traits = {}) => ({
  value,
  low: value - margin,
  high: value + margin,
  standardError: margin / 3,
  reliable: true,
  precise: margin <= 0.1,
  effort: 4,
  ...traits,
});
const claim = (value, erratum) => ({ value, tolerance: 0.005, erratum });
const none = { value: null, effort: Infinity };
const STABLE = { exact: false, simulation: false };

test.for([
  ["a narrow interval that holds the exact value", { exact, estimate: interval(10.05, 0.1) }, "agree"],
  ["a narrow interval that misses it", { exact, estimate: interval(10.2, 0.1) }, "disagree"],
  [
    "a miss within the exact value's error",
    { exact: { exact: 10, exactError: 0.08 }, estimate: interval(10.15, 0.1) },
    "agree",
  ],
  [
    "an exact value too coarse to show anything",
    { exact: { exact: 10, exactError: 5 }, estimate: interval(12, 0.1) },
    "inconclusive",
  ],
  [
    "a claim far below what the solver resolves",
    { exact: { exact: 0, exactError: 1e-14 }, estimate: none, claim: { value: 3e-20, tolerance: 5e-21 } },
    "inconclusive",
  ],
  [
    "a claim of 0 on the same",
    { exact: { exact: 0, exactError: 1e-14 }, estimate: none, claim: { value: 0, tolerance: 0 } },
    "agree",
  ],
  [
    "a claim within such a value",
    { exact: { exact: 10, exactError: 5 }, estimate: none, claim: claim(12) },
    "inconclusive",
  ],
  ["a wide interval that holds it", { exact, estimate: interval(10, 0.5) }, "inconclusive"],
  ["a wide interval that misses it", { exact, estimate: interval(12, 0.5) }, "disagree"],
  ["an unsettled run that misses it", { exact, estimate: interval(12, 0.5, { reliable: false }) }, "unchecked"],
  [
    "the same, with the work fixed by the user",
    { exact, estimate: interval(12, 0.5, { reliable: false }), cutShort: true },
    "inconclusive",
  ],
  ["no solver", { exact: { exact: null }, estimate: interval(10, 0.5) }, "unchecked"],
  ["simulation out of reach", { exact, estimate: none }, "unchecked"],
  ["a right claim, with simulation out of reach", { exact, estimate: none, claim: claim(10) }, "agree"],
  ["a right claim, with a wide interval", { exact, estimate: interval(10, 0.5), claim: claim(10) }, "agree"],
  [
    "a claim that only the exact value can fault",
    { exact, estimate: interval(10, 0.1), claim: claim(10.02) },
    "disagree",
  ],
  ["a claim inside a narrow interval, with no solver", { estimate: interval(10, 0.1), claim: claim(10.02) }, "agree"],
  ["a claim inside a wide one", { estimate: interval(10, 0.5), claim: claim(10.02) }, "inconclusive"],
  ["a claim outside it", { estimate: interval(10, 0.5), claim: claim(11) }, "disagree"],
  ["an erratum that misses", { exact, estimate: interval(10, 0.1), claim: claim(11, "why") }, "erratum"],
  ["an erratum that is right after all", { exact, estimate: none, claim: claim(10, "why") }, "disagree"],
  ["an erratum beside halves that differ", { exact, estimate: interval(12, 0.1), claim: claim(11, "why") }, "disagree"],
  [
    "both halves unstable",
    { exact: { exact: null }, estimate: none, unstable: { exact: true, simulation: true } },
    "agree",
  ],
  [
    "only the solver unstable",
    { exact: { exact: null }, estimate: interval(10, 0.1), unstable: { exact: true } },
    "inconclusive",
  ],
  ["only the simulation unstable", { exact, estimate: none, unstable: { simulation: true } }, "disagree"],
  [
    "the solver unstable and the run unsettled",
    { exact: { exact: null }, estimate: none, unstable: { exact: true } },
    "unchecked",
  ],
  [
    "a figure claimed for an unstable load",
    { exact: { exact: null }, claim: claim(10), unstable: { exact: true } },
    "disagree",
  ],
])("%s", ([_, sides, verdict]) => {
  expect(judge({ unstable: STABLE, cutShort: false, precision: 0.01, ...sides }).verdict).toBe(verdict);
});

test("a miss says by how much", () => {
  const { note, compared } = judge({ exact, estimate: interval(10, 0.03), claim: claim(10.5), unstable: STABLE });
  expect(note).toBe("the claim is 0.5 above the exact value; it is 0.5 above the estimate (50 standard errors)");
  expect(compared).toEqual(["exact", "simulation", "claim"]);
});

test("errata and unchecked measures fail no run", () => {
  expect(worstOf(["unchecked", "erratum", "agree"])).toBe("agree");
  expect(worstOf(["agree", "inconclusive"])).toBe("inconclusive");
  expect(worstOf(["inconclusive", "disagree"])).toBe("disagree");
});

const range = (low, high, erratum) => ({ low, high, tolerance: 0, erratum });
const zero = { exact: 0, exactError: 1e-14 };
const unseen = interval(0, 1e-6, { low: 0, unseen: true });

test.for([
  ["an exact value inside", { exact, claim: range(9, 11) }, "agree"],
  ["an exact value outside", { exact, claim: range(undefined, 9.9) }, "disagree"],
  ["an exact value that attains the bound", { exact: { exact: 10, exactError: 1e-9 }, claim: range(10) }, "agree"],
  ["a coarse exact value across the end", { exact, claim: range(10.0005) }, "inconclusive"],
  ["a coarse exact value well inside", { exact: { exact: 10, exactError: 2 }, claim: range(5) }, "agree"],
  ["an upper bound finer than the solver's 0", { exact: zero, claim: range(undefined, 1e-20) }, "inconclusive"],
  ["a lower bound finer than the solver's 0", { exact: zero, claim: range(1e-20) }, "inconclusive"],
  ["an upper bound above the solver's 0", { exact: zero, claim: range(undefined, 1e-9) }, "agree"],
  ["a wide interval inside", { estimate: interval(10, 0.5), claim: range(9, 11) }, "agree"],
  ["an unsettled one inside", { estimate: interval(10, 0.5, { reliable: false }), claim: range(9, 11) }, "unchecked"],
  ["a narrow interval across the end", { estimate: interval(10, 0.1), claim: range(9.95) }, "inconclusive"],
  ["a wide interval across the end", { estimate: interval(10, 0.5), claim: range(9.95) }, "inconclusive"],
  ["an interval outside", { estimate: interval(10, 0.5), claim: range(11) }, "disagree"],
  ["an unseen event, below an upper bound", { estimate: unseen, claim: range(undefined, 1e-5) }, "agree"],
  ["an unseen event, and a finer upper bound", { estimate: unseen, claim: range(undefined, 1e-9) }, "inconclusive"],
  ["an unseen event, and a finer approximation", { estimate: unseen, claim: range(1e-9, 2e-9) }, "unchecked"],
  ["an erratum that fails", { exact, claim: range(11, 12, "why") }, "erratum"],
  ["an erratum that holds", { exact, claim: range(9, 12, "why") }, "disagree"],
])("a claimed range with %s", ([, sides, verdict]) => {
  expect(judge({ estimate: none, unstable: STABLE, cutShort: false, precision: 0.01, ...sides }).verdict).toBe(verdict);
});
