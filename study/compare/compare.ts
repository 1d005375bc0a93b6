import type { StudyPlan } from "../../scenario/plan.js";
import type { Comparison, Results, ScenarioResult } from "../../scenario/results.js";
import { crossingsOn, curvesOf } from "../../validate/curves.js";
import { withoutUndefined } from "../../validate/fields.js";
import { resultsDocument, scenarioResult } from "../../validate/result.js";
import { type RunResources, StudyExecutor } from "../executor.js";
import type { CheckedOptions } from "../options.js";
import type { Progress } from "../progress.js";
import { Looks, type Track } from "./looks.js";
import { pairsOf } from "./pairs.js";

/** A scenario's own values. Its run ended with its comparisons, so it is not held to the precision, as one of fixed length is not. */
function resultOf({ plan, work, confidence }: Track, study: StudyPlan): ScenarioResult {
  const settings = {
    ...plan.settings,
    slots: plan.settings.slots ?? 0,
    confidence: confidence ?? plan.settings.confidence,
  };
  const result = scenarioResult({ ...plan, settings }, work, study);
  for (const measure of Object.values(result.measures)) delete measure.undecided;
  const { slots, maxTime } = plan.settings;
  const limits = (slots ?? maxTime) === undefined ? undefined : withoutUndefined({ slots, maxTime });
  return withoutUndefined({
    ...result,
    ...(work.simulated ? { limits } : { seed: undefined, confidence: undefined, limits: undefined }),
  });
}

/** Solves what can be solved, simulates the rest until each difference is decided, and finds where curves cross. */
export async function compareVariants(
  study: StudyPlan,
  { resources, options }: { resources: RunResources; options: CheckedOptions },
): Promise<Results> {
  // That a protocol reduces to a solved model is its author's claim, which only `validate` checks.
  const plans = study.plans.map((plan) => ({ ...plan, reduction: undefined }));
  const { by, pairs, warnings } = pairsOf(plans, options.by);
  const confidence = plans.reduce((highest, { settings }) => Math.max(highest, settings.runConfidence), 0);

  let looks: Looks | undefined;
  // How many looks a comparison will take is not known, so progress is counted in comparisons.
  const onProgress = (progress: Progress): void => {
    const [finished, total] = [looks?.closed ?? 0, pairs.length];
    const activity = looks ? `round ${looks.number + 1}, ${progress.activity}` : progress.activity;
    const isForeseen = looks && plans[0].settings.slots !== undefined;
    resources.onProgress?.(isForeseen ? progress : { finished, total, fraction: finished / total, activity });
  };
  const executor = (command: "solve" | "simulate"): StudyExecutor =>
    new StudyExecutor({ ...study, command }, { ...resources, onProgress: resources.onProgress && onProgress });

  const solved = await executor("solve").run(plans.map((plan) => ({ plan })));
  looks = new Looks(plans, solved, pairs, confidence);
  await looks.run(executor("simulate"));

  const { tracks, judgements } = looks;
  const results = tracks.map((track) => resultOf(track, study));
  const comparisons = pairs.map(
    ({ places: [reference, variant], measures: [{ key }] }, place): Comparison => ({
      ...{ reference, variant, measure: key },
      ...judgements[place],
    }),
  );
  const measures = new Map(comparisons.map((comparison, place) => [comparison, pairs[place].measures[0]]));
  const curves = curvesOf({ results, by, comparisons }, (comparison) => measures.get(comparison));
  const crossings = curves.flatMap((curve) => crossingsOn(curve, comparisons));
  return withoutUndefined({ ...resultsDocument("compare", results, warnings), by, confidence, comparisons, crossings });
}
