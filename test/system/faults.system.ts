import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { validate } from "../../index.js";
import { folderWith, ROOT } from "../support/command.js";
import { allButAgreement, SURE } from "../support/simulated.js";
import { SIMULATOR_FAULTS } from "./faults/simulator.js";
import { SOLVER_FAULTS } from "./faults/solvers.js";

/** Mistakes of the kinds that people make: what it is, the built file, the text there, what it becomes, and a scenario that shows it. */
const FAULTS = [...SIMULATOR_FAULTS, ...SOLVER_FAULTS].map(([name, file, right, wrong, scenario]) => ({
  name,
  file,
  right,
  wrong,
  scenario,
}));

const DEFAULT_PRECISION = 0.01;

test("without its fault, every scenario agrees", async () => {
  const scenarios = [...new Set(FAULTS.map(({ scenario }) => scenario))];
  expect(allButAgreement(await validate(scenarios, { precision: 0.03, confidence: SURE }))).toEqual([]);
});

/** Plants a fault in a copy of the build, and gives a function that validates with that copy. */
function withFault({ file, right, wrong }) {
  const copy = folderWith();
  for (const part of ["dist", "scripts", "package.json"])
    cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const pieces = readFileSync(join(copy, "dist", file), "utf8").split(right);
  expect(pieces, `"${right}" must stand once in ${file}`).toHaveLength(2);
  writeFileSync(join(copy, "dist", file), pieces.join(wrong));
  execFileSync(process.execPath, ["scripts/bundle.js"], { cwd: copy });

  const args = [join(copy, "dist/bundles/contend.js"), "validate", "-", "--format", "json"];
  return (scenario, ...flags) =>
    spawnSync(process.execPath, [...args, ...flags], { input: JSON.stringify(scenario), encoding: "utf8" });
}

test.for(FAULTS)("validate catches $name", (fault) => {
  const { status, stdout, stderr } = withFault(fault)(fault.scenario);
  expect(status, stderr + stdout).toBe(1);
  const caught = Object.values(JSON.parse(stdout).results[0].measures).filter(({ verdict }) => verdict === "disagree");
  const shifts = caught.map(({ estimate, exact, claim }) => Math.abs(estimate / (exact ?? claim) - 1));
  expect(Math.max(...shifts)).toBeGreaterThan(3 * DEFAULT_PRECISION);
});

test("only splitting catches a solver that extrapolates the far tail wrongly", () => {
  const validateWithFault = withFault({
    file: "analytic/models/ctm/levels.js",
    right: "const last = tails[tails.length - 1];",
    wrong:
      "const last = tails.at(-1); if (last < 1e-8) return { value: last * 0.65 ** (k + 1 - tails.length), error: 0 };",
  });
  const scenario = {
    model: "ctm",
    arrivals: { type: "poisson", rate: 0.25 },
    measures: ["backlog", "backlog.tail(10)", "backlog.tail(60)"],
    run: { precision: 0.4, confidence: SURE },
  };
  const verdicts = (...flags) =>
    Object.values(JSON.parse(validateWithFault(scenario, ...flags).stdout).results[0].measures).map(
      ({ verdict }) => verdict,
    );
  expect(verdicts("--estimator=plain")).toEqual(["agree", "agree", "unchecked"]);
  expect(verdicts()).toEqual(["agree", "agree", "disagree"]);
});
