# M/D/1: the waiting time, and Erlang's formula for its tail
name: M/D/1
# Queue 1 of the tandem is the M/G/1 queue, and waiting1 its waiting time. Queue 2 gets almost no work.
model: gated-tandem
dataMean: 1e-9
arrivals: { type: poisson, rate: 0.7 }
service: { type: deterministic, mean: 1 }
define: { lambda: arrivals.rate, D: service.mean, rho: lambda * D, y: lambda * (x - k * D) }
claims:
  waiting1: { formula: rho * D / (2 * (1 - rho)) }
  waiting1.tail(0..3): { formula: "1 - (1 - rho) * sum((-y)^k * exp(y) / k!, k, 0, floor(x / D))" }
run: { precision: 0.02 }
