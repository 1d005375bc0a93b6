import type { Scenario } from "../definition.js";
import { refuse } from "../errors.js";
import { withArrivalsFiles } from "./arrivals-file.js";
import { expandCases } from "./cases.js";
import { flatten } from "./layers.js";
import { valueAt } from "./paths.js";
import { plainData } from "./plain-data.js";
import { checkKeys, LoadContext, readModel } from "./scenario.js";

/**
 * Checks one scenario of a built-in model, at once, and gives a normalised copy with its defaults filled in.
 * Matrices may take any form that `loadStudy` reads. Throws a ScenarioError for the first fault.
 */
export function checkScenario<Checked = Scenario>(data: unknown, warn: (message: string) => void = () => {}): Checked {
  const plain = plainData(data);
  for (const key of ["cases", "sweep"]) {
    if (valueAt(plain, key) !== undefined) refuse(key, "only one scenario can be checked here", `Leave ${key} out.`);
  }
  const shared = new LoadContext();
  const [given] = expandCases(plain, { origin: { folder: process.cwd() }, from: [] }, shared);
  const layers = withArrivalsFiles(given, shared);
  const flat = flatten(layers);
  const model = readModel(flat);
  const { keys } = checkKeys(model, flat, layers, shared);
  for (const warning of shared.warnings) warn(warning);
  return { model: model.name, ...keys } as Checked;
}
