import type { Measure } from "../../../scenario/measure.js";
import { once } from "../../../scenario/once.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { better, lacksDigits, meansAtMarks, statisticsAtMarks } from "../../chains/qbd/routes.js";
import { lastIndex, type Question } from "../../chains/questions.js";
import { type Answer, attempt, type Exact } from "../../numerics/exact.js";
import { STATISTIC_RULES } from "../../numerics/statistics.js";
import { capFor, type FrameLayout, type Frames, framesOf } from "./frames.js";
import { steadyState } from "./steady-state.js";
import { Transients } from "./transients.js";

/** The weights of the batches to leave out. The smaller ones are tried only for probabilities that lack digits. */
const CUT_OFFS = [1e-20, 1e-50, 1e-120];

/** At a low load every set is rare, and what is left out must be small beside the sets themselves. */
const cutOffsFor = ({ load }: ArrivalProcess): number[] =>
  CUT_OFFS.map((cutOff) => Math.max(cutOff * Math.min(load, 1) ** 2, 1e-290));

/** The steady `delay`, `sets` and `backlog` of a stable system. */
export function steadyMeasures(arrivals: ArrivalProcess, layout: FrameLayout): (measure: Measure) => Exact {
  const [usual, ...finer] = cutOffsFor(arrivals).map((cutOff) =>
    once(() => steadyState(framesOf(arrivals, layout, capFor(arrivals, layout.retry, cutOff, 3)))),
  );
  return (measure) => {
    let answer: Answer = usual()(measure);
    for (const state of finer)
      if (lacksDigits(measure, answer))
        answer = better(
          answer,
          attempt(() => state()(measure)),
        );
    return answer as Exact;
  };
}

/** Until a batch above the cap comes, the capped system is the true one. After that it may be off by `sensitivity`. */
function withCapError({ cutOff }: Frames, answer: Answer, frames: number, sensitivity: number): Answer {
  return answer instanceof Error ? answer : { ...answer, error: answer.error + frames * cutOff * sensitivity };
}

/** The mean successes in frame n. */
export function successesInFrames(
  arrivals: ArrivalProcess,
  layout: FrameLayout,
  questions: readonly Question[],
): Answer[] {
  const frames = framesOf(arrivals, layout, arrivals.likelyBatch(cutOffsFor(arrivals)[0]));
  const answers = meansAtMarks(new Transients(frames).successes(), questions);
  return answers.map((answer, i) => withCapError(frames, answer, questions[i].index, layout.idle.count));
}

export function setsInFrames(
  arrivals: ArrivalProcess,
  layout: FrameLayout,
  isOverloaded: boolean,
  questions: readonly Question[],
): Answer[] {
  const solve = (cutOff: number, asked: readonly Question[]): Answer[] => {
    const frames = framesOf(arrivals, layout, arrivals.likelyBatch(cutOff));
    return statisticsAtMarks(new Transients(frames).sets(isOverloaded), asked).map((answer, i) => {
      const { index, statistic, argument } = asked[i];
      // A frame forms at most one set, whatever the cap.
      return withCapError(frames, answer, index - 1, STATISTIC_RULES[statistic].sensitivity(index, argument));
    });
  };
  const [usual, ...finer] = cutOffsFor(arrivals);
  // The cap's error in a moment grows as n².
  const last = lastIndex(questions);
  const answers = solve(usual * Math.min(1e8 / last ** 2, 1), questions);
  for (const cutOff of finer) {
    const places = [...questions.keys()].filter((i) => lacksDigits(questions[i], answers[i]));
    if (places.length === 0) break;
    const again = attempt(() =>
      solve(
        cutOff,
        places.map((i) => questions[i]),
      ),
    );
    if (again instanceof Error) break;
    const helped = places.filter((place, i) => (again[i] as Exact).error < (answers[place] as Exact).error / 2);
    for (const [i, place] of places.entries()) answers[place] = better(answers[place], again[i]);
    if (helped.length === 0) break;
  }
  return answers;
}
