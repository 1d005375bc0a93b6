export { exitCodeOf } from "./output/exit-code.js";
export { formatResults } from "./output/index.js";
export { ScenarioError } from "./scenario/errors.js";
export type { ScenarioInput } from "./scenario/input-types.js";
export type { MeasureResult, Results, ScenarioResult, Verdict } from "./scenario/results.js";
export { merge, type Scenarios, simulate, solve, validate } from "./study/library.js";
export type { Options } from "./study/options.js";
export type { Progress } from "./study/progress.js";
export { type TimelineOptions, type TimelineRow, timeline } from "./study/timeline.js";
