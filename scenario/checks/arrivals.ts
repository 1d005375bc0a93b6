import type { Arrivals } from "../arrivals.js";
import type { Warn } from "../definition.js";
import { formatCount, formatNumber, refuse } from "../errors.js";
import { type Block, checkOneClass, checkSize, normaliseRows, orderOf, turnToSquares } from "./blocks.js";
import { checkInitial } from "./probabilities.js";

type Of<Type> = Extract<Arrivals, { type: Type }>;

/** Checks the matrices that together move the phase, and gives the number of phases. */
function checkPhaseMoves(blocks: Block[], warn: Warn): number {
  const phases = orderOf(blocks[0]);
  for (const block of blocks) checkSize(block, phases, phases, "like the first");
  normaliseRows([blocks], warn);
  checkOneClass(blocks);
  return phases;
}

function checkMmpp({ rates, transitions }: Of<"mmpp">, warn: Warn): number {
  const block = { path: "arrivals.transitions", rows: transitions };
  const phases = orderOf(block);
  if (rates.length !== phases) {
    const problem = `this has ${formatCount(rates.length, "rate")}, but transitions has ${formatCount(phases, "phase")}`;
    refuse("arrivals.rates", problem, "Give one rate for each phase.");
  }
  return checkPhaseMoves([block], warn);
}

function checkIbp({ sources, meanOn, meanOff, switching }: Of<"ibp">): number {
  // The probability of a switch, i/meanOn + (sources − i)/meanOff, is largest with all sources on or all off.
  for (const [key, mean] of Object.entries({ meanOn, meanOff })) {
    if (switching !== "single" || mean >= sources) continue;
    const problem = `with switching: single, the probability of a switch reaches sources/${key} = ${formatNumber(sources / mean)}, which is above 1`;
    refuse(`arrivals.${key}`, problem, `Raise ${key} to at least ${sources}, or use switching: independent.`);
  }
  if (sources > 1 && meanOn === 1 && meanOff === 1) {
    const problem = "these arrivals are reducible: every source switches in every slot, so they never mix";
    refuse("arrivals.meanOn", problem, "Raise meanOn or meanOff above 1.");
  }
  return sources + 1;
}

/** Checks what is special to a type of arrivals, and gives its number of phases. */
function checkPhases(arrivals: Exclude<Arrivals, Of<"poisson" | "bernoulli" | "trace">>, warn: Warn): number {
  switch (arrivals.type) {
    case "erlang":
      return arrivals.phases;
    case "ipp":
      return 2;
    case "bulk":
      return arrivals.batches.length + 1;
    case "ibp":
      return checkIbp(arrivals);
    case "mmpp":
      return checkMmpp(arrivals, warn);
    case "dbmap":
      turnToSquares(arrivals.matrices);
      return checkPhaseMoves(
        arrivals.matrices.map((rows, batch) => ({ path: `arrivals.matrices[${batch}]`, rows })),
        warn,
      );
  }
}

export function checkArrivals(arrivals: Arrivals, warn: Warn): void {
  if (arrivals.type === "poisson" || arrivals.type === "bernoulli" || arrivals.type === "trace") return;
  checkInitial(arrivals.initial, checkPhases(arrivals, warn), "arrivals.initial", warn);
}

/** Leaves a dbmap that never brings a batch with exactly two matrices, so that its digits do not depend on blocks of zeros. */
export function trimSingleArrivals(arrivals: Arrivals): void {
  if (arrivals.type !== "dbmap") return;
  const [none, one = none.map((row) => row.map(() => 0)), ...batches] = arrivals.matrices;
  if (!batches.some((rows) => rows.some((row) => row.some(Boolean)))) arrivals.matrices = [none, one];
}
