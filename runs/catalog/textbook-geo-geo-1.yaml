# Geo/Geo/1, in slots: the sojourn time, its tail and the queue length
name: Geo/Geo/1
model: dmap-ph-1
arrivals: { type: bernoulli, rate: 0.3 }
service: { type: geometric, mean: 2 }
define: { lambda: arrivals.rate, mu: 1 / service.mean }
claims:
  sojourn: { formula: (1 - lambda) / (mu - lambda) }
  sojourn.tail(1..3): { formula: ((1 - mu) / (1 - lambda)) ^ x }
  queueLength: { formula: lambda * (1 - lambda) / (mu - lambda) }
  queueLength.pmf(0): { formula: 1 - lambda / mu }
run: { precision: 0.02 }
