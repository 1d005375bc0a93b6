import type { Command } from "./commands.js";
import type { Quantity, Scenario } from "./definition.js";
import type { Measure } from "./measure.js";
import type { EstimatorChoice, Point } from "./point.js";
import type { Method, ScenarioResult } from "./results.js";

export interface Settings {
  seed: string;
  precision: number;
  /** Of each interval, and as the user gave it. */
  confidence: number;
  runConfidence: number;
  slots?: number;
  maxTime?: number;
  /** Absent for auto. */
  estimator?: EstimatorChoice;
  /** In place of the default work limit. It holds under `maxTime` too. */
  workLimit?: number;
}

/** All that it takes to work on one scenario and to judge it. It is plain data, so it can go to another machine. */
export interface Plan
  extends Pick<Point, "name" | "source" | "scenario" | "typed" | "measures" | "claims" | "define" | "stabilityClaim"> {
  sweep?: ScenarioResult["sweep"];
  quantities: Record<string, Quantity>;
  /** For a user's protocol: the built-in scenario that it should equal, and the measures that the two share. */
  reduction?: { scenario: Scenario; measures: Measure[] };
  settings: Settings;
}

/**
 * All that loading a protocol took from the disk. The first thread to load it fills this in, and every other thread, on
 * any machine, loads from it. So one run has one protocol, whatever happens to the files meanwhile. It is plain data.
 */
export interface Snapshot {
  /** The protocol's own file, as the scenario names it. */
  file: string;
  /** Work will be stored under the digest, so nothing may be used that the digest leaves out. */
  sealed: boolean;
  /** Modules and data files in base 64, by path, in the order in which they were first read. */
  files: Record<string, string>;
  /** The file that each import led to, by the JSON of the importing file, the kind of import and its specifier. */
  imports: Record<string, string>;
  /** What the compiler made of each module, by its kind of import and its path. */
  compiled: Record<string, string>;
  /** If sealed: a digest of each installed package that was imported, by its folder. Node itself loads those. */
  packages: Record<string, string>;
}

export interface StudyPlan {
  command: Command;
  method: Method;
  plans: Plan[];
  /** The users' protocols that the plans name, by file. */
  protocols?: Record<string, Snapshot>;
  warnings: string[];
}
