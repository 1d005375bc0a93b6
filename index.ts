export { ScenarioError } from "./model/errors.js";
export type { ScenarioInput } from "./model/input-types.js";
export type { MeasureResult, Results, ScenarioResult, Verdict } from "./model/results.js";
export { exitCodeOf } from "./validate/exit-code.js";
export { formatResults } from "./validate/formats/index.js";
export { merge, type Scenarios, simulate, solve, validate } from "./validate/library.js";
export type { Options, Progress } from "./validate/options.js";
export { type TimelineOptions, type TimelineRow, timeline } from "./validate/timeline.js";
