import { expect, test } from "vitest";
import { parsePath } from "../../scenario/loading/paths.js";
import { findModel } from "../../scenario/models/index.js";
import { describeKey } from "../../scenario/units.js";

test.for([
  ["ctm", "poisson", "arrivals.rate", { name: "arrival rate", unit: "packets per slot" }],
  ["fs-aloha", "ipp", "arrivals.rate", { name: "arrival rate while on", unit: "requests per frame" }],
  ["fs-aloha", "ipp", "arrivals.meanOn", { unit: "frames" }],
  ["sta", "mmpp", "arrivals.rates[1]", { unit: "packets per slot" }],
  ["dmap-ph-1", "bernoulli", "arrivals.rate", { name: "arrival rate", unit: "customers per slot" }],
  ["gated-tandem", "poisson", "arrivals.rate", { name: "arrival rate", unit: "customers per time unit" }],
  ["gated-tandem", "hyperexponential", "service.means[0]", { unit: "time units" }],
  ["dmap-ph-1", "deterministic", "service.mean", { unit: "slots" }],
  ["mta", "poisson", "window", { unit: "slots" }],
  ["ctm", "poisson", "channel.reception", { unit: "packets" }],
  ["ctm", "ibp", "arrivals.probability", {}],
  ["ctm", "erlang", "arrivals.phases", {}],
  ["ctm", "mmpp", "arrivals.transitions[0][1]", {}],
  ["ctm", "trace", "arrivals.column.first", {}],
  ["ctm", "poisson", "run.precision", {}],
  ["ctm", "poisson", "constructor", {}],
])("in %s with type %s, %s is %j", ([model, type, key, expected]) => {
  const scenario = { model, arrivals: { type }, service: { type } };
  expect(describeKey(findModel(model), scenario, parsePath(key))).toEqual(expected);
});
