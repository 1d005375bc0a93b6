# One output queue of an N x N switch, in slots: binomial batches, and one cell sent per slot
name: Output queue of a switch
model: dmap-ph-1
# With both means at 2, a source is on in half of the slots, independently of all other slots. So each of the N inputs
# brings a cell for this output with half of `probability`, and the load is N * probability / 2.
arrivals: { type: ibp, sources: 8, probability: 0.2, meanOn: 2, meanOff: 2 }
service: { type: deterministic, mean: 1 }
define:
  N: arrivals.sources
  load: N * arrivals.probability / 2
  W: (N - 1) / N * load / (2 * (1 - load))
claims:
  waiting: { formula: W }
  queueLength: { formula: load * (W + 1) }
  queueLength.pmf(0): { formula: 1 - load }
run: { precision: 0.02 }
