export { exitCodeOf } from "./output/exit-code.js";
export { formatResults } from "./output/index.js";
export { ScenarioError } from "./scenario/errors.js";
export type { Fit, FitDiagnostics } from "./scenario/fit.js";
export type { FormulaFunction, ScenarioInput } from "./scenario/input-types.js";
export type { Optimum } from "./scenario/optimum.js";
export type {
  Comparison,
  Crossing,
  Diagnosis,
  Finding,
  MeasureResult,
  Results,
  ScenarioResult,
  TraceReading,
  Verdict,
} from "./scenario/results.js";
export { compare, fit, merge, optimize, type Scenarios, simulate, solve, validate } from "./study/library.js";
export type { Options } from "./study/options.js";
export type { Progress } from "./study/progress.js";
export { OutputError } from "./study/result-writer.js";
export { type TimelineOptions, type TimelineRow, timeline } from "./study/timeline.js";
