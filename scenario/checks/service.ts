import type { Warn } from "../definition.js";
import { formatCount, formatNumber, refuse } from "../errors.js";
import type { Rows } from "../fields.js";
import type { ContinuousService, DiscreteService } from "../service.js";
import { type Block, orderOf } from "./blocks.js";
import { flagAncestors } from "./classes.js";
import { checkInitial, EXACT, isRounding, NORMALISED, normaliseVector, SILENT, scale, sum } from "./probabilities.js";

/** A row that misses its full sum by less than this fraction is taken to have no exit. */
const NO_EXIT = 1e-14;

function checkServiceEnds({ path, rows }: Block, hasExit: (phase: number) => boolean): void {
  const ends = new Uint8Array(rows.length);
  for (let phase = 0; phase < rows.length; phase++) {
    if (!ends[phase] && hasExit(phase)) flagAncestors(phase, (from, to) => rows[from][to] > 0, ends);
  }
  const stuck = ends.indexOf(0);
  if (stuck < 0) return;
  const fix =
    "Leave the absorbing state out of the matrix: the remainder of each row is the transition that ends the service.";
  refuse(`${path}[${stuck}]`, `a service that reaches phase ${stuck} never ends`, fix);
}

function checkTransitions(rows: Rows, warn: Warn): void {
  const path = "service.transitions";
  for (const [phase, row] of rows.entries()) {
    const total = sum(row);
    if (total <= 1 + EXACT) continue;
    if (!isRounding(total - 1, [row])) {
      const problem = `this row sums to ${formatNumber(total)}, but may sum to at most 1`;
      refuse(`${path}[${phase}]`, problem, "Change its entries; row i must hold the transitions out of phase i.");
    }
    if (total > 1 + SILENT) warn(`${path}[${phase}]`, `these entries sum to ${formatNumber(total)}, ${NORMALISED}`);
    scale(row, 1 / total);
  }
  checkServiceEnds({ path, rows }, (phase) => sum(rows[phase]) < 1 - NO_EXIT);
}

export function checkDiscreteService(service: DiscreteService, warn: Warn): void {
  if (service.type === "negative-binomial" && service.mean < service.phases) {
    const problem = `a mean of ${formatNumber(service.mean)} is too short for ${service.phases} phases of at least one slot each`;
    refuse("service.mean", problem, `Raise mean to at least ${service.phases}, or lower phases.`);
  }
  if (service.type !== "phase-type") return;
  const phases = orderOf({ path: "service.transitions", rows: service.transitions });
  checkInitial(service.initial, phases, "service.initial", warn);
  checkTransitions(service.transitions, warn);
}

function checkGeneratorRow(row: number[], phase: number, warn: Warn): void {
  const path = `service.generator[${phase}]`;
  if (row[phase] >= 0) {
    const problem = `the diagonal entry ${formatNumber(row[phase])} is not negative, as a generator's must be`;
    refuse(`${path}[${phase}]`, problem, "Give minus the total rate out of the phase, with no absorbing state.");
  }
  const negative = row.findIndex((rate, to) => to !== phase && rate < 0);
  if (negative >= 0) {
    const problem = `the rate ${formatNumber(row[negative])} is negative`;
    refuse(`${path}[${negative}]`, problem, "Only the diagonal of a generator may be negative.");
  }
  const [excess, rate] = [sum(row), -row[phase]];
  if (excess <= EXACT * rate) return;
  const fault = `this row sums to ${formatNumber(excess)}`;
  if (excess > 1e-3 * rate || !isRounding(excess / Math.max(1, rate), [row])) {
    refuse(path, `${fault}, but may sum to at most 0`, "Put minus the total rate out of the phase on the diagonal.");
  }
  if (excess > SILENT * rate) warn(path, `${fault}, which looks like rounding, and was normalised to sum to 0`);
  row[phase] -= excess;
}

export function checkContinuousService(service: ContinuousService, warn: Warn): void {
  if (service.type === "hyperexponential") {
    const { means, probabilities } = service;
    if (means.length !== probabilities.length) {
      const problem = `this has ${formatCount(means.length, "mean")}, but probabilities has ${probabilities.length}`;
      refuse("service.means", problem, "Give one mean for each probability.");
    }
    normaliseVector(probabilities, "service.probabilities", warn);
  }
  if (service.type !== "phase-type") return;
  const rows = service.generator;
  const block = { path: "service.generator", rows };
  checkInitial(service.initial, orderOf(block), "service.initial", warn);
  for (const [phase, row] of rows.entries()) checkGeneratorRow(row, phase, warn);
  checkServiceEnds(block, (phase) => sum(rows[phase]) < NO_EXIT * rows[phase][phase]);
}
