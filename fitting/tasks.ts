// The two pieces of work that a fit is made of. Each depends only on its input, so it may run on any thread.
import { type Candidate, maximiseLikelihood } from "./baum-welch.js";
import { Likelihood } from "./likelihood.js";
import { type Matched, matchQueues } from "./matching.js";
import type { Model } from "./model.js";
import type { ReferenceQueue } from "./reference-queues.js";
import type { TokenisedTrace } from "./tokens.js";

export interface MaximiseTask {
  trace: TokenisedTrace;
  start: Model;
  cycles: number;
}

export interface MatchTask {
  trace: TokenisedTrace;
  start: Model;
  queues: readonly ReferenceQueue[];
}

export const maximise = ({ trace, start, cycles }: MaximiseTask): Candidate =>
  maximiseLikelihood(new Likelihood(trace, start.phases), start, cycles);

export const match = ({ trace, start, queues }: MatchTask): Matched =>
  matchQueues(new Likelihood(trace, start.phases), start, queues);
