import type { Command } from "./commands.js";
import type { Quantity, Scenario } from "./definition.js";
import type { Measure } from "./measure.js";
import type { Point } from "./point.js";
import type { Method, ScenarioResult } from "./results.js";

export interface Settings {
  seed: string;
  precision: number;
  /** Of each interval, and as the user gave it. */
  confidence: number;
  runConfidence: number;
  slots?: number;
  maxTime?: number;
}

/** All that it takes to work on one scenario and to judge it. It is plain data, so it can go to another machine. */
export interface Plan
  extends Pick<Point, "name" | "source" | "scenario" | "typed" | "measures" | "claims" | "stabilityClaim"> {
  sweep?: ScenarioResult["sweep"];
  quantities: Record<string, Quantity>;
  /** For a user's protocol: the built-in scenario that it should equal, and the measures that the two share. */
  reduction?: { scenario: Scenario; measures: Measure[] };
  settings: Settings;
}

export interface StudyPlan {
  command: Command;
  method: Method;
  plans: Plan[];
  warnings: string[];
}
